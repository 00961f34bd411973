// An environment that is ready to be tried: a throw-away one, or one that the user has.
import { UnknotError } from "../../../../shared/errors";
import type { Resolution } from "../../../../shared/model";
import { contains, parseVersion } from "../../../../shared/packaging";
import {
  createVenv,
  type InstalledPackage,
  type Interpreter,
  inspectEnvironment,
  openInterpreter,
  ownEnvironment,
} from "../../environments";
import type { Inputs } from "../../projects";
import { isHashMode, type Resolver, type ResolverCall } from "../../resolve";
import { install } from "../install";
import { planInstall } from "../plan-install";
import { ModuleMap } from "./modules";

export interface Site {
  interpreter: Interpreter;
  installed: ReadonlyMap<string, InstalledPackage>;
  /** What the packages declare of each other, whatever the rules say. */
  dependencies: Resolution["dependencies"];
  modules: ModuleMap;
}

export async function readSite(interpreter: Interpreter): Promise<Site> {
  const { installed, resolution } = await inspectEnvironment(interpreter);
  const modules = new ModuleMap(installed.values(), interpreter.searchPath);
  return { interpreter, installed, dependencies: resolution.dependencies, modules };
}

/** Whether a package's own metadata allows the Python that it is tried on. */
export function supportsPython({ installed, interpreter }: Site, name: string): boolean {
  const python = parseVersion(interpreter.markers.python_full_version.replace(/[^\d.].*/, ""));
  return contains(installed.get(name)?.metadata?.requiresPython ?? [], python);
}

/** What to install: the inputs, at the versions that a solve of them has chosen already. */
export interface Chosen {
  inputs: Inputs;
  packages: readonly { name: string; version: string }[];
}

export async function makeSite(
  resolver: Resolver,
  { inputs, packages }: Chosen,
  { base, folder }: { base: Interpreter; folder: string },
  { signal, onProgress, preferences }: ResolverCall,
): Promise<Site> {
  const interpreter = await createVenv(base, folder);
  const versions = new Map(packages.map(({ name, version }) => [name, parseVersion(version)]));
  const call = { signal, onProgress, requiresHashes: isHashMode(inputs) };
  const options = { ...call, preferences: { versions, indexes: preferences?.indexes } };
  const { resolution, job } = await planInstall(resolver, inputs, ownEnvironment(interpreter), {
    ...options,
    downloads: true,
  });
  const moved = resolution.packages.find(({ name, version }) => (versions.get(name)?.text ?? version) !== version);
  if (!job || moved) {
    await job?.unpacked?.close();
    const cause = moved ? `it would get ${moved.name} ${moved.version}` : resolution.conflicts[0]?.title;
    throw new UnknotError(`the chosen releases cannot be installed for ${base.executable}: ${cause}`);
  }
  await install(resolver, { ...job, isThrowaway: true, neverLinks: true }, call);
  // An editable's .pth file has added to where it looks.
  const hasEditable = job.changes.some(({ file }) => file.source?.editable);
  return readSite(hasEditable ? await openInterpreter(interpreter.executable) : interpreter);
}
