// The one place that decides which indexes, target, lock and environment apply to a project.

import { NeedsConsent } from "../../../shared/errors";
import type { Resolution } from "../../../shared/model/resolution";
import type { Target } from "../../../shared/packaging/target";
import type { CallOptions } from "../../../shared/protocol/api";
import type { EnvironmentChoice } from "../../../shared/protocol/schemas";
import type { BundleRequest } from "../bundles";
import {
  chooseTarget,
  type Environment,
  type Inspection,
  inspectEnvironment,
  locateEnvironment,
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
  permissionsNeeded,
  pinnedVersions,
  readLockedVersions,
  repositoryPermission,
} from "../projects";
import type { Preferences, Problem, Resolved, ResolverCall, SolveOptions } from "../resolve";
import { blamedOn } from "../system";
import { flagSource, type Launch } from "./launch";
import type { OpenProject } from "./open";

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
  choices?: Choices;
  /** The latest solve, which questions are answered from. */
  baseline?: Resolved;
}

/** Throws unless the user has agreed to all that these inputs would use of theirs. Undefined if no consent is needed. */
export async function consentCheckOf(
  { consent, launch }: OpenProject,
  environment = launch.python,
): Promise<GatherOptions["vet"]> {
  if (!consent) return undefined;
  const own = await gatherInputs([flagSource({ flags: { index: launch.flags.index } })], {
    isolated: launch.isolated,
    environment,
  });
  const insist = (permissions: string[]): void => {
    const missing = permissions.filter((each) => !consent.allowed.includes(each));
    if (missing.length > 0) throw new NeedsConsent(missing);
  };
  return (inputs) => {
    insist(permissionsNeeded(inputs, own, consent.folder));
    inputs.requireConsentTo = (url) => insist(repositoryPermission(url));
  };
}

/** Reads the requirements, rules and indexes. pip's configuration comes first, with the pip.conf of `environment`. */
export async function readInputs(
  project: OpenProject,
  { signal }: Pick<CallOptions, "signal">,
  environment = project.environment ?? project.launch.python,
): Promise<Inputs> {
  const {
    engine: { client },
    launch: { isolated },
    known,
  } = project;
  if (known.inputs) return known.inputs;
  const vet = await consentCheckOf(project, environment);
  known.inputs = await gatherInputs(project.sources, {
    ...project.reading,
    isolated,
    environment,
    client,
    signal,
    vet,
  });
  known.inputs.warnings.push(...(project.warnings ?? []));
  return known.inputs;
}

/** The target, and what is installed at the named Python. The engine remembers both until those packages change. */
async function findTarget(
  project: OpenProject,
  call: CallOptions,
): Promise<{ target: Target; installed?: SitePackages; inspection?: Inspection }> {
  const {
    engine,
    launch: { python },
    target: choice,
    environment,
  } = project;
  if (environment !== undefined) {
    const interpreter = await openRecovered(environment, call);
    return { target: await chooseTarget(choice, interpreter), inspection: await inspectEnvironment(interpreter) };
  }
  const key = JSON.stringify([python, choice]);
  const earlier = engine.targets.get(key);
  if (earlier && earlier.installed?.stamp === (earlier.installed && stampOf(earlier.installed.folders))) return earlier;
  const interpreter = python === undefined ? undefined : await openRecovered(python, call);
  const found = {
    installed: interpreter && (await readSitePackages(ownEnvironment(interpreter))),
    target: await chooseTarget(choice, interpreter).catch((error: unknown) =>
      Promise.reject(blamedOn(project.targetOrigin, error)),
    ),
  };
  engine.targets.set(key, found);
  return found;
}

/** The versions to keep where they fit: those of the lock, and else those that are installed. */
async function preferencesOf(
  { lock, upgrade }: Launch,
  { warnings }: Inputs,
  installed?: SitePackages,
): Promise<Preferences> {
  const locked = lock === undefined ? [] : await readLockedVersions(lock, warnings);
  return { ...upgrade, versions: new Map([...pinnedVersions([...(installed?.all ?? [])].reverse()), ...locked]) };
}

/** For resolving, and for questions. */
export async function choose(project: OpenProject, { signal, onProgress }: CallOptions<Resolution>): Promise<Choices> {
  const { known, launch } = project;
  if (known.choices) return known.choices;
  // Python answers while the files are read, and a fault in those is told first.
  const finding = findTarget(project, { signal, onProgress });
  finding.catch(() => {});
  const inputs = await readInputs(project, { signal });
  const { target, installed, inspection } = await finding;
  known.choices ??= { inputs, target, inspection, preferences: await preferencesOf(launch, inputs, installed) };
  return known.choices;
}

/** For an install. The environment's own Python is the target, whatever the project says. */
export async function chooseForInstall(
  project: OpenProject,
  choice: EnvironmentChoice,
  { signal, onProgress }: CallOptions<Resolution>,
): Promise<Pick<Choices, "inputs" | "preferences"> & { environment: Environment }> {
  const inputs = await readInputs(project, { signal }, choice.venv ?? choice.python);
  const preferences = await preferencesOf(project.launch, inputs);
  return { inputs, preferences, environment: await locateEnvironment(choice, "create", { signal, onProgress }) };
}

/** For bundles. Each flavour on each target has inputs of its own, and may have its own base and lock. */
export async function chooseForBundles(
  project: OpenProject,
  only: BundleRequest["only"],
  { signal, onProgress }: CallOptions,
): Promise<BundleRequest> {
  const {
    sources,
    target,
    replacesTargets,
    launch: { python, upgrade },
  } = project;
  return {
    sources,
    readInputs: (own) => readInputs({ ...project, sources: own, known: {} }, { signal }),
    target,
    replacesTargets,
    interpreter: python === undefined ? undefined : await openRecovered(python, { signal, onProgress }),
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
  const { inputs, target, preferences } = choices;
  return project.engine.withProblem(
    inputs,
    target,
    { ...call, preferences, source: project.recording },
    (problem, scoped) => {
      // Later operations need not look at the unnamed sources again.
      choices.inputs = problem.inputs;
      return work(problem, scoped);
    },
  );
}
