// Solves for an environment that has packages already. A bystander is one that the user's requirements do not reach.
// It joins the solve only once a solution would break it, so an install reads no more of the index than it must.
import { present } from "../../../../shared/collections";
import { displayUrl, ENVIRONMENT_SOURCE, toWarning, withWarnings } from "../../../../shared/model";
import {
  type CoreMetadata,
  declarationsOf,
  parseSpecifier,
  type Requirement,
  type Target,
} from "../../../../shared/packaging";
import type { InstallMode } from "../../../../shared/protocol/schemas";
import {
  EARLIER_INSTALL,
  type InstalledPackage,
  keepableReleases,
  type Notes,
  readDirectOrigin,
  readOrigin,
} from "../../environments";
import type { UserRequirement, UserRule } from "../../projects";
import {
  isHashMode,
  onLock,
  type Problem,
  type Resolved,
  resolve,
  type SolveOptions,
  UserRequirements,
} from "../../resolve";
import { mayBeListed } from "../../system";
import { refusalToRemove } from "../commit/unrecorded";
import { asUnmet, isMet, type PlannedPackage, type State } from "./pip-check";
import type { EnvironmentState } from "./plan";

export async function solveInto(
  given: Problem,
  state: EnvironmentState,
  mode: InstallMode,
  options: SolveOptions,
): Promise<Resolved> {
  const { environment, sitePackages, notes } = state;
  const problem = withInstalled(given, state, mode);
  const first = await resolve(problem, options);
  if (first.resolution.status === "conflict" || mode.ignoreInstalled) return first;
  const { inputs, target } = problem;
  const isExactly = mode.exact || inputs.noDeps || first.catalog.user.isAllLocked;
  const mindsDependents = !isExactly && !mode.breakDependents;

  const bystanders = [...keepableReleases(sitePackages)].filter(([name]) => !first.solution.picks.has(name));
  const accepted = acceptedIn(new Map(bystanders), sitePackages.visible, notes);
  const isFine = (requirement: Requirement, state: State): boolean =>
    isMet(requirement, state) ||
    (accepted.has(requirement) && accepted.get(requirement)?.found === state.get(requirement.name)?.version);
  const wider: Problem = {
    ...problem,
    installed: new Map([
      ...(problem.installed ?? []),
      ...bystanders.map(
        ([name, metadata]) => [name, withoutUnmet(metadata, (each) => isFine(each, sitePackages.visible))] as const,
      ),
    ]),
    bystanders: new Set(bystanders.map(([name]) => name)),
  };
  const lines = new Map<string, UserRequirement>();
  const withLines = (): Problem => ({
    ...wider,
    inputs: {
      ...inputs,
      requirements: [...inputs.requirements, ...lines.values()],
      rules: [...inputs.rules, ...[...accepted.values()].map(({ rule }) => rule)],
    },
  });
  const refusals = new Map<string, Error>();
  for (let resolved = first; ; resolved = await resolve(withLines(), { ...options, fixBudgetMs: 0 })) {
    const { picks } = resolved.solution;
    const after = new Map<string, PlannedPackage>(sitePackages.visible);
    for (const [name, { metadata }] of picks) after.set(name, { name, version: metadata.version.text, metadata });
    const known = lines.size;
    for (const each of sitePackages.own) {
      const { name, metadata } = each;
      const pick = picks.get(name);
      if (!metadata || lines.has(name) || !wider.installed?.has(name) || resolved.catalog.user.isAskedFor(name))
        continue;
      const isAtRisk = pick
        ? !pick.release.distribution.installed
        : mindsDependents && isBroken(metadata, { before: sitePackages.visible, after, target, isFine });
      if (!isAtRisk) continue;
      const refusal = refusalToRemove(each, environment, "replaced");
      if (refusal && pick) refusals.set(name, refusal);
      else if (pick) continue;
      const isFixed = Boolean(refusal || isHashMode(inputs) || readDirectOrigin(each));
      lines.set(name, bystanderLine(metadata, isFixed));
    }
    if (lines.size > known) continue;
    const { conflicts } = resolved.resolution;
    if (conflicts.length === 0) {
      const warnings = [...refusals].map(([name, { message }]) => toWarning("not-removed", message, { package: name }));
      return { ...resolved, resolution: withWarnings(resolved.resolution, warnings) };
    }
    const blocking = conflicts.flatMap(({ causes }) => causes).find((cause) => refusals.has(cause.package));
    if (blocking) throw present(refusals.get(blocking.package));
    return options.fixBudgetMs ? resolve(withLines(), options) : resolved;
  }
}

/** Offers the solver the installed releases that may stay as they are. */
function withInstalled(problem: Problem, { environment, sitePackages }: EnvironmentState, mode: InstallMode): Problem {
  if (mode.ignoreInstalled) return problem;
  const user = new UserRequirements((onLock(problem) ?? problem).inputs, problem.target);
  const installed = keepableReleases(sitePackages);
  const versions = new Map([...installed].map(([name, { version }]) => [name, version]));
  for (const name of versions.keys()) {
    const copy = present(sitePackages.visible.get(name));
    // A dependency that no index could give back is not reinstalled unless it is named.
    const isRenewed =
      mode.forceReinstall &&
      (user.isAskedFor(name) ||
        (sitePackages.own.includes(copy) &&
          !readDirectOrigin(copy) &&
          !refusalToRemove(copy, environment, "replaced")));
    if (isRenewed || isAnotherFile(copy, user)) installed.delete(name);
  }
  const warnings = [...problem.inputs.warnings];
  for (const { name, url } of mode.forceReinstall ? user.roots.map(({ requirement }) => requirement) : []) {
    const copy = sitePackages.visible.get(name);
    const origin = copy && !url && readDirectOrigin(copy);
    if (!origin) continue;
    const text = `To install ${name} again from ${displayUrl(origin.url)}, give that in place of its name`;
    warnings.push(toWarning("origin", text, { package: name }));
  }
  return {
    ...problem,
    inputs: { ...problem.inputs, warnings },
    installed,
    preferences: { ...problem.preferences, installedVersions: versions },
  };
}

/** Whether its record shows that it came from none of the files that a lock or a --hash allows. */
function isAnotherFile(installed: InstalledPackage, user: UserRequirements): boolean {
  const locked = user.rootsOn(installed.name).flatMap((root) => root.locked ?? []);
  const { hashes } = user.termsFor(installed.name);
  const origin = locked.length + hashes.length > 0 ? readOrigin(installed) : undefined;
  if (!origin) return false;
  const { sha256, kind } = origin;
  if (!sha256) return kind !== "index" && kind !== "archive";
  const isLocked = locked.some(({ file }) => (file?.hashes.sha256?.toLowerCase() ?? sha256) === sha256);
  return (locked.length > 0 && !isLocked) || !mayBeListed({ sha256 }, hashes);
}

/** Drops the requirements that are unmet already, so that they cannot block an unrelated install. */
function withoutUnmet(metadata: CoreMetadata, isFine: (requirement: Requirement) => boolean): CoreMetadata {
  return { ...metadata, requiresPython: [], requires: metadata.requires.filter(isFine) };
}

type Accepted = Map<Requirement, { found: string; rule: UserRule }>;

/** The declarations that an earlier install overruled in favour of what is installed, each as a rule that says so. */
function acceptedIn(bystanders: ReadonlyMap<string, CoreMetadata>, state: State, notes: Notes): Accepted {
  const accepted: Accepted = new Map();
  for (const { from, fromVersion, requirement, found } of notes.accepted) {
    const declared = bystanders.get(from)?.requires.filter((each) => asUnmet(each) === requirement) ?? [];
    for (const each of declared) {
      if (!found || state.get(from)?.version !== fromVersion || state.get(each.name)?.metadata?.version.text !== found)
        continue;
      const rule = {
        kind: "relax",
        requirement: `${each.name}==${found}`,
        from,
        when: `==${fromVersion}`,
        reason: EARLIER_INSTALL,
      } as const;
      accepted.set(each, { found, rule: { rule, origin: { source: ENVIRONMENT_SOURCE } } });
    }
  }
  return accepted;
}

interface Comparison {
  before: State;
  after: State;
  target: Target;
  isFine(requirement: Requirement, state: State): boolean;
}

/** Whether something that it needs is there before and not after, counting the extras that it asks for. */
function isBroken(metadata: CoreMetadata, { before, after, target, isFine }: Comparison): boolean {
  const works = (requirement: Requirement, state: State, seen = new Set<Requirement>()): boolean => {
    if (seen.has(requirement)) return true;
    seen.add(requirement);
    const found = state.get(requirement.name)?.metadata;
    const added = requirement.extras.flatMap((extra) => (found ? declarationsOf(found, extra, target) : []));
    return isFine(requirement, state) && added.every((each) => works(each, state, seen));
  };
  return declarationsOf(metadata, "", target).some((each) => !works(each, after) && works(each, before));
}

/** Requires a bystander at its version or later. Otherwise an ancient release with no caps would pass for a fix. */
function bystanderLine({ name, version }: CoreMetadata, isFixed: boolean): UserRequirement {
  const range = isFixed ? `==${version.text}` : `>=${version.text.replace(/\+.*/, "")}`;
  return {
    requirement: { name, extras: [], specifier: parseSpecifier(range, "lenient") },
    text: name + range,
    origin: { source: ENVIRONMENT_SOURCE },
    hashes: [],
    verbatim: true,
    bystander: true,
  };
}
