import path from "node:path";
import { onTestFinished } from "vitest";
import { locateEnvironment } from "../../electron/engine/environments";
import { recordedSource } from "../../electron/engine/index";
import { install, planInstall } from "../../electron/engine/install";
import { Engine, resolveProject } from "../../electron/engine/operations";
import { gatherInputs, type ProjectData } from "../../electron/engine/projects";
import { isHashMode, resolve } from "../../electron/engine/resolve";
import { warned } from "../../shared/model/warning";
import { parseMetadata } from "../../shared/packaging/metadata";
import { describedTarget, parsePlatform } from "../../shared/packaging/target";
import { scratch } from "./context";
import { type IndexSpec, metadataOf } from "./wheels";

export const LINUX_312 = describedTarget("3.12", parsePlatform("linux"));

export function inputsOf(data: ProjectData, folder = path.resolve()) {
  return gatherInputs([{ data, folder, originOf: () => ({ source: "the test" }) }]);
}

/** An engine that takes inputs and a target as they are, where the fronts would open a project. */
export function newEngine(options = {}) {
  const engine = new Engine({ cacheDir: scratch(), backoffMs: 1, ...options });
  onTestFinished(() => engine.close());
  return {
    client: engine.client,
    resolve: (inputs, target, { preferences, ...call } = {}) =>
      resolveProject({ engine, known: { choices: { inputs, target, preferences } } }, call),
    review: async (inputs, choice, call = {}) =>
      planInstall(engine, inputs, await locateEnvironment(choice, "create"), {
        ...call,
        requiresHashes: isHashMode(inputs),
      }),
    install: (job, call = {}) => install(engine, job, call).then((warnings) => warned(warnings).warnings),
  };
}

/** Resolves against an index server. */
export async function resolveAt(
  url: string,
  requirements: string[],
  { engine = newEngine(), target = LINUX_312, options = {}, ...data } = {},
) {
  return engine.resolve(await inputsOf({ requirements, index: { url }, ...data }), target, options);
}

function sourceOf(index: IndexSpec) {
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
