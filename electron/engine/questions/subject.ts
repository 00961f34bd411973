import { ENVIRONMENT_SOURCE } from "../../../shared/model";
import type { CoreMetadata } from "../../../shared/packaging";
import { walkInstalled } from "../environments";
import { recordedSource } from "../index";
import { type Problem, type Resolved, resolve, type SolveOptions } from "../resolve";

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

/** An installed environment, taken as a project made of its top-level packages. */
export function environmentProblem(given: Problem, installed: ReadonlyMap<string, CoreMetadata>): Problem {
  const requirements = walkInstalled(installed, given.target).topLevel.map((name) => ({
    requirement: { name, extras: [], specifier: [] },
    text: name,
    origin: { source: ENVIRONMENT_SOURCE },
    hashes: [],
  }));
  return { ...given, installed, inputs: { ...given.inputs, requirements } };
}

/** Its baseline needs no network. */
export async function environmentSubject(
  given: Problem,
  installed: ReadonlyMap<string, CoreMetadata>,
  options: SolveOptions,
): Promise<Subject> {
  const problem = environmentProblem(given, installed);
  const asItIs = {
    ...problem,
    source: recordedSource(ENVIRONMENT_SOURCE, []),
    inputs: { ...problem.inputs, ignoreRequiresPython: true },
  };
  return { problem, baseline: (await resolutionSubject(asItIs, options)).baseline };
}
