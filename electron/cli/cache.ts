import { formatBytes } from "../../shared/text";
import { cacheFolder, cleanCache, describeCache } from "../engine/operations";
import { EXIT, note, print, toJson } from "./terminal";

interface CacheFlags {
  cacheDir?: string;
  format: "text" | "json";
}

export async function cacheCommand(
  action: "info" | "dir" | "clean",
  { cacheDir, format }: CacheFlags,
): Promise<number> {
  if (action === "dir" && format === "text") {
    print(`${cacheFolder(cacheDir)}\n`);
    return EXIT.success;
  }
  const report = describeCache(cacheDir);
  if (action === "clean") {
    await cleanCache(cacheDir);
    note(`Removed ${formatBytes(report.bytes)} from ${report.path}.`);
  }
  if (format === "json") print(toJson({ schema: 1, ...(action === "clean" ? describeCache(cacheDir) : report) }));
  else if (action === "info") {
    const rows = [...report.parts, { description: "in all", bytes: report.bytes }];
    print(
      [
        report.path,
        ...rows.map(({ description, bytes }) => `${formatBytes(bytes).padStart(9)}  ${description}`),
        "",
      ].join("\n"),
    );
  }
  return EXIT.success;
}
