import recorded from "../../assets/sample.json";
import type { Resolution } from "../../shared/model/resolution";
import { parseMetadata } from "../../shared/packaging/metadata";
import type { Target } from "../../shared/packaging/target";
import type { Opened } from "../../shared/protocol/api";
import { recordedSource } from "../engine/index/recording";
import type { Inputs } from "../engine/inputs/inputs";
import { resolve, type SolveOptions } from "../engine/resolve/resolve";

/** Two clashes that WinPython met in 2020: datasette caps Jinja2, and astroid caps wrapt. */
export const SAMPLE: Opened = {
  name: "Sample",
  draft: {
    requirements: ["datasette==0.39", "flask==1.1.2", "Jinja2==2.11.2", "pylint==2.4.4", "wrapt==1.12.1"],
    rules: [],
    target: { python: "3.8", platform: "windows" },
  },
};

export async function resolveSample(inputs: Inputs, target: Target, options: SolveOptions): Promise<Resolution> {
  const source = recordedSource(
    "the sample's recorded metadata",
    recorded.map((lines) => parseMetadata(lines.join("\n"))),
  );
  return (await resolve({ inputs, target, source }, options)).resolution;
}
