import path from "node:path";
import { onTestFinished, vi } from "vitest";
import { Engine, openProject, resolveProject } from "../../electron/engine/operations";
import { need, scratch } from "../support/context";

export const LINUX = { python: "3.12", platform: "linux" };

export const INDEX = {
  base: { 1: ["lib<2"], 2: ["lib>=2,<3"], 3: ["lib>=3"] },
  old: { 1: ["lib<2"] },
  lib: { 1: [], 2: [], 3: [] },
  fast: { 1: [] },
  win: { 1: [] },
  lint: { 1: [], 2: [] },
  acme: { 9: [] },
  check: { 1: { extras: ["x"], requires: ['fast; extra == "x"', 'win; sys_platform == "win32"'] } },
};

export function setVariables(variables: Record<string, string>) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

/** Resolves as the terminal does, with an empty cache and no build. */
export async function solve({ offline = false, flags = {}, call = {}, ...launch }) {
  const engine = new Engine({ cacheDir: scratch(), backoffMs: 1, offline });
  onTestFinished(() => engine.close());
  return resolveProject(
    await openProject(engine, { ...launch, flags: { target: LINUX, "no-build": true, ...flags } }),
    call,
  );
}

/** -r for the first of these files. */
export function solveFile(files: Record<string, string>, flags = {}, more = {}) {
  return solve({
    flags: { "requirement-files": [path.join(scratch(files), Object.keys(files)[0])], ...flags },
    ...more,
  });
}

export const project = (name: string, dependencies: string[], rest = "") =>
  `[project]\nname = "${name}"\nversion = "1"\nrequires-python = ">=3.8"\ndependencies = ${JSON.stringify(dependencies)}\n${rest}\n`;

export const edges = ({ dependencies }) =>
  dependencies.map(
    ({ from, to, specifier, isLockEntry }) => `${from ?? (isLockEntry ? "lock" : "you")} → ${to}${specifier}`,
  );

/** For the real uv, which has to read the project's settings and must ask no other index than this one. */
export const uvVariables = (context, index: string) => ({
  ...process.env,
  UV_NO_CONFIG: undefined,
  XDG_CONFIG_HOME: scratch(),
  UV_DEFAULT_INDEX: index,
  UV_PYTHON: need(context, "python"),
  UV_PYTHON_DOWNLOADS: "never",
  UV_NO_CACHE: "1",
});
