// Gets a wheel on disk for each change of a plan: by downloading it, or by building it.
import path from "node:path";
import { pathToFileURL } from "node:url";
import { present } from "../../../../shared/collections";
import { ParseError, withVerdict } from "../../../../shared/errors";
import { counter, hasNoHash, type InstallOrigin, type WheelFile } from "../../../../shared/model";
import { type CoreMetadata, compareVersions, declarationsOf, formatRequirement } from "../../../../shared/packaging";
import type { CallOptions } from "../../../../shared/protocol/api";
import { type ByteSource, withFileSource } from "../../archive";
import { bundledPip, type Environment } from "../../environments";
import { type BundledPackage, type IndexFile, type Terms, Wheelhouses, type WheelStore } from "../../index";
import { fits, type Resolved } from "../../resolve";
import type { Sources } from "../../sources";
import { ALGORITHMS, HashCheck, mapConcurrently, statOf } from "../../system";
import type { Transaction } from "../../transaction";
import type { UnpackedCache } from "../unpacked/store";
import { originOf, originRecords } from "./origin-records";
import { listWheel, openWheel, type Wheel, type WheelListing } from "./wheel";

export interface InstallOptions extends CallOptions {
  wheels: WheelStore;
  sources: Sources;
  unpacked?: UnpackedCache;
}

/** A wheel on disk, ready to be unpacked. */
export interface Incoming {
  name: string;
  filename: string;
  path: string;
  /** Whether this very file was named by path or URL. */
  isDirect?: boolean;
  /** Absent for one that was built. */
  sha256?: string;
  /** Present if the review has read this very file. */
  listing?: WheelListing;
  /** What the wheelhouse that it lies in says of it. */
  bundled?: BundledPackage;
  /** Whether a hash from the index or the user, or having built it here, vouches for the whole file. */
  vouchedFor: boolean;
  /** Whether its metadata is what the solver went by. */
  isAsResolved?(metadata: CoreMetadata): boolean;
  origin: InstallOrigin;
  records: Record<string, string>;
  /** It is in no plan, and comes with a new environment. */
  isSeed?: boolean;
}

/** The packages to fetch, of those that were resolved. */
export interface Wanted {
  resolved: Resolved;
  changes: { name: string; requested: boolean; file: WheelFile }[];
}

type Destined = Wanted & { environment: Environment };

/** Says which wheel a fault is in. */
export function refusing<T>(filename: string, read: () => Promise<T>): Promise<T> {
  return withVerdict(`${filename} was refused`, read());
}

/** Opens it, and refuses one that is not what was resolved. */
export function withIncoming<T>(
  { name, filename, path: file, listing, isDirect, isAsResolved }: Incoming,
  use: (wheel: Wheel, source: ByteSource) => Promise<T>,
): Promise<T> {
  return refusing(filename, () =>
    withFileSource(file, async (source) => {
      const wheel = await openWheel(source, listing ?? (await listWheel(source, name)), filename, isDirect);
      if (isAsResolved?.(wheel.metadata) === false)
        throw new ParseError("its name, version or dependencies differ from the metadata that it was resolved with");
      return use(wheel, source);
    }),
  );
}

/** Some published wheels have a stale RECORD, which pip lets pass. So do we, where the file is known to be genuine. */
export function requireGenuine({ misrecorded: [file] }: { misrecorded: string[] }, { vouchedFor }: Incoming): void {
  if (file && !vouchedFor)
    throw new ParseError(
      `${file} does not have the hash that its RECORD lists; if you trust the wheel, install from the output of "unknot resolve --generate-hashes"`,
    );
}

/** A package's file as its index lists it. The plan's copy is only for display. */
export function fileOf(name: string, { resolved }: Wanted): IndexFile {
  return present(resolved.solution.picks.get(name)?.release.distribution.file);
}

export function download(selection: Wanted, options: Omit<InstallOptions, "sources">): Promise<Incoming[]> {
  const { resolved } = selection;
  const changes = selection.changes.filter(({ file }) => !file.source);
  options.unpacked?.expect(changes.map(({ file }) => file.size));
  const wheelhouses = new Wheelhouses();
  const tick = counter("download", changes.length, options);
  return mapConcurrently(changes, { concurrency: 12, signal: options.signal }, async (change, signal) => {
    const { name } = change;
    const { metadata: expected } = present(resolved.solution.picks.get(name));
    const file = fileOf(name, selection);
    const { hashes } = resolved.catalog.user.termsFor(name);
    const stored = await options.wheels.fetchListed(file, hashes, signal);
    options.unpacked?.prepare(stored, options.signal);
    const bundled = file.url.startsWith("file:") ? await wheelhouses.entryFor(stored) : undefined;
    tick(name);
    return {
      name,
      filename: file.filename,
      path: stored.path,
      isDirect: file.direct,
      sha256: stored.sha256,
      bundled,
      vouchedFor: hashes.length > 0 || ALGORITHMS.some((algorithm) => file.hashes[algorithm]),
      isAsResolved: (metadata) =>
        isSameRelease(metadata, expected) && declarations(metadata) === declarations(expected),
      ...recordsFor(change, bundled?.origin ?? originOf(change.file, stored.sha256)),
    };
  });
}

/** The changes that need a build. */
export function sourcesOf(selection: Wanted): { change: Wanted["changes"][number]; file: IndexFile; terms: Terms }[] {
  return selection.changes
    .filter(({ file }) => file.source)
    .map((change) => ({
      change,
      file: fileOf(change.name, selection),
      terms: { ...selection.resolved.catalog.user.termsFor(change.name), editable: change.file.source?.editable },
    }));
}

/** An editable checkout has to be built where it will stay, so the transaction is told of its folder. */
export function build(selection: Destined, transaction: Transaction, options: InstallOptions): Promise<Incoming[]> {
  return buildAll(selection, options, async ({ name, file: { source } }) => {
    const home =
      source?.editable && "commit" in source ? await checkoutFolderFor(name, source.commit, selection) : undefined;
    if (home) await transaction.willMake(home);
    return home;
  });
}

export function buildAll(
  wanted: Wanted,
  options: InstallOptions,
  homeOf?: (change: Wanted["changes"][number]) => Promise<string | undefined>,
): Promise<Incoming[]> {
  return mapConcurrently(
    sourcesOf(wanted),
    { concurrency: 2, signal: options.signal },
    async ({ change, file, terms }, signal) => {
      const { name } = change;
      const home = await homeOf?.(change);
      const wheel = await options.sources.wheel(file, terms, home);
      const sha256 = hasNoHash(change.file)
        ? undefined
        : (file.hashes.sha256?.toLowerCase() ?? (await options.wheels.fetch(file, signal)).sha256);
      const isAsResolved = (metadata: CoreMetadata): boolean => fitsSolution(metadata, name, wanted.resolved);
      const records = recordsFor(change, originOf(change.file, sha256), home);
      return { name, ...wheel, vouchedFor: true, isAsResolved, ...records };
    },
  );
}

/** Users expect a new environment to have pip. This is what ensurepip does, without its seconds of waiting. */
export async function seedPip({ environment, changes }: Destined): Promise<Incoming[]> {
  const isWanted = environment.create && !changes.some(({ name }) => name === "pip");
  const wheel = isWanted ? await bundledPip(environment.interpreter) : undefined;
  if (!wheel) return [];
  const file = { filename: path.basename(wheel), url: pathToFileURL(wheel).href, hashes: {} };
  const sha256 = await new HashCheck(wheel, {}).ofFile(wheel);
  const records = recordsFor({ requested: true }, originOf(file, sha256));
  return [{ name: "pip", filename: file.filename, path: wheel, sha256, vouchedFor: true, ...records, isSeed: true }];
}

/** Where pip puts an editable checkout. One that is there may hold the user's work, so the new one goes beside it. */
async function checkoutFolderFor(name: string, commit: string, { environment }: Destined): Promise<string> {
  for (let attempt = 0; ; attempt++) {
    const suffix = attempt === 0 ? "" : `-${commit.slice(0, 8)}${attempt > 1 ? `-${attempt}` : ""}`;
    const folder = path.join(environment.folders.data, "src", name + suffix);
    if (!(await statOf(folder))) return folder;
  }
}

function isSameRelease(a: CoreMetadata, b: CoreMetadata): boolean {
  return a.name === b.name && compareVersions(a.version, b.version) === 0;
}

function declarations({ requires }: CoreMetadata): string {
  return requires.map(formatRequirement).sort().join("\n");
}

/** A back end may spell a declaration its own way, so what counts is that it asks for nothing that the solver did not know of. */
function fitsSolution(built: CoreMetadata, name: string, { solution, catalog }: Resolved): boolean {
  const { metadata: expected } = present(solution.picks.get(name));
  const unmet = (metadata: CoreMetadata): string[] =>
    declarationsOf(metadata, "", catalog.target)
      .filter(({ name: needed, specifier }) => !fits(needed, [{ specifier }], solution))
      .map((each) => each.name);
  return isSameRelease(built, expected) && unmet(built).every((each) => unmet(expected).includes(each));
}

export function recordsFor(
  { requested }: { requested: boolean },
  origin: InstallOrigin,
  home?: string,
): Pick<Incoming, "origin" | "records"> {
  return {
    origin,
    records: { INSTALLER: "unknot\n", ...(requested && { REQUESTED: "" }), ...originRecords(origin, home) },
  };
}
