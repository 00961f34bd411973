// Which versions an upgrade starts from, and which of a project's lines are its lock and not its requirements.
import path from "node:path";
import { present } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { ENVIRONMENT_SOURCE, SEEDS, toWarning, type UpgradeStart, type Warning } from "../../../shared/model";
import { type CoreMetadata, formatRequirement, isPin, markerHolds, type Version } from "../../../shared/packaging";
import { type Inspection, metadataByName } from "../environments";
import { type Inputs, isOnServer, locate, pinnedVersions, type UserRequirement } from "../projects";
import { type Problem, resolveAsGiven, type SolveOptions } from "../resolve";
import { displayPath, statOf } from "../system";
import type { Start } from "../upgrade";
import { findProject } from "./choose";
import type { OpenProject } from "./open";

export interface FoundStart extends Start {
  place: UpgradeStart;
  warnings: Warning[];
}

export async function startOf(project: OpenProject, given: Problem, call: SolveOptions): Promise<FoundStart> {
  // A lock's own record of what its entries need says too little about other releases.
  const problem = { ...given, lockUse: undefined };
  const { inputs, preferences = {} } = problem;
  const inspection = project.known.choices?.inspection;
  if (inspection) return fromEnvironment(inspection, problem);

  const solved = async (place: UpgradeStart, changed: Partial<Problem>): Promise<FoundStart> => {
    const whole = { ...problem, ...changed };
    const { solution } = await resolveAsGiven(whole, { signal: call.signal, onProgress: call.onProgress });
    const metadata = new Map([...solution.picks].map(([name, pick]) => [name, pick.metadata]));
    return { place, problem: whole, metadata, warnings: [] };
  };
  const list = soleList(project, inputs);
  const fromLock = (source: string): Promise<FoundStart> => {
    const own = new Set(source === list ? inputs.requirements : []);
    const isOfLock = (line: UserRequirement): boolean =>
      line.entry !== undefined || own.has(line) || path.relative(line.origin.source, source) === "";
    const pins = pinsAmong([...inputs.requirements, ...inputs.constraints].filter(isOfLock), problem);
    const versions = new Map([...pins, ...(preferences.versions ?? [])]);
    return solved(
      { kind: "lock", path: source },
      { inputs: unpinned(inputs, isOfLock), preferences: { versions, indexes: preferences.indexes } },
    );
  };

  const { lock } = project.launch;
  if (lock !== undefined && !preferences.versions?.size)
    throw new UnknotError(`${lock} pins no package for ${problem.target.label}, so there is nothing to start from`);
  if (lock !== undefined) return fromLock(displayPath(path.resolve(lock)));
  if (inputs.kept)
    return solved({ kind: "lock", path: inputs.kept.lock.source }, { preferences: { versions: preferences.versions } });
  if (inputs.locks[0]) return fromLock(inputs.locks[0].source);
  const isPinned = inputs.requirements.every(({ requirement: { url, specifier } }) => url || isPin(specifier));
  const frozen = list !== undefined && isPinned ? await fromLock(list) : undefined;
  // Pins of only the direct requirements are the user's considered choice, and no lock.
  const listed = new Set([...SEEDS, ...inputs.requirements.map(({ requirement }) => requirement.name)]);
  if (frozen && [...frozen.metadata.keys()].every((name) => listed.has(name))) return frozen;

  const { versions, installedVersions } = preferences;
  const environment = project.launch.python ?? (await findProject(project, call))?.project.environment;
  const current = await solved({ kind: "resolution" }, { preferences: { versions, installedVersions } });
  const warnings = await compiledBeside(inputs);
  if (environment !== undefined && [...current.metadata.keys()].some((name) => installedVersions?.has(name)))
    return { ...current, place: { kind: "environment", path: environment }, warnings };
  return { ...current, problem: { ...problem, preferences: { versions: versionsIn(current.metadata) } }, warnings };
}

/** Nothing leaves an environment because another package stops needing it, so all that is installed is asked for. */
function fromEnvironment({ installed, resolution }: Inspection, problem: Problem): FoundStart {
  const metadata = metadataByName(installed.values());
  const origin = { source: ENVIRONMENT_SOURCE };
  const packages = resolution.packages.filter(({ name }) => metadata.has(name));
  const requirements = packages.map(
    ({ name, requested }): UserRequirement => ({
      requirement: { name, extras: [], specifier: [] },
      text: name,
      origin,
      hashes: [],
      entry: requested ? undefined : { name, origin },
    }),
  );
  const unlisted = packages.filter(({ installation }) => (installation?.origin?.kind ?? "index") !== "index");
  return {
    place: { kind: "environment", path: present(resolution.environment) },
    problem: {
      ...problem,
      inputs: { ...problem.inputs, requirements },
      preferences: { versions: versionsIn(metadata) },
    },
    metadata,
    unlisted: new Set(unlisted.map(({ name }) => name)),
    warnings: [],
  };
}

function versionsIn(metadata: ReadonlyMap<string, CoreMetadata>): Map<string, Version> {
  return new Map([...metadata].map(([name, { version }]) => [name, version]));
}

function pinsAmong(lines: readonly UserRequirement[], { target }: Problem): Map<string, Version> {
  return pinnedVersions(
    lines.flatMap(({ requirement: { name, specifier, marker }, isLockRoot }) =>
      !isLockRoot && isPin(specifier) && markerHolds(marker, target.markers)
        ? { name, version: specifier.find(({ operator }) => operator.startsWith("=="))?.text.replace(/^=+/, "") }
        : [],
    ),
  );
}

/** The one list that the project names, if all its requirements are in that or in those that it includes. */
function soleList({ sources }: OpenProject, { requirements }: Inputs): string | undefined {
  const [file, ...others] = sources.flatMap(({ data, folder }) =>
    [data.manifest ?? [], data["requirement-files"] ?? []].flat().map((each) => locate(each, folder)),
  );
  const isInList = ({ origin: { source, line } }: UserRequirement): boolean =>
    line !== undefined && !isOnServer(source) && !/\.(?:toml|cfg|py|in|ya?ml)$|Pipfile$/i.test(source);
  return file !== undefined && others.length === 0 && requirements.every(isInList) ? displayPath(file) : undefined;
}

/**
 * A lock's lines become bare names. None is left out unless a manifest says what is wanted: the user's own code may
 * import any of them.
 */
function unpinned(inputs: Inputs, isOfLock: (line: UserRequirement) => boolean): Inputs {
  const hasRoots =
    inputs.requirements.some(({ isLockRoot }) => isLockRoot) && inputs.locks.every(({ hasEdges }) => hasEdges);
  const isMovable = (line: UserRequirement): boolean => isOfLock(line) && isPin(line.requirement.specifier);
  const requirements = inputs.requirements.flatMap((line): UserRequirement[] => {
    if (line.isLockRoot) return [{ ...line, isLockRoot: undefined, verbatim: undefined }];
    if (!isMovable(line)) return [line];
    if (line.entry && hasRoots) return [];
    const requirement = { ...line.requirement, specifier: [] };
    const entry = { name: requirement.name, origin: line.origin };
    return [{ ...line, requirement, text: formatRequirement(requirement), hashes: [], locked: undefined, entry }];
  });
  const constraints = inputs.constraints.filter((line) => !isMovable(line));
  return { ...inputs, requirements, constraints, locks: [], requireHashes: false };
}

/** pip-tools keeps requirements.txt beside requirements.in. Only what is named counts, so say so. */
async function compiledBeside({ requirements }: Inputs): Promise<Warning[]> {
  const compiled = requirements
    .find(({ origin }) => origin.source.endsWith(".in"))
    ?.origin.source.replace(/in$/, "txt");
  if (compiled === undefined || !(await statOf(compiled))) return [];
  return [toWarning("unused-lock", `${compiled} is not in use. To start from its versions, add --lock ${compiled}`)];
}
