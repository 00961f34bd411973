// Records the sample's metadata from a folder of real wheels: tsx scripts/record-sample.ts FOLDER
import { readdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { readWheelMetadata, withFileSource } from "../electron/engine/archive";
import { parseWheelName } from "../shared/packaging/filename";
import { parseHeaders } from "../shared/packaging/metadata";

const FIELDS = ["Name", "Version", "Summary", "Requires-Python", "Requires-Dist", "Provides-Extra"];

async function record(folder: string): Promise<void> {
  const releases: string[][] = [];
  for (const filename of (await readdir(folder)).sort()) {
    const { name } = parseWheelName(filename);
    const headers = parseHeaders(
      await withFileSource(path.join(folder, filename), (source) => readWheelMetadata(source, name)),
    );
    releases.push(
      FIELDS.flatMap((field) => (headers.get(field.toLowerCase()) ?? []).map((value) => `${field}: ${value}`)),
    );
  }
  await writeFile(path.join(__dirname, "../assets/sample.json"), `${JSON.stringify(releases, null, 2)}\n`);
}

record(process.argv[2] ?? ".");
