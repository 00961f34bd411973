import { unique } from "../../../shared/collections";
import type { WhatIf } from "../../../shared/model/answers";
import { versionChanges } from "../../../shared/model/changes";
import type { Conflict } from "../../../shared/model/resolution";
import { parseVersion } from "../../../shared/packaging/version";
import type { UserRequirement } from "../inputs/inputs";
import { resolve, type SolveOptions } from "../resolve/resolve";
import { fits, versionsOf } from "../resolve/solution";
import { holdersOf } from "./holders";
import type { Subject } from "./subject";

/**
 * Solves with one more requirement, moving as little else as it can.
 * With `replace`, it takes the place of the user's own lines on that project.
 */
export async function whatIf(
  { baseline, problem }: Subject,
  asked: UserRequirement,
  replace: boolean,
  options: SolveOptions,
): Promise<WhatIf> {
  const { name, extras } = asked.requirement;
  const common = { requirement: asked.text, package: name, target: problem.target.label };
  const present = baseline.solution.picks.get(name);
  if (fits(name, [asked.requirement], baseline.solution) && extras.every((extra) => present?.extras.includes(extra))) {
    return { ...common, status: "met", version: present?.release.version.text, changes: [], conflicts: [], fixes: [] };
  }

  const replaced = problem.inputs.requirements.filter((line) => replace && line.requirement.name === name);
  const allExtras = unique([asked, ...replaced].flatMap(({ requirement }) => requirement.extras));
  const line = { ...asked, requirement: { ...asked.requirement, extras: allExtras } };
  const requirements = [...problem.inputs.requirements.filter((each) => !replaced.includes(each)), line];
  const versions = new Map([...baseline.solution.picks].map(([each, { release }]) => [each, release.version]));
  const after = await resolve(
    { ...problem, inputs: { ...problem.inputs, requirements }, preferences: { versions, upgrade: [name] } },
    { ...options, onPartial: undefined, spared: (reason) => "input" in reason && reason.input.origin === asked.origin },
  );

  const isCaused = ({ causes }: Conflict): boolean =>
    causes.some((cause) => "origin" in cause && cause.origin === asked.origin);
  const conflicts = after.resolution.conflicts.filter(
    (each) => isCaused(each) || baseline.resolution.status === "resolved",
  );
  const isMet = fits(name, [asked.requirement], after.solution);
  const changes = isMet ? versionChanges(versionsOf(baseline.solution), versionsOf(after.solution)) : [];
  return {
    ...common,
    status: conflicts.length ? "conflict" : "possible",
    version: isMet ? after.solution.picks.get(name)?.release.version.text : undefined,
    changes: changes.map((change) =>
      change.change === "downgrade" && change.from && change.name !== name
        ? { ...change, heldBy: holdersOf(change.name, parseVersion(change.from), after) }
        : change,
    ),
    conflicts,
    fixes: conflicts.length ? after.resolution.fixes : [],
  };
}
