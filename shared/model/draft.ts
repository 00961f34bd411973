// Edits to a draft. Each returns a new one, and leaves the comments and order of the user's files alone.
import { diff3Merge } from "node-diff3";
import { groupBy, unique } from "../collections";
import type { InputLine, ListFile } from "../protocol/api";
import type { Draft } from "../protocol/schemas";
import { lineEndOf } from "../text";
import { withFlavourEdits } from "./bundle-settings";
import { editLines, splitStatements } from "./line-editor";
import { withDependency } from "./manifest-editor";
import { type Edit, type Fix, type Origin, withEdits } from "./resolution";

/** The origin of the requirements and rules that the draft itself holds. */
export const DRAFT_ORIGIN: Origin = { source: "this project" };

export function isSame<T>(a: T, b: T): boolean {
  const canonical = (_key: string, value: unknown): unknown =>
    value && typeof value === "object" && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([x], [y]) => (x < y ? -1 : 1)))
      : value;
  return JSON.stringify(a, canonical) === JSON.stringify(b, canonical);
}

/** False for a line from the command line. */
export function canEdit({ source, line }: Origin, files: readonly ListFile[]): boolean {
  return line === undefined ? source === DRAFT_ORIGIN.source : files.some((file) => file.source === source);
}

export function withLineEdits(
  draft: Draft,
  files: readonly ListFile[],
  edits: readonly (Edit & { dropsHashes?: boolean })[],
): Draft {
  const placed = edits.flatMap(({ origins, ...edit }) =>
    origins.flatMap(({ source, line }) => (line === undefined ? [] : { ...edit, source, line })),
  );
  const bySource = groupBy(placed, ({ source }) => source);
  const texts = files.map(({ path, source }) => [
    path,
    editLines(draft.files?.[path] ?? "", source, bySource.get(source) ?? []),
  ]);
  const inline = edits.filter(({ origins }) => origins.some(({ line }) => line === undefined));
  return {
    ...draft,
    requirements: unique(withEdits(draft.requirements, inline)),
    bundle: withFlavourEdits(draft.bundle, draft.flavour, inline),
    files: draft.files && Object.fromEntries(texts),
  };
}

export function editOf({ text, name, origin }: InputLine, to: string | null): Edit {
  return { from: text, to, package: name, origins: [origin] };
}

export function withFix(draft: Draft, files: readonly ListFile[], fix: Pick<Fix, "edits" | "rules" | "python">): Draft {
  return {
    ...withLineEdits(draft, files, fix.edits),
    rules: [...draft.rules, ...fix.rules],
    target: { ...draft.target, python: fix.python ?? draft.target.python },
  };
}

/** It goes where the others are: into the project's own list, or else its manifest or its first requirements file. */
export function withRequirement(draft: Draft, files: readonly ListFile[], line: string): Draft {
  const manifest = draft.requirements.length ? undefined : files.find(({ isManifest }) => isManifest);
  const added = manifest && withDependency(draft.files?.[manifest.path] ?? "", line);
  if (manifest && added) return { ...draft, files: { ...draft.files, [manifest.path]: added } };
  const file = draft.requirements.length ? undefined : files.find(({ role }) => role === "requirement");
  if (!file) return { ...draft, requirements: unique([...draft.requirements, line]) };
  const text = draft.files?.[file.path] ?? "";
  const end = lineEndOf(text);
  const closed = text === "" || /[\r\n]$/.test(text) ? text : text + end;
  // A backslash on the last line would join the new one to it.
  const gap = /\\\s*$/.test(text) ? end : "";
  return { ...draft, files: { ...draft.files, [file.path]: closed + gap + line + end } };
}

/** An item that is new here still follows the item that it followed. */
function mergeLists<T>(base: T[], mine: T[], theirs: T[]): T[] {
  const placeIn = (list: T[], item: T): number => list.findIndex((each) => isSame(each, item));
  if (isSame(theirs, base)) return mine;
  const merged = theirs.filter((item) => placeIn(mine, item) >= 0 || placeIn(base, item) < 0);
  let at = 0;
  for (const item of mine) {
    const place = placeIn(merged, item);
    if (place >= 0) at = place + 1;
    else if (placeIn(base, item) < 0) merged.splice(at++, 0, item);
  }
  return merged;
}

/** Where both sides changed one line, both new lines stay. */
function mergeTexts(base: string, mine: string, theirs: string): string {
  if (mine === base || mine === theirs) return theirs;
  if (theirs === base) return mine;
  const linesOf = (text: string): string[] =>
    splitStatements(text.replace(/\r\n?/g, "\n")).map((line) => line.replace(/\n$/, ""));
  const end = lineEndOf(theirs);
  return diff3Merge(linesOf(mine), linesOf(base), linesOf(theirs))
    .flatMap(({ ok = [], conflict }) => (conflict ? mergeLists(conflict.o, conflict.a, conflict.b) : ok))
    .map((line) => `${line}\n`.replaceAll("\n", end))
    .join("");
}

/** What is on disk now, with the changes that were made here since `base`. */
export function mergeDrafts(base: Draft, mine: Draft, theirs: Draft): Draft {
  // A file that has gone from the disk stays in the draft if it was edited.
  const edited = Object.entries(mine.files ?? {}).filter(([path, text]) => text !== base.files?.[path]);
  const merged = edited.map(([path, text]) => {
    const before = base.files?.[path] ?? "";
    return [path, mergeTexts(before, text, theirs.files?.[path] ?? before)];
  });
  const targetOf = (key: keyof Draft["target"]): string | undefined =>
    (base.target[key] === mine.target[key] ? theirs : mine).target[key];
  const chosen = <K extends "extras" | "groups" | "noDefaultGroups" | "bundle" | "flavour" | "upgrades">(
    key: K,
  ): Draft[K] => (isSame(base[key], mine[key]) ? theirs : mine)[key];
  const accepted = mergeLists(base.accepted ?? [], mine.accepted ?? [], theirs.accepted ?? []);
  return {
    requirements: mergeLists(base.requirements, mine.requirements, theirs.requirements),
    rules: mergeLists(base.rules, mine.rules, theirs.rules),
    target: { python: targetOf("python"), platform: targetOf("platform") },
    extras: chosen("extras"),
    groups: chosen("groups"),
    noDefaultGroups: chosen("noDefaultGroups"),
    bundle: chosen("bundle"),
    flavour: chosen("flavour"),
    accepted: accepted.length ? accepted : undefined,
    // They are one plan, and a mix of two might not hold.
    upgrades: chosen("upgrades"),
    files: theirs.files && { ...theirs.files, ...Object.fromEntries(merged) },
  };
}
