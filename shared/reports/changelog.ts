import type { Diff } from "../model/inventory";
import { count, listOf } from "../text";
import { shippedMarkdown } from "./advisories";
import { plain, table } from "./markdown";

export const CHANGE_HEADINGS = { add: "New", upgrade: "Upgraded", downgrade: "Downgraded", remove: "Removed" } as const;

export function describeSide({ name, version }: Diff["before"]): string {
  return version ? `${name} ${version}` : name;
}

/** "2 new, 1 upgraded and 40 unchanged". */
export function describeDiff({ changes, rebuilt, unchanged }: Diff): string {
  const tally = Object.entries(CHANGE_HEADINGS).flatMap(([kind, heading]) => {
    const { length } = changes.filter(({ change }) => change === kind);
    return length ? `${length} ${heading.toLowerCase()}` : [];
  });
  if (rebuilt.length) tally.push(`${rebuilt.length} from another file`);
  return tally.length ? listOf([...tally, `${unchanged} unchanged`]) : `No changes in ${count(unchanged, "package")}`;
}

export function changelog(diff: Diff): string {
  const { before, after, changes, rebuilt } = diff;
  const sections = Object.entries(CHANGE_HEADINGS).flatMap(([kind, heading]) => {
    const rows = changes
      .filter(({ change }) => change === kind)
      .map(({ name, from, to, summary = "" }) => [name, [from ?? [], to ?? []].flat().join(" → "), summary]);
    const headings = ["Package", "Version", ...(rows.some((row) => row[2]) ? ["Summary"] : [])];
    const cells = rows.map((row) => row.slice(0, headings.length));
    return rows.length ? [`## ${heading} packages`, table(headings, cells)] : [];
  });
  const others = rebuilt.map(({ name, version }) => [name, version]);
  if (others.length)
    sections.push("## The same version, from another file or commit", table(["Package", "Version"], others));
  const numbers = before.isMinorOnly || after.isMinorOnly ? 2 : undefined;
  const [from, to] = [before, after].map(({ python }) => python?.split(".", numbers).join("."));
  const hasMoved = from && to && from !== to;
  return `${[
    `# Changes from ${plain(describeSide(before))} to ${plain(describeSide(after))}`,
    `${describeDiff(diff)}.${hasMoved ? plain(` Python ${from} → ${to}.`) : ""}`,
    ...sections,
    ...(diff.advisories ? shippedMarkdown(diff.advisories) : []),
  ].join("\n\n")}\n`;
}
