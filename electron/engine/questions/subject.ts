import { ENVIRONMENT_SOURCE } from "../../../shared/model/resolution";
import { markerHolds } from "../../../shared/packaging/marker";
import type { CoreMetadata } from "../../../shared/packaging/metadata";
import type { Target } from "../../../shared/packaging/target";
import { recordedSource } from "../index/recording";
import type { Problem } from "../resolve/catalog";
import { type Resolved, resolve, type SolveOptions } from "../resolve/resolve";

/** What a question is about. */
export interface Subject {
  /** How things stand. */
  baseline: Resolved;
  /** For asking what else could be. */
  problem: Problem;
}

export async function resolutionSubject(problem: Problem, { signal, onProgress }: SolveOptions): Promise<Subject> {
  return { problem, baseline: await resolve(problem, { signal, onProgress }) };
}

/** An installed environment, taken as a project made of its top-level packages. Its baseline needs no network. */
export async function environmentSubject(
  given: Problem,
  installed: ReadonlyMap<string, CoreMetadata>,
  options: SolveOptions,
): Promise<Subject> {
  const requirements = topLevel(installed, given.target).map((name) => ({
    requirement: { name, extras: [], specifier: [] },
    text: name,
    origin: { source: ENVIRONMENT_SOURCE },
    hashes: [],
  }));
  const problem = { ...given, installed, inputs: { ...given.inputs, requirements } };
  const asItIs = {
    ...problem,
    source: recordedSource(ENVIRONMENT_SOURCE, []),
    inputs: { ...problem.inputs, ignoreRequiresPython: true },
  };
  return { problem, baseline: (await resolutionSubject(asItIs, options)).baseline };
}

/** Those that nothing else needs, and one of each cycle that nothing leads into. */
function topLevel(installed: ReadonlyMap<string, CoreMetadata>, { markers }: Target): string[] {
  const reached = new Set<string>();
  const needed = new Set<string>();
  const visit = (name: string, extra: string): void => {
    if (reached.has(`${name}[${extra}]`)) return;
    reached.add(`${name}[${extra}]`);
    for (const requirement of installed.get(name)?.requires ?? []) {
      if (!markerHolds(requirement.marker, markers, extra)) continue;
      if (requirement.name !== name) needed.add(requirement.name);
      for (const next of ["", ...requirement.extras]) visit(requirement.name, next);
    }
  };
  for (const name of installed.keys()) visit(name, "");
  const roots: string[] = [];
  reached.clear();
  for (const name of [...installed.keys()].sort((a, b) => Number(needed.has(a)) - Number(needed.has(b)))) {
    if (reached.has(`${name}[]`)) continue;
    roots.push(name);
    visit(name, "");
  }
  return roots;
}
