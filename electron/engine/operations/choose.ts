// The one place that decides which indexes, target, lock and environment apply to a project.

import { existsSync } from "node:fs";
import { NeedsConsent, UnknotError } from "../../../shared/errors";
import { contains, formatSpecifier, type MarkerEnvironment, pythonOf, type Target } from "../../../shared/packaging";
import type { CallOptions } from "../../../shared/protocol/api";
import type { EnvironmentChoice, TargetChoice } from "../../../shared/protocol/schemas";
import type { BundleRequest, ChosenCells } from "../bundles";
import {
  chooseTarget,
  type Environment,
  findProjectEnvironment,
  type Inspection,
  type InstalledPackage,
  type Interpreter,
  interpreterLike,
  interpreterTarget,
  locateEnvironment,
  newProjectEnvironment,
  openRecovered,
  ownEnvironment,
  readSitePackages,
  type SitePackages,
  stampOf,
} from "../environments";
import {
  type GatherOptions,
  gatherInputs,
  type Inputs,
  keyringPermission,
  permissionsNeeded,
  pinnedVersions,
  pipConfigIn,
  pythonsOf,
  readLockedVersions,
  repositoryPermission,
  withUpgrades,
} from "../projects";
import type { Preferences, Problem, Resolved, ResolverCall, SolveOptions } from "../resolve";
import { blaming, displayPath } from "../system";
import { type Found, findAround } from "./find";
import { flagSource, type Launch } from "./launch";
import type { OpenProject } from "./open";

export interface FoundTarget extends Pick<Choices, "target" | "inspection"> {
  installed?: SitePackages;
}

/** All that a solve of the project starts from. */
interface Choices {
  inputs: Inputs;
  target: Target;
  preferences: Preferences;
  /** If the subject is an installed environment. */
  inspection?: Inspection;
}

export interface Known {
  /** As they were read. A pipe can be read only once. */
  inputs?: Inputs;
  found?: Promise<Found | undefined>;
  choices?: Choices;
  /** The latest solve, which questions are answered from. */
  baseline?: Resolved;
}

/** A check that throws unless the user has agreed to all that inputs would use of theirs, if consent is needed. */
export async function consentCheckOf(
  { engine, consent, launch }: OpenProject,
  environment = launch.python,
): Promise<GatherOptions["vet"]> {
  if (!consent) return undefined;
  const { flags, isolated } = launch;
  const own = await gatherInputs([flagSource({ flags: { index: flags.index } })], {
    isolated,
    python: () => engine.homeOf(environment),
  });
  const insist = (permissions: string[]): void => {
    const missing = permissions.filter((each) => !consent.allowed.includes(each));
    if (missing.length > 0) throw new NeedsConsent(missing);
  };
  return (inputs) => {
    insist(permissionsNeeded(inputs, own, consent.folder));
    inputs.requireConsentTo = (url) => insist(repositoryPermission(url));
    inputs.requireConsentToKeyring = (origin) => insist(keyringPermission(origin, inputs, own));
  };
}

/** Reads the requirements, rules and indexes. pip's configuration comes first, with the pip.conf of `environment`. */
export async function readInputs(
  project: OpenProject,
  { signal }: CallOptions,
  environment = project.environment ?? project.launch.python,
): Promise<Inputs> {
  const { engine, launch, known } = project;
  if (known.inputs) return known.inputs;
  const vet = await consentCheckOf(project, environment);
  const sources = [...project.sources, { ...flagSource({ flags: {} }), refresh: launch.refresh }];
  const options = { ...project.reading, isolated: launch.isolated, client: engine.client, signal, vet };
  const read = (location?: string): Promise<Inputs> =>
    gatherInputs(sources, { ...options, python: () => engine.homeOf(location) });
  const inputs = await read(environment);
  // Only the manifest shows where a folder's own environment is. Its pip.conf came with the folder, so `vet` sees it as new.
  const isOwnChoice = !launch.isolated && environment === undefined && !process.env.VIRTUAL_ENV;
  const own = isOwnChoice && inputs.manifest ? await findProjectEnvironment(inputs.manifest) : undefined;
  known.inputs = own && existsSync(pipConfigIn(own.path)) ? await read(own.path) : inputs;
  known.inputs.warnings.push(...(project.warnings ?? []));
  return known.inputs;
}

/** What was found, if a folder is the project. */
export async function findProject(project: OpenProject, call: CallOptions): Promise<Found | undefined> {
  if (!project.sources.some(({ data }) => data.manifest !== undefined)) return undefined;
  // This machine's Python answers while the lock is read.
  if (project.launch.python === undefined && !(project.target.python && project.target.platform))
    project.engine.usualInterpreter();
  project.known.found ??= readInputs(project, call).then((inputs) => findAround(project, inputs));
  return project.known.found;
}

/** The project's own choice of target, with the Python that was found for it. */
async function targetChoiceFor(project: OpenProject, call: CallOptions): Promise<TargetChoice> {
  const python = (await findProject(project, call))?.project.python?.version;
  return python ? { ...project.target, python } : project.target;
}

/** The target, and what is installed at the named Python. The engine remembers both until those packages change. */
async function findTarget(project: OpenProject, call: CallOptions): Promise<FoundTarget> {
  const { engine, environment } = project;
  const choice = await targetChoiceFor(project, call);
  const { python } = project.launch;
  if (environment !== undefined) {
    const interpreter = await openRecovered(environment, call);
    const { inspectEnvironment } = await import("../environments");
    return { target: await chooseTarget(choice, interpreter), inspection: await inspectEnvironment(interpreter) };
  }
  const key = JSON.stringify([python, choice]);
  const earlier = engine.targets.get(key);
  if (earlier && earlier.installed?.stamp === (earlier.installed && stampOf(earlier.installed.folders))) return earlier;
  const interpreter = python === undefined ? undefined : await openRecovered(python, call);
  const isFound = project.known.found !== undefined && python === undefined && choice.platform === undefined;
  const needsUsual =
    isFound || (python === undefined && (choice.python === undefined || choice.platform === undefined));
  const usual = needsUsual ? await engine.usualInterpreter() : undefined;
  const isUsual =
    isFound &&
    usual &&
    choice !== project.target &&
    !usual.freeThreaded &&
    usual.markers.python_full_version === choice.python;
  const found = {
    installed: interpreter && (await readSitePackages(ownEnvironment(interpreter))),
    target: await blaming(project.targetOrigin, chooseTarget(isUsual ? {} : choice, interpreter ?? usual)),
  };
  engine.targets.set(key, found);
  return found;
}

/** The versions to keep where they fit: those of an applied upgrade, those of --lock, and last those that are installed. */
async function preferencesOf(
  { lock, earlierOutput, upgrade }: Launch,
  inputs: Inputs,
  markers: MarkerEnvironment,
  installed: InstalledPackage[] = [],
): Promise<Preferences> {
  const file = lock ?? (inputs.manifest?.lock ? undefined : earlierOutput);
  const kept = file === undefined ? undefined : await readLockedVersions(file, markers, inputs.warnings);
  const installedVersions = pinnedVersions([...installed].reverse());
  const versions = withUpgrades(inputs, markers, kept?.versions, installedVersions);
  return { ...upgrade, ...kept, versions, installedVersions };
}

/** For resolving, and for questions. */
export async function choose(project: OpenProject, call: CallOptions): Promise<Choices> {
  const { known, launch } = project;
  if (known.choices) return known.choices;
  // Python answers while the files are read, and a fault in those is told first. A folder's files choose the Python.
  await findProject(project, call);
  const finding = findTarget(project, call);
  finding.catch(() => {});
  const inputs = await readInputs(project, call);
  const { target, installed, inspection } = await finding;
  const packages = installed?.all ?? [...((await findProject(project, call))?.environment?.installed.values() ?? [])];
  known.choices ??= {
    inputs,
    target,
    inspection,
    preferences: await preferencesOf(launch, inputs, target.markers, packages),
  };
  return known.choices;
}

/** For an install. The environment's own Python is the target, whatever the project says. */
export async function chooseForInstall(
  project: OpenProject,
  choice: EnvironmentChoice,
  call: CallOptions,
): Promise<Pick<Choices, "inputs" | "preferences"> & { environment: Environment }> {
  const inputs = await readInputs(project, call, choice.venv ?? choice.python);
  const found = await findProject(project, call);
  const isNamed = Object.values(choice).some((each) => each !== undefined) || process.env.VIRTUAL_ENV;
  const own =
    inputs.manifest && !isNamed
      ? { venv: found?.environment?.path ?? newProjectEnvironment(inputs.manifest) }
      : undefined;
  const environment = await locateEnvironment(
    own ?? choice,
    "create",
    call,
    (await targetChoiceFor(project, call)).python,
  );
  const { markers } = environment.interpreter;
  const range = pythonsOf(inputs);
  if (own && !inputs.ignoreRequiresPython && !contains(range, pythonOf({ markers })))
    throw new UnknotError(
      `${displayPath(environment.path)} has Python ${markers.python_version}, and the project is for ${formatSpecifier(range)}; remove it, or name an environment with --venv`,
    );
  // The plan reads these for itself. Here they only tell which upgrades are spent.
  const installed = inputs.upgrades.length ? (await readSitePackages(environment)).all : [];
  return { inputs, environment, preferences: await preferencesOf(project.launch, inputs, markers, installed) };
}

/** For a trial: the Python that is named, or else one of this machine's that is like the target. */
export async function chooseForTrial(project: OpenProject, call: CallOptions): Promise<Interpreter> {
  if (project.recording) throw new UnknotError("the sample has no real packages, so it cannot be run");
  const { target } = await choose(project, call);
  const named = project.environment ?? project.launch.python ?? target.executable;
  const version = (await targetChoiceFor(project, call)).python ?? target.markers.python_full_version;
  const interpreter = await (named === undefined ? interpreterLike(version) : openRecovered(named, call));
  const refusal = `${target.label} cannot be run`;
  if (!interpreter)
    throw new UnknotError(`${refusal}: no such Python was found on this machine; install it, or name it with --python`);
  const own = interpreterTarget(interpreter);
  const markers = ["python_version", "sys_platform", "platform_machine"] as const;
  if (markers.some((each) => own.markers[each] !== target.markers[each]))
    throw new UnknotError(`${refusal} by ${interpreter.executable}, which is ${own.label}; it can only be read here`);
  if (project.environment === undefined && !interpreter.hasVenv)
    throw new UnknotError(`${interpreter.executable} has no venv module to make a throw-away environment with`);
  return interpreter;
}

/** For bundles. Each flavour on each target has inputs of its own, and may have its own base and lock. */
export async function chooseForBundles(
  project: OpenProject,
  only: ChosenCells,
  call: CallOptions,
): Promise<BundleRequest> {
  const { python, upgrade } = project.launch;
  return {
    ...project,
    target: await targetChoiceFor(project, call),
    readInputs: (sources) => readInputs({ ...project, sources, known: {} }, call),
    interpreter: python === undefined ? undefined : await openRecovered(python, call),
    preferences: upgrade,
    only,
  };
}

/** Runs work on the project as the solver takes it. */
export async function withProblem<T>(
  project: OpenProject,
  call: ResolverCall,
  work: (problem: Problem, scoped: SolveOptions) => Promise<T>,
): Promise<T> {
  const choices = await choose(project, call);
  const options: ResolverCall = {
    ...call,
    lockDepth: call.lockDepth ?? "details",
    preferences: choices.preferences,
    source: project.recording,
  };
  return project.engine.withProblem(choices.inputs, choices.target, options, (problem, scoped) => {
    // Later operations need not look at the unnamed sources again.
    choices.inputs = problem.inputs;
    return work(problem, scoped);
  });
}
