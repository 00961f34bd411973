// A folder's project: what was found there, and how its manifest, lock and environment agree.
import { count, listOf, someOf } from "../text";
import type { VersionChange } from "./changes";
import type { Rule } from "./rule";

export const TOOL_NAMES = { uv: "uv", poetry: "Poetry", pdm: "PDM", pipenv: "Pipenv" };
export type Tool = keyof typeof TOOL_NAMES;

export interface FoundProject {
  /** Paths are as origins name them. */
  manifest: string;
  folder: string;
  tool?: Tool;
  /** Those that were taken because the tool takes them. */
  defaultGroups: string[];
  lock?: string;
  environment?: string;
  /** Absent if the target's Python was chosen otherwise, or the project says nothing of it. */
  python?: { version: string; from: string };
}

export interface ProjectStatus extends FoundProject {
  /** Why the lock does not match the inputs, in sentences. Empty if it does. */
  stale: string[];
  /** From the lock to this result. */
  moves: VersionChange[];
  /** From the lock, or without one from this result, to the environment. */
  drift: VersionChange[];
  /** The environment's Python, if that is not the project's. */
  otherPython?: string;
  /** If the lock is not this result, and there is no conflict. */
  handover?: Handover;
}

/** How to make the project's tool take a result. */
export interface Handover {
  /** To run in the project's folder. Absent if the tool cannot take it. */
  command?: string;
  note?: string;
  /** Rules that the result rests on and that the tool does not see. */
  unseenRules: Rule[];
}

/** What came of writing rules into [tool.uv]. */
export interface RulesMoved {
  file: string;
  moved: Rule[];
  /** They stay in unknot.toml. */
  kept: { rule: Rule; reason: string }[];
}

export function describeFound({ manifest, defaultGroups, lock, environment, python }: FoundProject): string {
  const groups = defaultGroups.length
    ? ` (with the default ${defaultGroups.length > 1 ? "groups" : "group"} ${defaultGroups.join(", ")})`
    : "";
  const found = listOf([manifest + groups, lock ?? [], environment ?? []].flat());
  return `Found ${found}.${python ? ` Python ${python.version} comes from ${python.from}.` : ""}`;
}

export function describeStale({ lock, stale }: ProjectStatus): string | undefined {
  return stale.length
    ? `${lock} is stale: ${stale.slice(0, 2).join("; ")}${stale.length > 2 ? `; and ${stale.length - 2} more` : ""}.`
    : undefined;
}

export function describeDrift({ environment, lock, drift, otherPython, python }: ProjectStatus): string | undefined {
  if (otherPython)
    return `${environment} has Python ${otherPython}, and the project is for ${python?.version ?? "another"}.`;
  if (drift.length === 0) return undefined;
  const names = (kind: VersionChange["change"]): string[] =>
    drift.flatMap(({ name, change }) => (change === kind ? name : []));
  const others = drift.flatMap(({ name, from, to }) => (from && to ? `${name} ${to} in place of ${from}` : []));
  const parts = [
    others.length ? `has ${someOf(others, 2)}` : [],
    names("remove").length
      ? `lacks ${names("remove").length > 4 ? count(names("remove").length, "package") : listOf(names("remove"))}`
      : [],
    names("add").length ? `also has ${someOf(names("add"), 2)}` : [],
  ];
  return `${environment} has drifted from ${lock ?? "the requirements"}: it ${parts.flat().join("; it ")}.`;
}
