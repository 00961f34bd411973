// Tells a bundle, an environment, a lock and an SBOM apart, and reads any of them.
import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import path from "node:path";
import { UnknotError } from "../../../shared/errors";
import {
  type Diff,
  diffInventories,
  type Inventory,
  type Item,
  type Warning,
  withoutSeeds,
  withWarnings,
} from "../../../shared/model";
import type { Target } from "../../../shared/packaging";
import type { CallOptions } from "../../../shared/protocol/api";
import { someOf } from "../../../shared/text";
import { type Advisories, changesBetween, listedOf } from "../advisories";
import { withFileSource } from "../archive";
import { executableIn } from "../environments";
import { DEFAULT_NAMES, MANIFEST, type Manifest, parseManifest } from "../index";
import { formatOf } from "../projects";
import { displayPath, parseJson, readTextFile, statOf } from "../system";
import { inventoryOf, readManifest } from "./bundle-reader";
import { readInstallation, targetOf } from "./installation";
import { fromResolution, isIn, readLock, withOneOfEach } from "./lock";
import { fromSbom } from "./sbom";
import { withVia } from "./via";

export interface InventoryReader {
  /** If it is for just one. */
  target?: Target;
  /** Absent unless the bundle's own files are there. */
  manifest?: Manifest;
  /** A lock may be for several targets. With `keepsAll`, a list gives every version that it has of a name. */
  read(target: Target | undefined, warnings: Warning[], keepsAll?: boolean): Promise<Inventory>;
}

const ready = (inventory: Inventory, target?: Target): InventoryReader => ({ target, read: async () => inventory });

export async function openInventory(location: string, call: CallOptions): Promise<InventoryReader> {
  const shown = displayPath(location);
  const stats = await statOf(location);
  if (!stats) throw new UnknotError(`there is no file or folder ${shown}`);
  const start = stats.isDirectory()
    ? ""
    : await withFileSource(location, async (source) => (await source.read(0, 4)).toString("latin1"));
  const isArchive = start.startsWith("PK\x03\x04") || start.startsWith("\x1f\x8b");
  const manifest = stats.isDirectory() || isArchive ? await readManifest(location, call.signal) : undefined;
  if (manifest) {
    const isUnnamed = manifest.name === DEFAULT_NAMES[manifest.kind];
    const inventory = { ...inventoryOf(manifest), ...(isUnnamed && { name: path.basename(location) }) };
    return { ...ready(inventory, targetOf(manifest)), manifest };
  }
  if (isArchive) throw new UnknotError(`${shown} is not a bundle: it has no manifest.json of Unknot's`);
  if (stats.isDirectory() && !(await executableIn(location))) {
    const inside = (await readdir(location)).filter((name) => existsSync(path.join(location, name, MANIFEST)));
    const advice = inside.length
      ? `one of its bundles: ${someOf(inside.sort(), 6)}`
      : "a lock or a bundle that is in it";
    throw new UnknotError(`${shown} is neither a bundle nor an environment; name ${advice}`);
  }
  if (stats.isDirectory() || /^(?:python|pypy)[\d.]*[tw]?(?:\.exe)?$/i.test(path.basename(location))) {
    const { inventory, target } = await readInstallation({ python: location }, call);
    return ready(inventory, target);
  }

  const name = path.basename(location);
  const { text, encoding } = await readTextFile(location);
  if (text.trimStart().startsWith("<"))
    throw new UnknotError(`${shown} is XML; of SBOMs, Unknot reads CycloneDX's JSON`);
  const format = formatOf(text, location);
  if (format && !format.isLock)
    throw new UnknotError(`${shown} is a ${format.name}, and not a lock; "unknot resolve" makes one`);
  if (format || !text.trimStart().startsWith("{"))
    return {
      read: async (target, warnings, keepsAll) => ({
        kind: "lock",
        name,
        packages: withVia(await readLock(location, target, warnings, keepsAll), format ? "" : text),
      }),
    };
  if (encoding === "latin1") throw new UnknotError(`${shown} is not in UTF-8, as JSON has to be`);
  const alone = parseManifest(text, shown);
  if (alone) return ready(inventoryOf(alone), targetOf(alone));
  const json = parseJson(text, shown);
  if (json instanceof Object && "bomFormat" in json)
    return { read: async (_target, warnings) => fromSbom(json, name, warnings) };
  return ready({ kind: "lock", name, packages: fromResolution(json, shown) });
}

/** A lock is read for `target` or, without one, for that of the other side. */
export async function diff(
  before: string,
  after: string,
  { advisories, ...call }: CallOptions & { target?: Target; advisories?: Advisories },
): Promise<Diff> {
  const [old, now] = [await openInventory(before, call), await openInventory(after, call)];
  const target = call.target ?? old.target ?? now.target;
  const warnings: Warning[] = [];
  const [first, second] = [await old.read(target, warnings), await now.read(target, warnings)];
  // Of a name's several versions, two locks are compared by those that differ. An environment has one that it chose.
  const fitting = (other: Inventory) => (item: Item) => isIn(other, item) !== (other.kind === "lock");
  const a = withOneOfEach(first, fitting(second), warnings);
  const b = withOneOfEach(second, fitting(first), warnings);
  const named = (side: Inventory, location: string): Inventory => ({
    ...side,
    name: lastDifferingPart(location, location === before ? after : before),
    version: undefined,
  });
  const areAlike = a.name === b.name && a.version === b.version;
  const result = diffInventories(areAlike ? named(a, before) : a, areAlike ? named(b, after) : b, warnings);
  if (!advisories) return result;
  const { warnings: more, ...changes } = changesBetween(
    advisories,
    listedOf(withoutSeeds(first, second)),
    listedOf(second.packages),
  );
  return withWarnings({ ...result, advisories: changes }, more);
}

/** The shortest end of a path that tells it from another. A changelog is published, so the rest is left out. */
function lastDifferingPart(location: string, other: string): string {
  const [parts = [], others = []] = [location, other].map((each) => each.split(path.sep).reverse());
  const differing = parts.findIndex((part, i) => part !== others[i]);
  const kept = parts.slice(0, Math.max(0, differing) + 1);
  return kept.reverse().join("/");
}
