import recorded from "../../../assets/sample.json";
import { parseMetadata } from "../../../shared/packaging";
import type { Opened } from "../../../shared/protocol/api";
import { type PackageSource, recordedSource } from "../index";

/** Two clashes that WinPython met in 2020: datasette caps Jinja2, and astroid caps wrapt. */
export const SAMPLE: Opened = {
  kind: "sample",
  name: "Sample",
  draft: {
    requirements: ["datasette==0.39", "flask==1.1.2", "Jinja2==2.11.2", "pylint==2.4.4", "wrapt==1.12.1"],
    rules: [],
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
