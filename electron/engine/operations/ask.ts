// Questions about a project's resolution, or about an environment as it is installed.

import { present } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import {
  Graph,
  type Outdated,
  type PackageFacts,
  type RuleEffect,
  type WhatIf,
  type Withdrawn,
} from "../../../shared/model";
import { parseVersion } from "../../../shared/packaging";
import { metadataByName } from "../environments";
import { everyLock, gatherInputs, inputsForTarget } from "../projects";
import {
  declaredFacts,
  environmentSubject,
  outdated,
  packageFacts,
  resolutionSubject,
  ruleEffects,
  type Subject,
  type WhatIfOptions,
  whatIf,
  withdrawn,
} from "../questions";
import type { ResolverCall, SolveOptions } from "../resolve";
import { concealAll } from "../system";
import { advisoriesFor } from "./advisories";
import { choose, withProblem } from "./choose";
import type { OpenProject } from "./open";
import { statusOf } from "./status";

/** Answers from the project's latest solve, if it has one. `onSolved` gets what the answer is about. */
function ask<T>(
  project: OpenProject,
  call: ResolverCall,
  answer: (subject: Subject, scoped: SolveOptions) => Promise<T>,
): Promise<T> {
  return withProblem(project, call, async (problem, scoped) => {
    const { baseline, choices } = project.known;
    const installed = choices?.inspection && metadataByName(choices.inspection.installed.values());
    const subject = installed
      ? await environmentSubject(problem, installed, scoped)
      : baseline
        ? { problem, baseline }
        : await resolutionSubject(problem, scoped);
    const withStatus = await statusOf(project, problem, call);
    call.onSolved?.({ ...subject.baseline, resolution: withStatus(subject.baseline.resolution) });
    return concealAll(await answer(subject, scoped));
  });
}

/** What `why` searches. For an environment it is what `tree` shows, unless rules or another target alter that. */
export async function askGraph(project: OpenProject, call: ResolverCall): Promise<Graph> {
  const { inspection, inputs } = await choose(project, call);
  const isAsInstalled = inspection && inputs.rules.length + Object.keys(project.target).length === 0;
  if (isAsInstalled) return new Graph(inspection.resolution);
  return ask(project, call, async ({ baseline }) => baseline.resolution).then((resolution) => new Graph(resolution));
}

/** The version that a lock has of a package, even if that is for another extra, group or target. */
export async function askLocked(
  project: OpenProject,
  name: string,
  call: ResolverCall,
): Promise<{ lock: string; version?: string } | undefined> {
  const { inputs } = await choose(project, call);
  return everyLock(inputs).flatMap(({ source, entries }) =>
    entries.flatMap((each) => (each.name === name ? { lock: source, version: each.version } : [])),
  )[0];
}

/** What one more requirement would do. With `replace`, it takes the place of the user's own lines on that project. */
export async function askWhatIf(
  project: OpenProject,
  requirement: string,
  replace: boolean,
  call: ResolverCall & WhatIfOptions,
): Promise<WhatIf> {
  const origin = { source: "the question" };
  const source = { data: { requirements: [requirement] }, folder: process.cwd(), originOf: () => origin };
  const question = await gatherInputs([source], { isolated: true });
  return ask(project, call, async (subject, scoped) => {
    const [asked] = (await inputsForTarget(question, subject.problem.target, subject.problem.source)).requirements;
    return whatIf(subject, present(asked), replace, scoped);
  });
}

export function askOutdated(project: OpenProject, call: ResolverCall): Promise<Outdated[]> {
  return ask(project, call, outdated);
}

/** What is behind its newest release, and what is withdrawn. */
export function askStanding(
  project: OpenProject,
  call: ResolverCall,
): Promise<{ outdated: Outdated[]; withdrawn: Withdrawn[] }> {
  return ask(project, call, async (subject) => ({
    outdated: await outdated(subject),
    withdrawn: await withdrawn(subject),
  }));
}

export function askRuleEffects(
  project: OpenProject,
  call: ResolverCall,
  onEach?: (soFar: RuleEffect[]) => void,
): Promise<RuleEffect[]> {
  return ask(project, call, (subject, scoped) => ruleEffects(subject, scoped, onEach));
}

/** An installed package's facts come from its own metadata, unless `lookUp` lets the index be asked. */
export async function askFacts(
  project: OpenProject,
  name: string,
  call: ResolverCall & { lookUp?: boolean },
): Promise<PackageFacts> {
  const { environment } = (await choose(project, call)).inspection ?? {};
  const orphans = environment && (await (await import("../install")).orphansWithout(name, environment));
  const facts = { ...(await factsOf(project, name, call)), orphans };
  // The advisories have their own question, which tells of any fault in them.
  const advisories = await advisoriesFor(project, { signal: call.signal, fetchAdvisories: "never" }).catch(
    (error: unknown) => (error instanceof UnknotError ? undefined : Promise.reject(error)),
  );
  if (!advisories) return facts;
  const idsAt = (version: string): string[] =>
    advisories.affecting(name, parseVersion(version)).flatMap(({ id, accepted }) => (accepted ? [] : id));
  return { ...facts, releases: facts.releases.map((each) => ({ ...each, advisories: idsAt(each.version) })) };
}

async function factsOf(
  project: OpenProject,
  name: string,
  call: ResolverCall & { lookUp?: boolean },
): Promise<PackageFacts> {
  const { inspection, target } = await choose(project, call);
  if (!inspection || call.lookUp) return ask(project, call, (subject) => packageFacts(subject, name));
  const { metadata } = inspection.installed.get(name) ?? {};
  const extras = inspection.resolution.packages.find((each) => each.name === name)?.extras ?? [];
  const releases = metadata ? [{ version: metadata.version.text }] : [];
  return { name, releases, ...declaredFacts(metadata, extras, target) };
}
