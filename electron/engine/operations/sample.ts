import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { gunzipSync } from "node:zlib";
import recorded from "../../../assets/sample.json";
import { parseMetadata } from "../../../shared/packaging";
import type { Opened } from "../../../shared/protocol/api";
import { type PackageSource, recordedSource } from "../index";
import type { CodeRecord } from "../verify";

/**
 * Two clashes that WinPython met in 2020: datasette caps Jinja2, and astroid caps wrapt.
 * Two more are overruled already. With one of those rules, botocore cannot be imported.
 */
export const SAMPLE: Opened = {
  kind: "sample",
  name: "Sample",
  draft: {
    requirements: [
      "datasette==0.39",
      "flask==1.1.2",
      "Jinja2==2.11.2",
      "pylint==2.4.4",
      "wrapt==1.12.1",
      "botocore==1.29.31",
      "urllib3==2.2.3",
      "mccabe==0.7.0",
    ],
    rules: [
      { kind: "relax", requirement: "mccabe>=0.6,<0.8", from: "pylint" },
      { kind: "relax", requirement: "urllib3>=1.25.4,<2.3", from: "botocore" },
    ],
    target: { python: "3.8", platform: "windows" },
  },
  files: [],
  stamp: "",
};

export function sampleSource(): PackageSource {
  return recordedSource(
    "the sample's recorded metadata",
    recorded.map((lines) => parseMetadata(lines.join("\n"))),
  );
}

/** The build puts the recording beside the bundles. */
export function sampleCode(): Record<string, CodeRecord> {
  const name = "sample-code.json.gz";
  const beside = path.join(__dirname, name);
  const file = existsSync(beside) ? beside : path.join(__dirname, "../../../assets", name);
  return JSON.parse(gunzipSync(readFileSync(file)).toString());
}
