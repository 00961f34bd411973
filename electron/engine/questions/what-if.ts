import { unique } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { type Conflict, newWarnings, versionChanges, type WhatIf, warned } from "../../../shared/model";
import { markerHolds, parseVersion } from "../../../shared/packaging";
import type { UserRequirement } from "../projects";
import { fits, type Resolved, resolve, type SolveOptions, versionsOf } from "../resolve";
import { holdersOf } from "./holders";
import type { Subject } from "./subject";

export interface WhatIfOptions extends SolveOptions {
  /** Gets the solve that has the requirement, if one was needed. */
  onTried?(after: Resolved): void;
}

/**
 * Solves with one more requirement, moving as little else as it can.
 * With `replace`, it takes the place of the user's own lines on that project.
 */
export async function whatIf(
  { baseline, problem }: Subject,
  asked: UserRequirement,
  replace: boolean,
  options: WhatIfOptions,
): Promise<WhatIf> {
  const { name, extras, marker } = asked.requirement;
  const { inputs, target } = problem;
  if (!markerHolds(marker, target.markers)) throw new UnknotError(`${asked.text} does not apply to ${target.label}`);
  const common = { requirement: asked.text, package: name, target: target.label };
  const involvesIt = ({ causes }: Conflict): boolean => causes.some((cause) => cause.package === name);
  const present = baseline.solution.picks.get(name);
  const { conflicts: conflictsBefore } = baseline.resolution;
  const holds =
    fits(name, [asked.requirement], baseline.solution) && extras.every((extra) => present?.extras.includes(extra));
  if (holds && !conflictsBefore.some(involvesIt)) {
    const nothing = { changes: [], conflicts: [], fixes: [], ...warned([]), otherConflicts: conflictsBefore.length };
    return { ...common, ...nothing, status: "met", version: present?.release.version.text };
  }

  const replaced = inputs.requirements.filter((line) => replace && line.requirement.name === name);
  const allExtras = unique([asked, ...replaced].flatMap(({ requirement }) => requirement.extras));
  const requirements = [
    ...inputs.requirements.filter((each) => !replaced.includes(each)),
    { ...asked, verbatim: true, requirement: { ...asked.requirement, extras: allExtras } },
    // As a line of the user's it would be subject to their overrides, so those have to agree.
    ...(baseline.catalog.user.rulebook.apply(asked.requirement).rules.length
      ? [{ ...asked, text: name, requirement: { name, extras: [], specifier: [] } }]
      : []),
  ];
  const versions = new Map([...baseline.solution.picks].map(([each, { release }]) => [each, release.version]));
  const call = { signal: options.signal, onProgress: options.onProgress };
  const after = await resolve(
    { ...problem, inputs: { ...inputs, requirements }, preferences: { versions, upgrade: [name] } },
    {
      ...call,
      fixBudgetMs: options.fixBudgetMs,
      spared: (reason) => "input" in reason && reason.input.origin === asked.origin,
    },
  );
  options.onTried?.(after);
  // What was broken before may move whatever is asked, and that is not this requirement's doing.
  const anyway = conflictsBefore.length ? await resolve({ ...problem, preferences: { versions } }, call) : baseline;
  const versionsAnyway = versionsOf(anyway.solution);

  const conflicts = after.resolution.conflicts.filter(
    (each) => anyway.resolution.status === "resolved" || involvesIt(each),
  );
  const isMet = fits(name, [asked.requirement], after.solution);
  const changes = (isMet ? versionChanges(versionsOf(baseline.solution), versionsOf(after.solution)) : []).filter(
    (change) => change.name === name || change.to !== (versionsAnyway.get(change.name) ?? null),
  );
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
    otherConflicts: after.resolution.conflicts.length - conflicts.length,
    ...warned(newWarnings(baseline.resolution, after.resolution)),
  };
}
