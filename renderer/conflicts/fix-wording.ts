import { unique } from "../../shared/collections";
import { tryParse } from "../../shared/errors";
import {
  type Fix,
  type Graph,
  isRemoval,
  majorDowngrades,
  overrules,
  type Rule,
  stepCount,
  type Verdict,
} from "../../shared/model";
import { boundsOf, compareVersions, parseSpecifier, parseVersion, readableSpecifier } from "../../shared/packaging";
import { fixCautions, fixHeading } from "../../shared/reports";
import { count, listOf } from "../../shared/text";
import { tryRequirement } from "../ruler/claims";

export function subjectOf({ requirement, package: name }: Rule): string {
  return tryRequirement(requirement ?? name)?.name ?? "";
}

function versionAfter({ moves }: Fix, graph: Graph, name: string): string | undefined {
  const move = moves.find((each) => each.name === name);
  return move ? (move.to ?? undefined) : graph.packages.get(name)?.version;
}

export function fixTitle(fix: Fix, graph: Graph): string {
  const [edit, rule] = [fix.edits[0], fix.rules[0]];
  if (fix.python) return `Use Python ${fix.python}`;
  // A remedy's edits only make room for its constraint.
  if (rule && fix.rules.length === 1 && !overrules(rule))
    return `Use ${subjectOf(rule)} ${versionAfter(fix, graph, subjectOf(rule)) ?? "at another version"}`;
  if (stepCount(fix) > 1 || edit?.useLocal || edit?.replacement) return fixHeading(fix);
  const name = edit?.package ?? (rule ? subjectOf(rule) : "");
  const version = versionAfter(fix, graph, name);
  if (edit) return edit.to === null ? `Do without ${edit.from}` : `Ask for ${name} ${version ?? "at another version"}`;
  return rule?.kind === "ignore"
    ? `Leave ${name} out for ${rule.from}`
    : `Let ${rule?.from} use ${name} ${version ?? ""}`.trim();
}

/** For a list of choices, where "Change 2 of your lines" would not tell one from another. */
export function fixOption(fix: Fix, graph: Graph): string {
  const { edits, rules } = fix;
  if (edits.length < 2 || rules.length > 0 || edits.some(({ to }) => to === null)) return fixTitle(fix, graph);
  return `Ask for ${listOf(edits.map(({ package: name }) => `${name} ${versionAfter(fix, graph, name) ?? ""}`.trim()))}`;
}

/** Its worst side. Only a fix that has none is green. */
export function fixBadge(fix: Fix): { text: string; tone?: "green" | "amber" } {
  const { edits, rules, python } = fix;
  const overruled = unique(rules.flatMap(({ from }) => from ?? []));
  const removed = edits.filter(isRemoval).length;
  if (removed) return { text: `removes ${count(removed, "requirement")}`, tone: "amber" };
  if (rules.some(overrules))
    return {
      text: `overrules ${overruled.length > 1 ? count(overruled.length, "package") : (overruled[0] ?? "a package")}`,
      tone: "amber",
    };
  const older = majorDowngrades(fix).length;
  if (older) return { text: older > 1 ? `${older} major downgrades` : "major downgrade", tone: "amber" };
  if (edits.some(({ replacement }) => replacement)) return { text: "check the name" };
  return python ? { text: "changes the target" } : { text: "keeps every declaration", tone: "green" };
}

/** Beside a near name, "clear" would read as "safe to install". */
export function isWorthTelling({ edits }: Fix, verdict: Verdict | "awaited" | undefined): boolean {
  return verdict === "breaks" || verdict === "suspect" || !edits.some(({ replacement }) => replacement);
}

/** What could go wrong. */
export function fixRisks(fix: Fix, graph: Graph): string {
  return [overrulingRisk(fix, graph) ?? [], fixCautions(fix)].flat().join(" ");
}

function overrulingRisk(fix: Fix, graph: Graph): string | undefined {
  const [rule, ...others] = fix.rules.filter(overrules);
  if (!rule) return undefined;
  const ignored = fix.rules.filter(({ kind }) => kind === "ignore").map(subjectOf);
  if (ignored.length) return `Whatever uses ${listOf(unique(ignored))} will fail, and pip check will report it.`;
  const untested = "authors have not tested this, and pip check will report it.";
  if (others.length || !rule.from) return `These packages get versions that they rule out. Their ${untested}`;

  const name = subjectOf(rule);
  const version = versionAfter(fix, graph, name);
  const isSameRelease = !fix.moves.some((move) => move.name === rule.from);
  const declared = graph.between(rule.from, name).find(({ specifier }) => specifier)?.specifier;
  if (!version || !declared || !isSameRelease) return `${rule.from} gets a ${name} that it rules out. Its ${untested}`;
  const isTooOld = tryParse(() =>
    parseSpecifier(declared, "lenient").some((each) => {
      const { lower } = boundsOf(each);
      return lower !== undefined && compareVersions(parseVersion(version), lower.version) <= 0;
    }),
  );
  const danger = isTooOld ? "may lack features that it uses" : "may have changed or dropped something that it uses";
  return `${rule.from} declares ${name}${readableSpecifier(declared)}, and ${version} ${danger}. Its ${untested}`;
}
