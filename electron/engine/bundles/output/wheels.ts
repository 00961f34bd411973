// Gets the wheels of a bundle as they will be shipped: downloaded or built, checked, and repacked where asked.
import { stat } from "node:fs/promises";
import path from "node:path";
import { present, unique } from "../../../../shared/collections";
import { UnknotError } from "../../../../shared/errors";
import { counter, isDropped } from "../../../../shared/model";
import { compareVersions, parseWheelName } from "../../../../shared/packaging";
import type { BundledPackage, Manifest, WheelStore } from "../../index";
import { buildAll, download, type Incoming, type InstallOptions, type Wanted, withIncoming } from "../../install";
import type { Resolved } from "../../resolve";
import { concealAll, HashCheck, statOf } from "../../system";
import { licencesIn } from "./licences";
import { type Rewrite, repack, repackedName } from "./repack";

export interface Packed extends Incoming {
  entry: BundledPackage & Required<Pick<BundledPackage, "file" | "origin">>;
  licences: Map<string, Buffer>;
}

/** Nothing in a bundle is editable. */
export function wantedOf(resolved: Resolved): Wanted {
  const changes = concealAll(resolved.resolution).packages.map(({ name, requested, file }) => {
    const { source, ...rest } = present(file);
    return { name, requested, file: { ...rest, source: source && { ...source, editable: undefined } } };
  });
  return { resolved, changes };
}

/** The wheels of an earlier wheelhouse that the cache lacks. They need not be fetched again. */
export function reusable(
  { changes }: Wanted,
  earlier: Manifest | undefined,
  output: string,
  store: WheelStore,
): Map<string, string> {
  const there = new Map(
    earlier?.kind === "wheelhouse" ? earlier.packages.map(({ file }) => [file?.sha256, file?.name]) : [],
  );
  return new Map(
    changes.flatMap(({ name, file }) => {
      const filename = !store.has(file) && there.get(file.hashes.sha256?.toLowerCase());
      return filename ? [[name, path.join(output, filename)]] : [];
    }),
  );
}

interface Options extends InstallOptions {
  /** By project. */
  rewrites: ReadonlyMap<string, Rewrite[]>;
  reused: Iterable<string>;
  scratch: string;
}

/** By name. */
export async function packWheels(wanted: Wanted, options: Options): Promise<Packed[]> {
  // The store files each under its real hash, so one that has been tampered with is simply not found.
  for (const file of options.reused) if (await statOf(file)) await options.wheels.adopt(file);
  const fetched = [...(await download(wanted, options)), ...(await buildAll(wanted, options))];
  const byName = new Map(fetched.map((each) => [each.name, each]));
  const tick = counter("prepare", fetched.length, options);
  const packed: Packed[] = [];
  for (const { name, requested } of wanted.changes) {
    options.signal?.throwIfAborted();
    packed.push(await pack(present(byName.get(name)), requested, wanted.resolved, options));
    tick(name);
  }
  return packed;
}

async function describeFile(name: string, file: string, sha256?: string): Promise<Packed["entry"]["file"]> {
  return { name, sha256: sha256 ?? (await new HashCheck(name, {}).ofFile(file)), size: (await stat(file)).size };
}

function pack(
  incoming: Incoming,
  requested: boolean,
  { resolution, solution, catalog }: Resolved,
  options: Options,
): Promise<Packed> {
  const { name, sha256, bundled, origin } = incoming;
  const { version } = present(solution.picks.get(name)).release;
  // With --find-links, pip skips a wheel whose file name has another version than its metadata.
  const isMisnamed = compareVersions(parseWheelName(incoming.filename).version, version) !== 0;
  const filename = isMisnamed ? incoming.filename.replace(/-[^-]+/, `-${version.text}`) : incoming.filename;
  const isBuilt = sha256 === undefined;
  if (isBuilt && !parseWheelName(filename).tags.some((tag) => catalog.target.tags.includes(tag)))
    throw new UnknotError(
      `${name} was built as ${filename}, which is not for ${catalog.target.label}. Build it on such a machine, and name the folder of its wheel with --find-links`,
    );
  return withIncoming(incoming, async (wheel, source) => {
    const copy = async (as: string, rewrites: Rewrite[]): Promise<{ path: string; file: Packed["entry"]["file"] }> => {
      const destination = path.join(options.scratch, as);
      await repack({ source, filename, distInfo: wheel.distInfo }, rewrites, destination);
      return { path: destination, file: await describeFile(as, destination) };
    };
    const changes = options.rewrites.get(name) ?? [];
    const plain = isBuilt
      ? await copy(filename, [])
      : { path: incoming.path, file: await describeFile(filename, incoming.path, sha256) };
    const shipped = changes.length ? await copy(repackedName(filename), changes) : plain;
    const { summary, license, isSpdx } = wheel.metadata;
    const needs = resolution.dependencies.filter((each) => each.from === name && each.to !== name && !isDropped(each));
    // A lock does not say who asked for what, and a wheelhouse that is made from its own lock should not differ.
    const recorded = catalog.user.isLocked(name) ? bundled : undefined;
    const entry = {
      name,
      version: present(solution.picks.get(name)).release.version.text,
      summary,
      license,
      isSpdx,
      requested: recorded?.requested ?? requested,
      dependencies: (recorded?.dependencies ?? unique(needs.map(({ to }) => to)).sort()).filter((each) =>
        solution.picks.has(each),
      ),
      file: shipped.file,
      origin,
      built: isBuilt || bundled?.built,
      repacked: changes.length ? { original: plain.file, changes } : bundled?.repacked,
    };
    const licences = await licencesIn(wheel, source);
    return { ...incoming, filename: shipped.file.name, path: shipped.path, isAsResolved: undefined, entry, licences };
  });
}
