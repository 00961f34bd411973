import { groupBy, unique } from "../collections";
import type { Outdated, RuleEffect, WhatIf } from "../model/answers";
import { describeChange } from "../model/changes";
import type { Graph } from "../model/graph";
import type { Paths } from "../model/paths";
import { type Dependency, describeOrigin, ENVIRONMENT_SOURCE } from "../model/resolution";
import { describeRule } from "../model/rule";
import { count, indent, listOf } from "../text";
import { conflictSections, fixSections } from "./conflicts";

const STATE_NOTES = { met: "", overruled: " (overruled by a rule)", unmet: " (not met)" };

export function whyReport(graph: Graph, name: string, { paths, more, steps }: Paths): string {
  const versionOf = (each: string): string => graph.packages.get(each)?.version ?? "(no version fits)";
  const describeStep = ({ from, extra, requirement, origin, state, isLockEntry, isNeededToo }: Dependency): string => {
    if (from) return `${from}${extra ? `[${extra}]` : ""} ${versionOf(from)} needs ${requirement}${STATE_NOTES[state]}`;
    const isInstalled = origin?.source === ENVIRONMENT_SOURCE;
    const place = origin?.line === undefined ? "" : ` (${describeOrigin(origin)})`;
    if (isLockEntry) return `the lock has ${requirement}${place}, and nothing else is known to need it`;
    if (isNeededToo) return `${requirement} was installed by name`;
    return isInstalled
      ? `${requirement} is installed, and nothing else needs it`
      : `you ask for ${requirement}${place}${STATE_NOTES[state]}`;
  };
  const lastSteps = steps.filter(
    ({ to, origin, isLockEntry }) => to === name && !isLockEntry && origin?.source !== ENVIRONMENT_SOURCE,
  );
  const dependents = unique(lastSteps.map(({ from }) => from ?? "you"));
  const sections = paths.map((path, i) => `${i + 1}. ${path.map(describeStep).join("\n   -> ")}`);
  const rest = more ? [`There are more paths; --limit lists more, and --format json has every step.`] : [];
  return [
    `${name} ${versionOf(name)} is needed by ${listOf(dependents) || "no other package"}.`,
    ...sections,
    ...rest,
  ].join("\n\n");
}

export function outdatedReport(packages: readonly Outdated[]): string {
  if (packages.length === 0) return "Every package is at its newest release.";
  const free = "Nothing here forbids it.";
  return packages
    .map(
      ({ name, version, newest, heldBy }) =>
        `${name} ${version} (newest: ${newest})\n${indent(heldBy.length ? heldBy.map(({ text }) => text) : [free])}`,
    )
    .join("\n");
}

const CHANGE_HEADINGS = { downgrade: "Downgrades", upgrade: "Upgrades", add: "Adds", remove: "Removes" };

export function whatIfReport({
  requirement,
  package: name,
  status,
  version,
  changes,
  conflicts,
  fixes,
}: WhatIf): string {
  if (status === "met") return `${requirement} holds already: ${name} is at ${version}.`;
  const byKind = groupBy(changes, ({ change }) => CHANGE_HEADINGS[change]);
  const lists = Object.values(CHANGE_HEADINGS).flatMap((heading) => {
    const lines = byKind
      .get(heading)
      ?.flatMap(({ name: each, from, to, heldBy = [] }) => [
        `${each} ${[from ?? [], to ?? []].flat().join(" → ")}`,
        ...heldBy.map(({ text }) => `   ${text}`),
      ]);
    return lines ? [`${heading} ${byKind.get(heading)?.length}:\n${indent(lines)}`] : [];
  });
  if (status === "possible")
    return [`Nothing forbids ${requirement}. It would give ${name} ${version}.`, ...lists].join("\n\n");
  const anyway = lists.length ? ["If those declarations were overruled:", ...lists] : [];
  return [
    `${requirement} causes ${count(conflicts.length, "conflict")}:`,
    ...conflictSections(conflicts),
    ...fixSections(fixes, conflicts),
    ...anyway,
  ].join("\n\n");
}

export function rulesReport(effects: readonly RuleEffect[]): string {
  if (effects.length === 0) return "There are no rules.";
  const sections = effects.map(({ rule, origin, overrules, verdict, without }) => {
    const overruled = overrules.map(
      ({ from, version, requirement, found }) =>
        `${from ? `${from} ${version} needs` : "You ask for"} ${requirement}, and ${from ? "gets" : "get"} ${found ?? "none"}.`,
    );
    const judgement = {
      needed: "Needed: without it there is a conflict.",
      changes: `Not needed to resolve, but removing it ${listOf(without.map(describeChange))}.`,
      unneeded: "Not needed: with the other rules in place, the result is the same without it.",
      conflicts: "It causes a conflict.",
      off: "Switched off.",
    }[verdict];
    return `${describeRule(rule)} (${describeOrigin(origin)})\n${indent([...overruled, judgement])}`;
  });
  return sections.join("\n");
}
