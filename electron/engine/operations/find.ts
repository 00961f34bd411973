// What belongs to a folder's project beside its manifest and lock: its environment and its Python.
import path from "node:path";
import { type FoundProject, type Warning, warningAt } from "../../../shared/model";
import { contains, floorOf, formatSpecifier, parseVersion, type Specifier } from "../../../shared/packaging";
import {
  findProjectEnvironment,
  firstCopies,
  type InstalledPackage,
  type ProjectEnvironment,
  readFolders,
} from "../environments";
import { type Inputs, type Manifest, pythonsOf } from "../projects";
import { displayPath, readTextFile } from "../system";
import type { OpenProject } from "./open";

export const PYTHON_VERSION_FILE = ".python-version";

export const MINORS = Array.from({ length: 25 }, (_, i) => `3.${i + 6}`);

export interface Found {
  project: FoundProject;
  environment?: ProjectEnvironment & { installed: Map<string, InstalledPackage> };
}

type PythonChoice = NonNullable<FoundProject["python"]>;

/** The version as it is or, for one such as 3.12, its first release that is in the range. Undefined if none is. */
export function withinRange(version: string, range: Specifier): string | undefined {
  const [, minor, micro, suffix = ""] = /^(3\.\d+)(\.\d+)?(t)?$/.exec(version) ?? [];
  const candidates = micro ? [micro] : ["", ...Array.from({ length: 40 }, (_, i) => `.${i + 1}`)];
  const fitting = minor && candidates.find((each) => contains(range, parseVersion(minor + each)));
  return minor && fitting !== undefined ? minor + fitting + suffix : undefined;
}

async function pinnedPython(
  { folder, root }: Manifest,
  range: Specifier,
  warnings: Warning[],
): Promise<PythonChoice | undefined> {
  for (const file of [folder, root].map((each) => path.join(each, PYTHON_VERSION_FILE))) {
    const text = await readTextFile(file).catch(() => undefined);
    const written = /^[^\S\r\n]*([^#\s]+)/m.exec(text?.text ?? "")?.[1];
    if (!written || written === "system") continue;
    const [, version, freeThreaded] =
      /^(?:cpython[-@]?|python)?(3\.\d+(?:\.\d+)?)(t|\+freethreaded)?(?:[-/].*)?$/i.exec(written) ?? [];
    const origin = { source: displayPath(file) };
    const choice = version && version + (freeThreaded ? "t" : "");
    if (choice && withinRange(choice, range)) return { version: choice, from: origin.source };
    const cause = version ? `is outside the project's ${formatSpecifier(range)}` : "is no version of CPython 3";
    warnings.push(warningAt(origin, "ignored-input", `${written.slice(0, 60)} ${cause}, and is not used`));
    return undefined;
  }
  return undefined;
}

/** Undefined where the Python that is used unasked will do. */
async function choosePython(
  { engine }: OpenProject,
  inputs: Inputs,
  manifest: Manifest,
  environment?: ProjectEnvironment,
): Promise<PythonChoice | undefined> {
  const declared = pythonsOf(inputs);
  const locked = manifest.lock?.expectations.flatMap(({ python = [], marker }) => (marker ? [] : python)) ?? [];
  // A stale lock may be for other Pythons altogether.
  const range = MINORS.some((each) => withinRange(each, [...declared, ...locked]))
    ? [...declared, ...locked]
    : declared;
  const pinned = await pinnedPython(manifest, declared, inputs.warnings);
  const own = environment?.python;
  const agrees = (version: string): boolean => !pinned || `${version}.`.startsWith(`${pinned.version}.`);
  if (environment && own && withinRange(own, declared) && agrees(own))
    return { version: own, from: pinned?.from ?? displayPath(environment.path) };
  if (!pinned && range.length === 0) return undefined;
  const usual = (await engine.usualInterpreter())?.markers.python_full_version.replace(/[^\d.].*/, "");
  const isUsualFine = usual !== undefined && agrees(usual) && withinRange(usual, range) !== undefined;
  if (pinned)
    return { ...pinned, version: isUsualFine ? usual : (withinRange(pinned.version, range) ?? pinned.version) };
  if (isUsualFine) return undefined;
  const here = (await engine.basePythons()).map(({ version }) => version);
  const fitting = MINORS.filter((each) => withinRange(each, range));
  const minor = fitting.filter((each) => here.includes(each)).at(-1) ?? (floorOf(range) ? fitting[0] : fitting.at(-1));
  const version = minor && withinRange(minor, range);
  const source = declared.length ? manifest.source : manifest.lock?.source;
  return version
    ? { version, from: `the range ${formatSpecifier(declared.length ? declared : range)} in ${source}` }
    : undefined;
}

/** Nothing of the project's is run. */
export async function findAround(project: OpenProject, inputs: Inputs): Promise<Found | undefined> {
  const { manifest } = inputs;
  if (!manifest) return undefined;
  const { source, folder, tool, defaultGroups, lock } = manifest;
  const isNamed = project.launch.python !== undefined;
  const environment = isNamed ? undefined : await findProjectEnvironment(manifest);
  const python =
    isNamed || project.target.python ? undefined : await choosePython(project, inputs, manifest, environment);
  return {
    project: {
      manifest: source,
      folder,
      tool,
      defaultGroups,
      lock: lock?.source,
      environment: environment && displayPath(environment.path),
      python,
    },
    environment: environment && { ...environment, installed: firstCopies(await readFolders(environment.sitePackages)) },
  };
}
