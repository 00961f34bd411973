import { formatBytes } from "../../shared/text";
import { cacheFolder, cleanCache, describeCache } from "../engine/operations";
import { EXIT, note, print, report } from "./terminal";

interface CacheFlags {
  cacheDir?: string;
  format: "text" | "json";
}

export async function cacheCommand(action: "info" | "dir" | "clean", flags: CacheFlags): Promise<number> {
  const { cacheDir } = flags;
  if (action === "dir" && flags.format === "text") {
    print(`${cacheFolder(cacheDir)}\n`);
    return EXIT.success;
  }
  const cache = describeCache(cacheDir);
  if (action === "clean") {
    await cleanCache(cacheDir);
    note(`Removed ${formatBytes(cache.bytes)} from ${cache.path}.`);
    report(flags, describeCache(cacheDir));
  } else {
    const rows = [...cache.parts, { description: "in all", bytes: cache.bytes }];
    const lines = rows.map(({ description, bytes }) => `${formatBytes(bytes).padStart(9)}  ${description}\n`);
    report(flags, cache, `${cache.path}\n${lines.join("")}`);
  }
  return EXIT.success;
}
