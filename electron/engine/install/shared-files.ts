// Files that more than one package claims. Whichever is installed last wins, which can silently break the other.
import { readFileSync } from "node:fs";
import path from "node:path";
import { buf as crc32 } from "crc-32";
import { getOrCreate, groupBy } from "../../../shared/collections";
import type { SharedFiles } from "../../../shared/model/plan";
import { MAX_ENTRY_IN_MEMORY } from "../archive/zip";
import type { Environment } from "../python/environment";
import type { Holdings } from "../python/holdings";
import type { InstalledPackage } from "../python/installed";
import { attempt, entryAt } from "../system/files";
import type { Placement } from "./layout";
import { claimsOf } from "./record";

export interface Claimant {
  name: string;
  placements: readonly Placement[];
}

/** `content` is equal for equal files. */
interface Claim {
  name?: string;
  content?: string;
}

/** `arriving` is in the order of installation. */
export async function sharedFiles(
  arriving: readonly Claimant[],
  {
    environment,
    holdings,
    leaving,
  }: { environment: Environment; holdings: Holdings; leaving: readonly InstalledPackage[] },
): Promise<SharedFiles[]> {
  const claims = new Map<string, Claim[]>();
  for (const { name, placements } of arriving) {
    for (const { destination, item, entryPoint } of placements) {
      const content = item ? `${item.entry.size} ${item.entry.crc}` : `${entryPoint.module}:${entryPoint.attribute}`;
      getOrCreate(claims, keyOf(destination), () => []).push({ name, content });
    }
  }
  const destinations = new Map(
    arriving.flatMap(({ placements }) => placements.map(({ destination }) => [keyOf(destination), destination])),
  );
  const folders = new Map<string, boolean>();
  const exists = (file: string): boolean =>
    getOrCreate(folders, path.dirname(file), () => entryAt(path.dirname(file)) !== undefined) &&
    entryAt(file)?.isDirectory() === false;
  const occupied = [...destinations.values()].filter(exists);
  const owners = new Map(
    [...(await claimsOf(occupied.length ? holdings.own : []))].map(([file, all]) => [keyOf(file), all]),
  );
  for (const file of occupied) {
    const listedBy = owners.get(keyOf(file));
    const staying = listedBy?.filter((each) => !leaving.includes(each)) ?? [undefined];
    const content = staying.length ? contentOf(file) : undefined;
    claims.get(keyOf(file))?.unshift(...staying.map((each) => ({ name: each?.name, content })));
  }

  const shared = [...claims].flatMap(([key, all]) => {
    if (all.length < 2) return [];
    const file = path
      .relative(environment.folders.purelib, destinations.get(key) ?? key)
      .split(path.sep)
      .join("/");
    return {
      file,
      packages: all.flatMap(({ name }) => name ?? []),
      identical: all.every(({ content }) => content === all[0]?.content),
    };
  });
  return [...groupBy(shared, ({ packages, identical }) => `${packages} ${identical}`).values()].flatMap(
    ([first, ...rest]) =>
      first
        ? {
            packages: first.packages,
            identical: first.identical,
            files: [first, ...rest].map(({ file }) => file).sort(),
          }
        : [],
  );
}

/** Windows and macOS take two spellings for one file. */
function keyOf(file: string): string {
  return process.platform === "linux" ? file : file.toLowerCase();
}

function contentOf(file: string): string | undefined {
  const stats = entryAt(file);
  const bytes = stats?.isFile() && stats.size <= MAX_ENTRY_IN_MEMORY ? attempt(() => readFileSync(file)) : undefined;
  return bytes && `${bytes.length} ${crc32(bytes)}`;
}
