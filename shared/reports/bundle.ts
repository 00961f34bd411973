// The matrix and the plans of bundles, in words.
import { groupBy, unique } from "../collections";
import {
  type BundlePlan,
  type Cell,
  describeCell,
  differingPackages,
  distinctGaps,
  type Gap,
  type Made,
  type Matrix,
  versionIn,
  type WayOut,
} from "../model/bundle";
import { describeChange } from "../model/changes";
import { describeUnmet } from "../model/plan";
import { count, formatBytes, indent, listOf, section, someOf } from "../text";
import { shippedSentences } from "./advisories";
import { conflictSections, fixSections } from "./conflicts";

export const STATUS_MARKS = { ready: "✓", gaps: "!", conflict: "✕", failed: "✕" };

export function describeStatus({ status, versions, gaps, conflicts }: Cell): string {
  if (status === "failed") return "cannot be made";
  if (status === "ready") return count(Object.keys(versions).length, "package");
  const faults = [
    conflicts.length ? count(conflicts.length, "conflict") : [],
    gaps.length ? `${gaps.length} without a wheel` : [],
  ];
  return faults.flat().join(", ");
}

export function describeGap({ neededBy, wheels, newerSystem, dependenciesKnown }: Gap): string {
  return [
    `Needed by ${someOf(
      neededBy.map((name) => name ?? "your requirements"),
      4,
    )}.`,
    wheels.length ? `Its wheels are for ${someOf(wheels, 4)}.` : "It is published as source only.",
    ...(newerSystem ? [`It needs ${newerSystem.needs} or later, and the target has ${newerSystem.has}.`] : []),
    ...(dependenciesKnown ? [] : ["Only a build can tell what it depends on."]),
  ].join(" ");
}

export function describeAim({ needs }: NonNullable<Gap["newerSystem"]>): string {
  return `Make the bundle only for systems with ${needs} or later`;
}

export function describeWay(way: WayOut, { neededBy }: Gap): string {
  switch (way.kind) {
    case "pin": {
      const moves = way.moves.length ? `; that ${someOf(way.moves.map(describeChange), 3)}` : "";
      return `Take the ${way.isOlder ? "older" : "newer"} release ${way.version}, which has one${moves}`;
    }
    case "find-links":
      return "Use a folder of your own wheels";
    case "build":
      return `Build it here${way.works === "yes" ? "" : ", which works only if it has no compiled code"}`;
    case "drop": {
      const dependents = neededBy.flatMap((name) => name ?? []);
      return `Drop it${dependents.length ? `, though ${someOf(dependents, 3)} may not work without it` : ""}`;
    }
  }
}

function flagFor(way: WayOut, { package: name }: Gap): string {
  if (way.kind === "pin") return `--pin ${name}==${way.version}`;
  return { "find-links": "--find-links DIR", build: `--build-here ${name}`, drop: `--drop ${name}` }[way.kind];
}

function columns(rows: readonly (readonly string[])[]): string {
  const widths = (rows[0] ?? []).map((_, i) => Math.max(...rows.map((row) => row[i]?.length ?? 0)));
  return rows
    .map((row) =>
      row
        .map((cell, i) => cell.padEnd(widths[i] ?? 0))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

/** All that stands in the way of the bundles, in paragraphs. */
export function obstacleSections(matrix: Matrix): string[] {
  const gaps = distinctGaps(matrix).map(({ gap, target, flavours }) => {
    const where = flavours.length ? ` (${listOf(flavours)})` : "";
    const ways = gap.ways.map((way) => `- ${describeWay(way, gap)}: ${flagFor(way, gap)}`);
    if (gap.newerSystem) {
      const { platform } = gap.newerSystem;
      // The flag would replace the listed targets.
      const how = target.name
        ? `platform = "${platform}" in the target ${target.name}`
        : `--python-platform ${platform}`;
      ways.unshift(`- ${describeAim(gap.newerSystem)}: ${how}`);
    }
    return `${gap.package} ${gap.version} has no wheel for ${target.label}${where}\n${indent([describeGap(gap), ...ways])}`;
  });
  const reportOf = ({ conflicts, fixes }: Cell): string =>
    [...conflictSections(conflicts), ...fixSections(fixes, conflicts)].join("\n\n");
  const clashing = matrix.cells.filter(({ conflicts }) => conflicts.length);
  const others = [
    ...matrix.cells.flatMap((cell) => (cell.error ? `${describeCell(cell)} cannot be made: ${cell.error}` : [])),
    ...[...groupBy(clashing, reportOf)].flatMap(([report, alike]) => [
      `${alike.map((cell) => `${describeCell(cell)} does not resolve.`).join("\n")}`,
      report,
    ]),
    ...(clashing.some(({ fixes }) => fixes.length)
      ? ['To write a fix into your files, run "unknot resolve" for that target and flavour, and then add --fix NUMBER.']
      : []),
  ];
  const advice =
    "To keep a choice, put it into pin, find-links, build or drop, under [bundle] or one [[bundle.target]].";
  return [...others, ...gaps, ...(gaps.length ? [advice] : [])];
}

export function matrixReport(matrix: Matrix): string {
  const { cells } = matrix;
  const targetOf = ({ target }: Cell): string => target.name ?? target.label;
  const overview = unique(cells.map(({ flavour }) => flavour)).map((flavour) => [
    flavour ?? "",
    ...cells
      .filter((cell) => cell.flavour === flavour)
      .map((cell) => `${STATUS_MARKS[cell.status]} ${describeStatus(cell)}`),
  ]);
  const hasFlavours = cells.some(({ flavour }) => flavour);
  const grid = [["", ...unique(cells.map(targetOf))], ...overview].map((row) => row.slice(hasFlavours ? 0 : 1));
  const differing = differingPackages(matrix).map((name) => [
    name,
    ...cells.map((cell) => versionIn(cell, name) ?? "-"),
  ]);
  const versions = differing.length
    ? [columns([["Versions that differ", ...cells.map(({ id }) => id)], ...differing])]
    : [];
  return `${[columns(grid), ...versions, ...obstacleSections(matrix)].join("\n\n")}\n`;
}

export function planSentences(plan: BundlePlan): string[] {
  const { base, packages, included, download, builds, repacks, changes, advisories } = plan;
  const size = download.bytes ? ` (${download.unknown ? "at least " : ""}${formatBytes(download.bytes)})` : "";
  const moves = changes?.length ? `it ${someOf(changes.map(describeChange), 6)}` : "the versions are the same";
  return [
    `${count(packages, "package")}${base ? ` on ${base}` : ""}.`,
    ...(included.length ? [`${included.length} of them come with the base: ${someOf(included, 5)}.`] : []),
    download.files ? `${count(download.files, "file")} to download${size}.` : "Nothing to download.",
    ...(builds.length ? [`Builds ${someOf(builds)} from source, which runs code on this machine.`] : []),
    ...(repacks.length ? [`Repacks ${someOf(repacks)} with your rules.`] : []),
    ...(changes ? [`Replaces an earlier bundle; ${moves}.`] : []),
    ...shippedSentences(advisories),
  ];
}

export function describeKind({ kind }: Pick<BundlePlan, "kind">): string {
  return kind === "portable" ? "Portable distribution" : "Wheelhouse";
}

export function bundlePlanReport(plan: BundlePlan, cell: Cell): string {
  return [
    ...section(`${describeKind(plan)} for ${describeCell(cell)}: ${plan.output}`, planSentences(plan)),
    ...section("pip check will report:", plan.unmet.map(describeUnmet)),
    "",
  ].join("\n");
}

export function describeMade({ output, files, bytes }: Made): string {
  return `Wrote ${output}: ${count(files, "file")}, ${formatBytes(bytes)}`;
}
