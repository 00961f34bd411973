import path from "node:path";
import { onTestFinished } from "vitest";
import { Engine } from "../../electron/engine/engine";
import { recordedSource } from "../../electron/engine/index/recording";
import { gatherInputs } from "../../electron/engine/inputs/gather";
import type { ProjectData } from "../../electron/engine/inputs/project-file";
import { resolve } from "../../electron/engine/resolve/resolve";
import { parseMetadata } from "../../shared/packaging/metadata";
import { describedTarget, parsePlatform } from "../../shared/packaging/target";
import { scratch } from "./context";
import { type IndexSpec, metadataOf } from "./wheels";

export const LINUX_312 = describedTarget("3.12", parsePlatform("linux"));

export function inputsOf(data: ProjectData, folder = path.resolve()) {
  return gatherInputs([{ data, folder, originOf: () => ({ source: "the test" }) }]);
}

export function newEngine(options = {}) {
  const engine = new Engine({ cacheDir: scratch(), backoffMs: 1, ...options });
  onTestFinished(() => engine.close());
  return engine;
}

/** Resolves against an index server. */
export async function resolveAt(
  url: string,
  requirements: string[],
  { engine = newEngine(), target = LINUX_312, options = {}, ...data } = {},
) {
  return engine.resolve(await inputsOf({ requirements, index: { url }, ...data }), target, options);
}

export function sourceOf(index: IndexSpec) {
  const texts = Object.entries(index).flatMap(([name, releases]) =>
    Object.entries(releases).map(([version, spec]) =>
      metadataOf(name, version, Array.isArray(spec) ? { requires: spec } : spec),
    ),
  );
  return recordedSource("the test index", texts.map(parseMetadata));
}

/** Resolves against metadata in memory, for tests that are about the solver and not about files. */
export async function resolveIn(index: IndexSpec, requirements: string[], data: ProjectData = {}, options = {}) {
  const inputs = await inputsOf({ requirements, ...data });
  return (
    await resolve({ inputs, target: LINUX_312, source: sourceOf(index), preferences: options.preferences }, options)
  ).resolution;
}

/** "a==1 b==2", or "conflict". */
export function pins({ status, packages }) {
  return status === "resolved" ? packages.map(({ name, version }) => `${name}==${version}`).join(" ") : status;
}
