// Records the sample's metadata and summaries of its code, from a folder of real wheels: tsx scripts/record-sample.ts FOLDER
import "./raw-imports";
import { readdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { readWheelMetadata, withFileSource } from "../electron/engine/archive";
import { fileAt, IndexClient } from "../electron/engine/index";
import { withScope, withTemporaryFolder } from "../electron/engine/system";
import { type Chosen, CodeReader, type CodeRecord, needsOf } from "../electron/engine/verify";
import {
  compareVersions,
  describedTarget,
  parseHeaders,
  parseMetadata,
  parsePlatform,
  parseVersion,
  parseWheelName,
} from "../shared/packaging";

const FIELDS = ["Name", "Version", "Summary", "Requires-Python", "Requires-Dist", "Provides-Extra"];
const target = describedTarget("3.8", parsePlatform("windows"));
const asset = (name: string): string => path.join(__dirname, "../assets", name);

async function record(folder: string): Promise<void> {
  const releases: string[][] = [];
  const chosen: Chosen[] = [];
  for (const filename of (await readdir(folder)).sort()) {
    const { name, version } = parseWheelName(filename);
    const wheel = path.resolve(folder, filename);
    const text = await withFileSource(wheel, (source) => readWheelMetadata(source, name));
    const headers = parseHeaders(text);
    releases.push(
      FIELDS.flatMap((field) => (headers.get(field.toLowerCase()) ?? []).map((value) => `${field}: ${value}`)),
    );
    const needs = needsOf(parseMetadata(text), [], target);
    chosen.push({ name, version: version.text, needs, file: fileAt(pathToFileURL(wheel)) });
  }
  await writeFile(asset("sample.json"), `${JSON.stringify(releases, null, 2)}\n`);
  await writeFile(asset("sample-code.json.gz"), gzipSync(JSON.stringify(await codeOf(chosen)), { level: 9 }));
}

/** Reads the oldest releases together and then the newest, which asks for all that the sample can come to need. */
function codeOf(chosen: Chosen[]): Promise<Record<string, CodeRecord>> {
  const oldestFirst = chosen.sort((a, b) => compareVersions(parseVersion(a.version), parseVersion(b.version)));
  return withTemporaryFolder((cacheDir) =>
    withScope(undefined, async (signal) => {
      const reader = new CodeReader({ client: new IndexClient({ cacheDir }), target, signal });
      const quoted = new Set<string | undefined>();
      for (const order of [oldestFirst, [...oldestFirst].reverse()]) {
        const { packages } = await reader.read(new Map(order.map((each) => [each.name, each])));
        for (const { source } of packages.flatMap(({ findings }) => findings)) quoted.add(source);
      }
      const opened = await Promise.all(reader.opened.values());
      const records = Object.fromEntries(opened.map(({ name, version, record }) => [`${name} ${version}`, record]));
      // Of the packages' own text, only the lines that findings quote are kept.
      return JSON.parse(
        JSON.stringify(records, (key, value) => (key === "source" && !quoted.has(value) ? undefined : value)),
      );
    }),
  );
}

record(process.argv[2] ?? ".");
