import { getOrCreate } from "../../../../shared/collections";
import { describeOrigin, displayUrl, parseRule } from "../../../../shared/model";
import {
  compareVersions,
  markerHolds,
  parseLocation,
  parseVersion,
  type Requirement,
} from "../../../../shared/packaging";
import { type Distribution, indexKey } from "../../index";
import {
  type Inputs,
  isLockedFrom,
  type KeptLock,
  type LockEntry,
  lineOf,
  lockRoots,
  meets,
  reach,
  UNKNOWN_VERSION,
  type UserRequirement,
  versionOf,
} from "../../projects";
import { blamedOn, conceal, publicRequirement } from "../../system";
import type { Problem } from "../catalog/problem";
import type { Acceptance } from "../catalog/rulebook";
import { UserRequirements } from "../catalog/user-requirements";

export interface Coverage {
  /** What the inputs ask for and the lock does not have, in phrases. */
  gaps: string[];
  /** Those that the inputs lead to. */
  entries: LockEntry[];
}

/** Inputs that have a kept lock are for one target, and never change. */
const coverages = new WeakMap<Inputs, Coverage>();

export function coverageOf(kept: KeptLock, problem: Problem): Coverage {
  return getOrCreate(coverages, problem.inputs, () => walk(kept, problem));
}

function walk({ lock, chosen, unfit }: KeptLock, { inputs, target }: Pick<Problem, "inputs" | "target">): Coverage {
  const user = new UserRequirements(inputs, target);
  const gaps = new Set(unfit ? [unfit] : []);
  const roots = new Map(user.roots.map((root) => [root.requirement, root]));
  const isTheTools = ({ origin: { source } }: UserRequirement): boolean =>
    source === inputs.manifest?.source || source.endsWith(lock.source);
  // A lock leaves out what adds nothing. That is no gap unless the tool has yet to see the line that asks for it.
  const isStrict =
    lock.stale.length > 0 || user.roots.some((root) => root.requirement.extras.length > 0 && !isTheTools(root));
  const fits = (entry: LockEntry, each: Acceptance): boolean =>
    each.url ? isLockedFrom(each.url, entry) : meets(entry, each);

  function find(requirement: Requirement, declarer?: LockEntry): LockEntry | undefined {
    const { name, extras } = requirement;
    const version = declarer && (versionOf(declarer) ?? parseVersion(UNKNOWN_VERSION));
    const root = roots.get(requirement);
    const { accepts } = root ?? user.rulebook.apply(requirement, version && { name: declarer.name, version });
    const entry = name === lock.own?.name ? lock.own : chosen.get(name);
    if (accepts.length === 0 || (entry && entry === lock.own)) return accepts.length ? entry : undefined;
    const gap = (rest: string): unknown =>
      gaps.add(
        `${root ? `${describeOrigin(root.origin)} asks for ${root.text}` : `${declarer?.name} needs ${publicRequirement(requirement)}`}, ${rest}`,
      );
    if (!entry) {
      if (root || isStrict) gap("which is not in the lock");
      return undefined;
    }
    const has = `the lock has ${entry.url ? `it from ${displayUrl(conceal(entry.url))}` : entry.version}`;
    const tie = user.tieOf(name);
    const lacking = root && isStrict && lock.hasEdges ? extras.find((extra) => !entry.needs?.(extra)) : undefined;
    const hasLostUrl = root && isStrict && entry.url && !user.limitsOn(name).some(({ url }) => url);
    if (hasLostUrl || !accepts.some((each) => fits(entry, each))) gap(`and ${has}`);
    else if (lacking) gap(`and the lock does not have its extra ${lacking}`);
    else if (!user.narrowingsOn(name).every((each) => fits(entry, each)))
      gaps.add(`${name} is constrained, and ${has}`);
    else if (tie && entry.index && indexKey(tie.url) !== indexKey(entry.index))
      gaps.add(`${name} is tied to another index than it was locked from`);
    return entry;
  }
  const reached = reach([...roots.keys()], target.markers, find).filter((entry) => entry !== lock.own);
  return { gaps: [...gaps], entries: lock.hasEdges ? reached : [...chosen.values()] };
}

/** The problem with these entries as its only answer. The user's lines and rules stay to draw the graph. */
export function heldTo(entries: readonly LockEntry[], problem: Problem): Problem {
  const { inputs, target } = problem;
  const lines = inputs.requirements.filter(({ requirement }) => markerHolds(requirement.marker, target.markers));
  const toLine = (entry: LockEntry): UserRequirement => {
    try {
      // Listing its files takes most of the time, and the first graph does without them.
      const isBare = problem.lockUse?.depth === "as-written" && entry.version !== undefined;
      return { ...lineOf(isBare ? { ...entry, files: undefined } : entry), verbatim: true };
    } catch (error) {
      throw blamedOn(entry.origin, error);
    }
  };
  const requirements = [...lockRoots(lines, entries), ...entries.map(toLine)];
  const rules = inputs.rules.filter(({ rule }) => rule.kind !== "constrain" && !parseRule(rule).subject.url);
  return { ...problem, inputs: { ...inputs, requirements, constraints: [], rules, kept: undefined } };
}

/** Whether the project's lock meets all the inputs, and nothing is to be upgraded. */
export function isCoveredByLock(problem: Problem): boolean {
  const { inputs, preferences: { strategy = "to-satisfy-only", upgrade = [], versions = new Map() } = {} } = problem;
  const { kept, locks, noDeps } = inputs;
  const isAsLocked =
    locks.length === 0 && !noDeps && strategy === "to-satisfy-only" && upgrade.length + versions.size === 0;
  return kept !== undefined && isAsLocked && coverageOf(kept, problem).gaps.length === 0;
}

/** The problem held to its project's lock, if that covers it. */
export function onLock(problem: Problem): Problem | undefined {
  const { kept } = problem.inputs;
  return kept && isCoveredByLock(problem) ? heldTo(coverageOf(kept, problem).entries, problem) : undefined;
}

/** Whether the locked version or repository is now another file or commit. */
export function hasOtherFiles(entry: LockEntry, { file, version }: Distribution): boolean {
  const commit = file?.source && "commit" in file.source ? file.source.commit : undefined;
  if (entry.url) return commit !== undefined && commit !== parseLocation(entry.url).revision;
  const { sha256 } = file?.hashes ?? {};
  const isSameVersion = compareVersions(versionOf(entry) ?? version, version) === 0;
  return Boolean(isSameVersion && sha256 && entry.hashes?.length && !entry.hashes.includes(`sha256:${sha256}`));
}
