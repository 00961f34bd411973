import { groupBy } from "../collections";
import { tryParse } from "../errors";
import { compareVersions, parseVersion } from "../packaging/version";
import { count, formatBytes, listOf, someOf } from "../text";
import type { Resolution, WheelFile } from "./resolution";
import type { Warned } from "./warning";

/** What an install, an uninstall or an undo would do to one environment. */
export interface Plan extends Warned {
  /** `kind` is there for the user's site-packages and for a plain folder. */
  environment: { path: string; python: string; create: boolean; kind?: "user" | "target" };
  /** By name. */
  changes: Change[];
  removals: { name: string; version: string; orphan?: boolean }[];
  /** For an install: the names of the changes, dependencies first. */
  order: string[];
  /** Names of the resolved packages that are installed already. */
  unchanged: string[];
  /** With `unusable`, what `pip check` will report afterwards. */
  unmet: UnmetDeclaration[];
  unusable: Unusable[];
  sharedFiles: SharedFiles[];
  /** Packages whose files are not known yet, as they have to be built or their wheels are out of reach. */
  unlisted: string[];
  /** For an uninstall: what nothing else needs, whether or not it is among the removals. */
  orphans?: string[];
  /** For an undo: the ids of the history entries that it takes back. */
  undoes?: number[];
}

export interface Change {
  action: "add" | "upgrade" | "downgrade" | "reinstall";
  name: string;
  version: string;
  /** The version that it replaces. */
  installed?: string;
  requested: boolean;
  /** Absent in an undo, which brings back the files that it kept. */
  file?: WheelFile;
  /** In bytes: 0 if it is cached or local, and absent if that is not known. */
  download?: number;
}

/** The ways in which the user overrules a declaration. */
export const OVERRULINGS = ["rule", "no-deps", "lock"] as const;
export type Overruling = (typeof OVERRULINGS)[number];

export interface UnmetDeclaration {
  from: string;
  fromVersion: string;
  requirement: string;
  /** The version that will be there, if any. */
  found?: string;
  /** It is overruled, this plan breaks it, or it was broken before. */
  cause: Overruling | "install" | "before";
  /** Those that overrule it, in words. */
  rules?: string[];
  /** Whether an earlier install overruled it. */
  accepted?: boolean;
}

/** A package that was built for another platform, or whose metadata cannot be read. */
export interface Unusable {
  name: string;
  version: string;
  reason: "platform" | "metadata";
}

/** The last package's copy is the one that stays. With only one, it overwrites files that no package lists. */
export interface SharedFiles {
  packages: string[];
  /** From site-packages or, outside that, from the environment's top. */
  files: string[];
  identical: boolean;
}

/** There is no plan when the input does not resolve for the environment's own Python. */
export interface Review {
  resolution: Resolution;
  plan?: Plan;
}

/** A change that was made to an environment. */
export interface HistoryEntry {
  id: number;
  /** In ISO 8601. */
  time: string;
  action: "install" | "uninstall" | "undo";
  /** For an undo: it went back to before this entry. */
  undid?: number;
  changes: { name: string; from: string | null; to: string | null }[];
  /** Of the files that are kept for undoing it. */
  bytes: number;
  undone: boolean;
  /** Why the state before it cannot be restored, if it cannot. */
  obstacle?: string;
}

/** What is installed need not follow PEP 440. */
export function actionFor(version: string, installed: string | undefined): Change["action"] {
  if (installed === undefined) return "add";
  const order = tryParse(() => compareVersions(parseVersion(version), parseVersion(installed))) ?? 1;
  return order > 0 ? "upgrade" : order < 0 ? "downgrade" : "reinstall";
}

export function isEmptyPlan({ changes, removals, environment, undoes }: Plan): boolean {
  return changes.length + removals.length === 0 && !environment.create && !undoes;
}

export function describeOverruling({ cause, rules }: { cause: Overruling; rules?: string[] }): string {
  if (cause !== "rule") return cause === "lock" ? "so says the lock" : "overruled by --no-deps";
  return `overruled by ${rules?.length === 1 ? "a rule" : "rules"}: ${rules?.join("; ")}`;
}

export function describeUnmet({
  from,
  fromVersion,
  requirement,
  found,
  cause,
  rules,
  accepted,
}: UnmetDeclaration): string {
  const why =
    cause !== "install" && cause !== "before"
      ? describeOverruling({ cause, rules })
      : accepted
        ? "accepted at an earlier install"
        : { install: "broken by this change", before: "broken already" }[cause];
  return `${from} ${fromVersion} needs ${requirement}, and will have ${found ?? "none"} (${why})`;
}

export function describeUnusable({ name, version, reason }: Unusable): string {
  return `${name} ${version} ${reason === "platform" ? "is not for this platform" : "has metadata that cannot be read"}`;
}

export function describeShared({ packages, files, identical }: SharedFiles): string {
  const which = files.length > 1 ? `${files.length} files (${someOf(files, 3)})` : files[0];
  if (packages.length === 1)
    return `${packages[0]} overwrites ${which}, which no package lists${identical ? ", with the same content" : ""}`;
  const upshot = identical ? "with the same content" : `and that of ${packages.at(-1)} wins`;
  return `${listOf(packages)} ${packages.length > 2 ? "all" : "both"} have ${which}, ${upshot}`;
}

/** Undefined for a plan that fetches no files by its nature. */
export function describeDownloads({ changes }: Plan): string | undefined {
  const fetched = changes.filter(({ file }) => file && !(file.source && file.source.kind !== "archive"));
  if (fetched.length === 0) return undefined;
  const bytes = fetched.reduce((sum, { download }) => sum + (download ?? 0), 0);
  const unknown = fetched.filter(({ download }) => download === undefined).length;
  const parts = [
    bytes > 0 ? formatBytes(bytes) : [],
    unknown > 0 ? `${count(unknown, "file")} of unknown size` : [],
  ].flat();
  return `${listOf(parts) || "Nothing"} to download`;
}

/** "2 to add and 1 to remove". */
export function describeTally({ changes, removals }: Plan): string {
  const actions = [...changes.map(({ action }) => action), ...removals.map(() => "remove")];
  return listOf([...groupBy(actions, (action) => action)].map(([action, { length }]) => `${length} to ${action}`));
}

/** "Installed 2 packages and removed 1". */
export function describeOutcome({ changes, removals, undoes }: Plan): string {
  if (undoes) return `Went back to before change ${undoes[0]}`;
  if (changes.length === 0)
    return removals.length ? `Removed ${count(removals.length, "package")}` : "Nothing to install";
  return `Installed ${count(changes.length, "package")}${removals.length ? ` and removed ${removals.length}` : ""}`;
}

export function describeEntry({ action, undid }: HistoryEntry): string {
  return { install: "Install", uninstall: "Uninstall", undo: `Back to before ${undid}` }[action];
}

export function describeEntryChange({ name, from, to }: HistoryEntry["changes"][number]): string {
  if (from === null || to === null) return from === null ? `+ ${name} ${to}` : `- ${name} ${from}`;
  return from === to ? `= ${name} ${to}` : `${name} ${from} → ${to}`;
}
