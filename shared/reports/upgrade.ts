import type { Fix } from "../model/resolution";
import type { Blocked, Upgrade, UpgradeChange } from "../model/upgrade";
import { count, indent, listOf } from "../text";
import { describeAdvisoryData } from "./advisories";
import { outdatedReport } from "./answers";
import { conflictSections, fixSections, fixSteps, UNFINISHED_SEARCH } from "./conflicts";
import { evidenceLines } from "./evidence";
import { plain, table } from "./markdown";

export function isReached({ status, blocked }: Upgrade): boolean {
  return status === "resolved" && blocked.length === 0;
}

/** Whether the input has conflicts of its own, which no upgrade would clear. */
function hasNoPlan({ status, blocked, conflicts }: Upgrade): boolean {
  return status === "conflict" && !conflicts.every(({ title }) => blocked.some((each) => each.title === title));
}

function describeUpgradeChange({ name, from, to, why, change }: UpgradeChange): string {
  if (from === null) return `${name} ${to} is added, ${why}`;
  if (to === null) return `${name} ${from} is removed, ${why}`;
  return `${name} ${from} → ${to}${change === "downgrade" ? " (a downgrade)" : ""}, ${why}`;
}

function movesFirst(changes: readonly UpgradeChange[]): UpgradeChange[] {
  const order = ({ from, to }: UpgradeChange): number => (from === null ? 1 : to === null ? 2 : 0);
  return [...changes].sort((a, b) => order(a) - order(b));
}

/** What moves, and whether that is the least. */
function upgradeSummary(upgrade: Upgrade): string {
  const { changes, blocked, search, smallest, packages } = upgrade;
  if (hasNoPlan(upgrade))
    return `There is no plan: the input has ${count(upgrade.conflicts.length, "conflict")} whatever moves.`;
  const amount = (...kinds: UpgradeChange["change"][]): number =>
    changes.filter(({ change }) => kinds.includes(change)).length;
  const [moved, added, removed] = [amount("upgrade", "downgrade"), amount("add"), amount("remove")];
  const parts = [
    moved > 0
      ? `${moved} of ${count(packages.length - added + removed, "package")} ${moved === 1 ? "moves" : "move"}`
      : "No package moves",
    added > 0 ? `${added} ${added === 1 ? "is" : "are"} added` : [],
    removed > 0 ? `${removed} ${removed === 1 ? "is" : "are"} removed` : [],
  ];
  const ending = search === "cancelled" ? "was stopped" : "ran out of time";
  return [
    changes.length > 0 ? `${listOf(parts.flat())}.` : blocked.length > 0 ? "Nothing moves." : "Nothing has to move.",
    smallest
      ? moved > 0
        ? "No plan that reaches as much moves fewer."
        : []
      : `The search ${ending}, so a better plan may exist.`,
    blocked.length > 0 ? `${count(blocked.length, "goal is", "goals are")} not reached.` : [],
  ]
    .flat()
    .join(" ");
}

function describeStart({ start, target }: Upgrade): string {
  const from = {
    lock: start.path,
    environment: `what is installed in ${start.path}`,
    resolution: "what the requirements resolve to today, as nothing is locked",
  };
  return `From ${from[start.kind]}, for ${target.label}.`;
}

function sentencesOf({ explanation, causes }: Blocked): string[] {
  const told = causes.flatMap(({ text, upshot }) => (upshot ? [text, upshot] : [text]));
  const rest = explanation.split("\n").filter((paragraph) => !told.some((sentence) => paragraph.includes(sentence)));
  return [...told, ...rest];
}

function fixNumbers({ fixes: own }: Blocked, { fixes }: Upgrade): string[] {
  const numbers = own.map((fix) =>
    String(fixes.findIndex((each) => fixSteps(each).join() === fixSteps(fix).join()) + 1),
  );
  return numbers.length > 0 ? [`${numbers.length > 1 ? "Fixes" : "Fix"} ${listOf(numbers)} would reach it.`] : [];
}

export function upgradeReport(upgrade: Upgrade): string {
  const { changes, blocked, behind, fixes, fixSearch, advisoryData, conflicts } = upgrade;
  return [
    `${describeStart(upgrade)}\n${upgradeSummary(upgrade)}`,
    hasNoPlan(upgrade) ? conflictSections(conflicts) : [],
    changes.length > 0 ? indent(movesFirst(changes).map(describeUpgradeChange)) : [],
    behind.length > 0 ? `Not at the newest release:\n${indent(outdatedReport(behind).split("\n"))}` : [],
    blocked.map((each) => `Blocked: ${each.title}\n${indent([...sentencesOf(each), ...fixNumbers(each, upgrade)])}`),
    fixSections(fixes, []),
    (fixSearch && UNFINISHED_SEARCH[fixSearch]) ?? [],
    advisoryData && upgrade.goals.secure ? describeAdvisoryData(advisoryData) : [],
  ]
    .flat()
    .join("\n\n");
}

function fixItem(fix: Fix): string {
  const [evidence] = fix.evidence ? evidenceLines(fix.evidence) : [];
  return `- **Fix:** ${plain(listOf(fixSteps(fix)))}.${evidence ? ` ${plain(evidence)}` : ""}`;
}

/** For a pull request. */
export function upgradeMarkdown(upgrade: Upgrade): string {
  const { changes, blocked, behind, goals, advisoryData, conflicts, target } = upgrade;
  const aims = [
    goals.packages?.length ? `upgrade ${listOf(goals.packages)}` : [],
    goals.all ? "upgrade everything" : [],
    goals.secure ? "clear advisories" : [],
    goals.toPython ? `move to Python ${goals.toPython}` : [],
  ];
  const moves = movesFirst(changes).map(({ name, from, to, why }) => [
    name,
    from ?? "",
    to ?? "removed",
    why.replace(/^because /, ""),
  ]);
  const cleared = changes.flatMap(({ name, clears = [] }) =>
    clears.map(({ id, aliases, severity, summary }) => [name, [id, ...aliases].join(", "), severity, summary ?? ""]),
  );
  const held = behind.map(({ name, version, newest, heldBy }) => [
    name,
    version,
    newest,
    heldBy.map(({ text }) => text).join(" "),
  ]);
  const items = (sentences: readonly string[]): string[] => sentences.map((each) => `- ${plain(each)}`);
  return [
    `## ${plain(listOf(aims.flat()).replace(/^./, (first) => first.toUpperCase()))}`,
    plain(`${upgradeSummary(upgrade)} Planned for ${target.label}.`),
    (hasNoPlan(upgrade) ? conflicts : []).flatMap(({ title, explanation }) => [
      `### ${plain(title)}`,
      plain(explanation),
    ]),
    moves.length > 0 ? table(["package", "from", "to", "why"], moves) : [],
    cleared.length > 0
      ? ["### Advisories cleared", table(["package", "advisory", "severity", "summary"], cleared)]
      : [],
    held.length > 0 ? ["### Not at the newest release", table(["package", "version", "newest", "held by"], held)] : [],
    blocked.flatMap((each) => [
      `### Blocked: ${plain(each.title)}`,
      [...items(sentencesOf(each)), ...each.fixes.map(fixItem)].join("\n"),
    ]),
    // The copy's place may be a path of this machine.
    advisoryData ? `The latest change to the advisories is from ${plain(advisoryData.newest.slice(0, 10))}.` : [],
  ]
    .flat()
    .join("\n\n");
}
