// Advisories as text.
import {
  type Advisory,
  type AdvisoryChanges,
  type AdvisoryData,
  type AdvisoryReport,
  type AffectedPackage,
  whereAccepted,
} from "../model/advisory";
import { count, section, someOf } from "../text";
import { plain, table } from "./markdown";

/** "5 minutes ago", "3 days ago". */
export function describeAge(time: string, now = Date.now()): string {
  const minutes = Math.floor((now - Date.parse(time)) / 60_000);
  if (minutes < -24 * 60) return "in the future, by this machine's clock";
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${count(minutes, "minute")} ago`;
  return `${minutes < 48 * 60 ? count(Math.floor(minutes / 60), "hour") : count(Math.floor(minutes / 1440), "day")} ago`;
}

export function describeAdvisoryData({ source, records, newest, fetched }: AdvisoryData, now = Date.now()): string {
  const when = fetched ? `, fetched ${describeAge(fetched, now)}` : "";
  return `Advisories: ${count(records, "record")} from ${source}${when}, last changed ${describeAge(newest, now)} (${newest.slice(0, 10)}).`;
}

/** Its id, with the CVE that most people know it by. */
function advisoryName({ id, aliases }: Pick<Advisory, "id" | "aliases">): string {
  const cve = id.startsWith("CVE-") ? undefined : aliases.find((alias) => alias.startsWith("CVE-"));
  return cve ? `${id} (${cve})` : id;
}

/** "high 7.5", or "malware". */
export function describeSeverity({ severity, score, malware }: Advisory): string {
  if (malware) return "malware";
  return severity === "unknown" ? "unrated" : score === undefined ? severity : `${severity} ${score.toFixed(1)}`;
}

export function describeFixedIn({ fixedIn, lastAffected, malware }: Advisory): string {
  if (fixedIn) return `fixed in ${fixedIn}`;
  if (malware) return "remove it, and change the secrets of any machine that installed it";
  return lastAffected ? `last seen in ${lastAffected}` : "no fix is known";
}

function describeAccepted({ accepted }: Advisory): string {
  return `accepted${accepted?.until ? ` until ${accepted.until}` : ""}: ${accepted?.reason.replace(/\s+/g, " ")}`;
}

function describeClear({ firstClear, lastAffected }: AffectedPackage): string {
  if (firstClear) return `the first clear release is ${firstClear}`;
  return lastAffected
    ? `releases after ${lastAffected} are not listed as affected`
    : "no later release is known to be clear";
}

const describePath = (path: string[]): string => (path.length > 1 ? path.join(" → ") : "asked for directly");

function tally(packages: readonly AffectedPackage[], adjective = ""): string {
  const { length } = packages.flatMap(({ advisories }) => advisories);
  return count(length, `${adjective}advisory`, `${adjective}advisories`);
}

function verdictOf({ packages, checked }: AdvisoryReport): string {
  const [open, accepted] = [whereAccepted(packages, false), whereAccepted(packages, true)];
  if (checked === 0) return "No package was checked.";
  const found = open.length
    ? `${tally(open)} in ${open.length} of ${count(checked, "package")}`
    : `No advisories in ${count(checked, "package")}`;
  return `${found}${accepted.length ? `, apart from ${tally(accepted, "accepted ")}` : ""}.`;
}

const NEXT_STEP = "To clear them with the fewest changes:";
const COMMAND = "unknot upgrade --secure";

export function advisoriesReport(report: AdvisoryReport): string {
  const { packages, unchecked, data } = report;
  const open = whereAccepted(packages, false);
  const linesOf = (advisory: Advisory): string[] => [
    `${advisory.id}: ${describeSeverity(advisory)}, ${describeFixedIn(advisory)}`,
    ...[advisory.summary, advisory.aliases.length && `Also ${someOf(advisory.aliases)}`].flatMap((line) =>
      line ? `  ${line}` : [],
    ),
  ];
  const accepted = whereAccepted(packages, true).flatMap(({ name, version, advisories }) =>
    advisories.map(
      (each) => `${name} ${version}: ${advisoryName(each)}, ${describeSeverity(each)}, ${describeAccepted(each)}`,
    ),
  );
  const paragraphs = [
    ...open.map((each) =>
      section(`${each.name} ${each.version}: ${describeClear(each)}`, [
        ...each.paths.map((path) => `Path: ${describePath(path)}`),
        ...each.advisories.flatMap(linesOf),
      ]),
    ),
    section("Accepted:", accepted),
    section(
      "Not checked:",
      unchecked.map(({ name, reason }) => `${name}: ${reason}`),
    ),
    [verdictOf(report), describeAdvisoryData(data), ...(open.length ? [`${NEXT_STEP} ${COMMAND}`] : [])],
  ];
  return `${paragraphs.flatMap((lines) => lines.join("\n") || []).join("\n\n")}\n`;
}

type Column = [heading: string, cell: (advisory: Advisory, of: AffectedPackage) => string];

const SUMMARY: Column = ["Summary", ({ summary = "" }) => summary];
const FIX: Column = ["Fix", describeFixedIn];
const PATHS: Column = ["Paths", (_, { paths }) => paths.map(describePath).join("; ")];

/** A row for each advisory, under a heading. Nothing at all if there are none, and no column that is empty. */
function tableOf(heading: string, packages: readonly AffectedPackage[], more: Column[]): string[] {
  const rows = packages.flatMap((each) => each.advisories.map((advisory) => [advisory, each] as const));
  const columns = [
    ["Package", (_, { name, version }) => `${name} ${version}`] satisfies Column,
    ["Advisory", ({ id, aliases }) => [id, ...aliases].join(", ")] satisfies Column,
    ["Severity", describeSeverity] satisfies Column,
    ...more,
  ].filter(([, cell]) => rows.some((row) => cell(...row)));
  const cells = rows.map((row) => columns.map(([, cell]) => cell(...row)));
  return rows.length
    ? [
        `## ${heading}`,
        table(
          columns.map(([name]) => name),
          cells,
        ),
      ]
    : [];
}

function acceptedTable(packages: readonly AffectedPackage[]): string[] {
  return tableOf("Accepted advisories", whereAccepted(packages, true), [["Decision", describeAccepted]]);
}

function uncheckedSentence(unchecked: AdvisoryReport["unchecked"]): string[] {
  return unchecked.length ? [`Not checked for advisories: ${someOf(unchecked.map(({ name }) => name))}.`] : [];
}

/** For what is published: it has no path of this machine's, and reads the same on a later day. */
function datedSentence({ newest }: AdvisoryData): string {
  return `Checked against the advisories as of ${newest.slice(0, 10)}.`;
}

export function advisoriesMarkdown(report: AdvisoryReport): string {
  const open = whereAccepted(report.packages, false);
  return `${[
    `${verdictOf(report)} ${datedSentence(report.data)}`,
    ...tableOf("Advisories", open, [FIX, SUMMARY, PATHS]),
    ...acceptedTable(report.packages),
    ...uncheckedSentence(report.unchecked).map(plain),
    ...(open.length ? [`${NEXT_STEP} \`${COMMAND}\``] : []),
  ].join("\n\n")}\n`;
}

/** For a changelog. */
export function shippedMarkdown({ data, shipped, cleared, unchecked }: AdvisoryChanges): string[] {
  const remaining = tableOf("Advisories shipped", whereAccepted(shipped, false), [FIX, SUMMARY]);
  return [
    ...tableOf("Advisories cleared", cleared, [SUMMARY]),
    ...(shipped.length ? [...remaining, ...acceptedTable(shipped)] : ["## Advisories shipped", "None."]),
    plain([datedSentence(data), ...uncheckedSentence(unchecked)].join(" ")),
  ];
}

/** For a bundle's review. */
export function shippedSentences(changes: AdvisoryChanges | undefined): string[] {
  if (!changes)
    return ['Advisories were not checked. To check, run "unknot advisories" once, or name a copy with --advisories.'];
  const { data, shipped, cleared, unchecked } = changes;
  const sentences = (verb: string, packages: readonly AffectedPackage[], adjective?: string): string[] =>
    packages.map((each) => {
      const names = each.advisories.map((one) => `${advisoryName(one)}${one.malware ? ", which is malware" : ""}`);
      return `${verb} ${tally([each], adjective)} of ${each.name} ${each.version}: ${someOf(names, 3)}.`;
    });
  return [
    ...sentences("Ships", whereAccepted(shipped, false)),
    ...sentences("Ships", whereAccepted(shipped, true), "accepted "),
    ...(shipped.length ? [] : ["Ships no known advisory."]),
    ...sentences("Clears", cleared),
    ...uncheckedSentence(unchecked),
    describeAdvisoryData(data),
  ];
}
