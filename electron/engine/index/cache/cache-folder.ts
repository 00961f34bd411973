// The cache as a whole: its size, and emptying it.
import { lstatSync, readdirSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";
import { attempt, listTree, removeIfEmpty } from "../../system";
import { CACHE_PARTS, DiskCache } from "./cache";

/** Only these are ever removed, since --cache-dir may name a folder that holds other things. */
const PARTS = new Map(Object.entries(CACHE_PARTS));

export interface CacheReport {
  path: string;
  bytes: number;
  parts: { name: string; description: string; bytes: number }[];
}

export function describeCache(named?: string): CacheReport {
  const { root } = new DiskCache(named);
  const parts = (attempt(() => readdirSync(root)) ?? []).sort().flatMap((name) => {
    const description = PARTS.get(name);
    const files = description ? listTree(path.join(root, name)).files : [];
    const bytes = files.reduce((sum, file) => sum + (attempt(() => lstatSync(file).size) ?? 0), 0);
    return description ? { name, description, bytes } : [];
  });
  return { path: path.dirname(root), bytes: parts.reduce((sum, { bytes }) => sum + bytes, 0), parts };
}

export async function cleanCache(named?: string): Promise<void> {
  const { root } = new DiskCache(named);
  for (const name of PARTS.keys()) await rm(path.join(root, name), { recursive: true, force: true, maxRetries: 3 });
  removeIfEmpty([root]);
}
