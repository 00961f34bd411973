// What the readers and users of locks share: following a lock's edges, and turning its entries into requirements.
import { getOrCreate, groupBy, rootsAmong } from "../../../../shared/collections";
import { ParseError, tryParse } from "../../../../shared/errors";
import {
  bothMarkers,
  compareVersions,
  contains,
  formatLocation,
  formatRequirement,
  type Location,
  type MarkerEnvironment,
  markerHolds,
  parseLocation,
  parseRequirement,
  parseVersion,
  type Requirement,
  resolveUrl,
  sourceKey,
  type Version,
} from "../../../../shared/packaging";
import { type Distribution, distributionsIn, fileAt, type IndexFile } from "../../index";
import { conceal } from "../../system";
import type { UserRequirement } from "../model/inputs";
import { isOnServer, parseUserRequirement, toUrl } from "../model/locations";
import type { Lock, LockEntry, LockedFile } from "../model/lock";
import { toHashes } from "./lock-file";

/** Stands for the version of a folder or a repository that has not been built. */
export const UNKNOWN_VERSION = "0+unknown";

export function versionOf({ version = "" }: Pick<LockEntry, "version">): Version | undefined {
  return tryParse(() => parseVersion(version));
}

export function meets(entry: LockEntry, { specifier }: Pick<Requirement, "specifier">): boolean {
  const version = versionOf(entry);
  return !version || contains(specifier, version);
}

/** The entries that some requirements lead to on a target. `find` says which entry a requirement means. */
export function reach(
  roots: readonly Requirement[],
  markers: MarkerEnvironment,
  find: (requirement: Requirement, declarer?: LockEntry) => LockEntry | undefined,
): LockEntry[] {
  const extrasOf = new Map<LockEntry, Set<string>>();
  const waiting: [Requirement, LockEntry?][] = roots.map((root) => [root]);
  for (const [requirement, declarer] of waiting) {
    const entry = markerHolds(requirement.marker, markers) && find(requirement, declarer);
    if (!entry) continue;
    if (requirement.extras.length === 0 && extrasOf.has(entry)) continue;
    const followed = getOrCreate(extrasOf, entry, () => new Set());
    for (const extra of ["", ...requirement.extras].filter((each) => !followed.has(each))) {
      followed.add(extra);
      for (const next of entry.needs?.(extra) ?? []) waiting.push([next, entry]);
    }
  }
  return [...extrasOf.keys()];
}

/** For a lock whose entries do not say what they are for. Without roots, they are those that no other entry needs. */
export function reachByName(
  entries: readonly LockEntry[],
  roots: readonly Requirement[],
  markers: MarkerEnvironment,
): LockEntry[] {
  const byName = groupBy(
    entries.filter(({ marker }) => markerHolds(marker, markers)),
    ({ name }) => name,
  );
  const starts = roots.length ? roots : topLevelOf(entries).map((name) => ({ name, extras: [], specifier: [] }));
  // Of several versions, a loose requirement must not bring in another than a strict one does.
  const asked = new Map<string, Requirement[]>();
  const find = ({ name }: Requirement): LockEntry | undefined => {
    const alike = (byName.get(name) ?? []).sort(newestFirst);
    return alike.find((entry) => asked.get(name)?.every((each) => meets(entry, each))) ?? alike[0];
  };
  reach(starts, markers, (requirement) =>
    getOrCreate(asked, requirement.name, () => []).push(requirement) ? find(requirement) : undefined,
  );
  return reach(starts, markers, find);
}

/** The names that no entry needs on any target, and one of each cycle that nothing leads into. */
function topLevelOf(entries: readonly LockEntry[]): string[] {
  const byName = groupBy(entries, ({ name }) => name);
  const needsOf = (name: string): string[] =>
    (byName.get(name) ?? []).flatMap(({ needs }) => needs?.("") ?? []).map((each) => each.name);
  return rootsAmong([...byName.keys()], needsOf);
}

export function newestFirst(a: Pick<LockEntry, "version">, b: Pick<LockEntry, "version">): number {
  const [first, second] = [versionOf(a), versionOf(b)];
  return first && second ? compareVersions(second, first) : 0;
}

/** One entry of each name for a target: the chosen one, or else one of another extra or group. */
export function entriesFor(
  lock: Lock,
  markers: MarkerEnvironment,
  chosen: readonly LockEntry[],
): Map<string, LockEntry> {
  const others = lock.applying?.(markers) ?? lock.entries.filter(({ marker }) => markerHolds(marker, markers));
  return new Map([...others, ...chosen].map((entry) => [entry.name, entry]));
}

/** A window solves many times over one lock. */
const distributions = new WeakMap<readonly LockedFile[], Distribution[]>();

/** The entry as a requirement that only it can meet. Throws if it is faulty. */
export function lineOf(entry: LockEntry): UserRequirement {
  const { name, origin, url, editable, files, hashes = [], index, fault } = entry;
  if (fault) throw new ParseError(fault);
  const base = { folder: "." };
  if (url) {
    // Whether the folder is there is of no concern until it is installed.
    const { requirement } = parseUserRequirement(`${name} @ ${url}`, base);
    const text = conceal(`${editable ? "-e " : ""}${name} @ ${url}`);
    return { requirement, text, origin, hashes: [], editable, locked: [], entry };
  }
  const toFile = ({ url: address, filename, hash, hashes = toHashes(hash), size }: LockedFile): IndexFile => {
    const file = fileAt((isOnServer(address) && resolveUrl(address)) || new URL(toUrl(address, base)));
    return { ...file, hashes, size, filename: filename ?? file.filename };
  };
  const locked = files?.length
    ? getOrCreate(distributions, files, () => distributionsIn(files.map(toFile), name, index && conceal(index)))
    : [];
  if (files?.[0] && locked.length === 0) throw new ParseError(`${toFile(files[0]).filename} is not a file of ${name}`);
  const version = entry.version ?? locked[0]?.version.text;
  if (!version) throw new ParseError(`${name} has no version`);
  const pin = `${name}==${version}`;
  return { requirement: parseRequirement(pin), text: pin, origin, hashes, locked, entry };
}

/** Whether the lines ask for nothing beside a lock. */
export function isAllLocked(lines: readonly UserRequirement[]): boolean {
  return lines.every(({ locked, isLockRoot }) => locked || isLockRoot);
}

/** Whether an entry is what a URL gave when the lock was made. */
export function isLockedFrom(url: string, entry: LockEntry): boolean {
  const [wanted, locked] = [parseLocation(url), parseLocation(entry.url ?? "")];
  const placeOf = (location: Location): string =>
    sourceKey(
      formatLocation({ ...location, url: location.url.replace(/\.git\/?$/, ""), revision: undefined, hashes: {} }),
    );
  const { revision } = wanted;
  // Pipenv keeps only the commit.
  const isSameRevision =
    !revision || revision === entry.revision || locked.revision?.startsWith(revision) || !entry.needs;
  return placeOf(wanted) === placeOf(locked) && Boolean(isSameRevision);
}

/** Dynamic dependencies would take a build, unless the lock has recorded them. */
export function withoutBuilds(lines: readonly UserRequirement[], lock: Lock | undefined): UserRequirement[] {
  const recorded = new Map<string, UserRequirement>();
  const others = lines.filter(({ dependenciesOnly, requirement: { extras, marker } }) => {
    const declared = dependenciesOnly ? lock?.declared?.(extras) : undefined;
    for (const line of declared ?? []) {
      const requirement = { ...line.requirement, marker: bothMarkers(marker, line.requirement.marker) };
      recorded.set(formatRequirement(requirement), { ...line, requirement });
    }
    return !declared;
  });
  return [...recorded.values(), ...others];
}
