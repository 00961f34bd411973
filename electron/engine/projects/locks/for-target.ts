// Which entries of the inputs' locks apply, once the target is known.
import { groupBy } from "../../../../shared/collections";
import { toWarning, type Warning } from "../../../../shared/model";
import {
  type MarkerEnvironment,
  markerHolds,
  type Requirement,
  resolveUrl,
  sourceKey,
} from "../../../../shared/packaging";
import { listOf, someOf } from "../../../../shared/text";
import { DEFAULT_INDEX, indexKey, type Tie } from "../../index";
import type { Problems } from "../../system";
import { everyLock, type Inputs, UNNAMED, type UserRequirement } from "../model/inputs";
import { isOnServer } from "../model/locations";
import type { KeptLock, Lock, LockEntry } from "../model/lock";
import { entriesFor, lineOf, meets } from "./entries";
import { pinnedVersions } from "./locked-versions";

const requirementsOf = (lines: readonly UserRequirement[] = []): Requirement[] =>
  lines.map(({ requirement }) => requirement);

/** The entries for a target, of a lock that is taken as it is. */
export function chosenAsItIs(lock: Lock, markers: MarkerEnvironment): LockEntry[] {
  return lock.chosen(markers, requirementsOf(lock.roots));
}

/** Entries as requirements. Each faulty one is a problem. */
export async function linesOfEntries(entries: readonly LockEntry[], problems: Problems): Promise<UserRequirement[]> {
  const lines: UserRequirement[] = [];
  for (const entry of entries) await problems.check(entry.origin, () => lines.push(lineOf(entry)));
  return lines;
}

/** Those of a manifest's lines that name an entry, cut down so that the entry alone decides what is taken. */
export function lockRoots(lines: readonly UserRequirement[], entries: readonly LockEntry[]): UserRequirement[] {
  const byName = new Map(entries.map((entry) => [entry.name, entry]));
  return lines.flatMap(({ requirement, text, origin }) => {
    const entry =
      requirement.name === UNNAMED
        ? entries.find(({ url }) => url && sourceKey(url) === sourceKey(requirement.url ?? ""))
        : byName.get(requirement.name);
    if (!entry) return [];
    const specifier = !entry.url && meets(entry, requirement) ? requirement.specifier : [];
    return {
      requirement: { ...requirement, name: entry.name, specifier, url: undefined },
      text,
      origin,
      hashes: [],
      verbatim: true,
      isLockRoot: true,
    };
  });
}

/** A lock that is taken as it is: its entries, and its manifest's lines as their roots. */
export async function linesOfLock(
  lock: Lock,
  markers: MarkerEnvironment,
  problems: Problems,
  warnings: Warning[],
): Promise<UserRequirement[]> {
  const entries = chosenAsItIs(lock, markers);
  for (const [first, second] of groupBy(entries, ({ name }) => name).values())
    if (first && second)
      problems.add(
        second.origin,
        `the lock has two entries for ${second.name} on this target; the other is on line ${first.origin.line}`,
      );
  if (lock.isUndivided && !lock.roots)
    warnings.push(
      toWarning(
        "lock",
        `${lock.source} does not say which group a package is for, so without its manifest all are taken`,
      ),
    );
  if (lock.stale.length)
    warnings.push(toWarning("stale-lock", `${lock.source} is stale, and is taken as it is: ${lock.stale.join("; ")}`));
  const unpinned = lock.unpinned?.filter(({ requirement }) => markerHolds(requirement.marker, markers)) ?? [];
  if (unpinned.length)
    warnings.push(
      toWarning(
        "lock",
        `${lock.source} has no version of ${someOf(unpinned.map(({ requirement }) => requirement.name))} for this target, so the index decides`,
      ),
    );
  if (lock.unlocked?.length)
    warnings.push(
      toWarning("lock", `${lock.source} was made without ${listOf(lock.unlocked)}, so nothing is added for that`),
    );
  const roots = lock.roots?.filter(({ requirement }) => markerHolds(requirement.marker, markers)) ?? [];
  return [...lockRoots(roots, entries), ...(await linesOfEntries(entries, problems)), ...unpinned];
}

export function toKeptLock(
  lock: Lock,
  lines: readonly UserRequirement[],
  markers: MarkerEnvironment,
  unfit?: string,
): KeptLock {
  const chosen = lock.chosen(markers, requirementsOf(lines));
  const all = entriesFor(lock, markers, chosen);
  return {
    lock,
    chosen: new Map(chosen.map((entry) => [entry.name, entry])),
    all,
    versions: pinnedVersions([...lock.entries.filter(({ marker }) => markerHolds(marker, markers)), ...all.values()]),
    unfit,
  };
}

/** Where no index is named, a package that was locked from a private one must not be looked for on PyPI. */
export function lockedIndexes(inputs: Inputs, markers: MarkerEnvironment): Map<string, Tie> {
  const { indexes } = inputs;
  const known = [DEFAULT_INDEX, ...indexes.extraIndexUrls, ...indexes.findLinks].map(indexKey);
  const entries = indexes.indexUrl || indexes.noIndex ? [] : everyLock(inputs).flatMap((lock) => lock.entries);
  return new Map(
    entries.flatMap(({ name, index, origin, marker }) =>
      index &&
      isOnServer(index) &&
      resolveUrl(index) &&
      !known.includes(indexKey(index)) &&
      markerHolds(marker, markers)
        ? [[name, { url: index, origin }]]
        : [],
    ),
  );
}
