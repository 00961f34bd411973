// The library: `import { resolve } from "unknot"`. It prints nothing, and what it returns is the command line's JSON.
import { present } from "../../shared/collections";
import { isCancellation, UnknotError } from "../../shared/errors";
import type { AdvisoryReport } from "../../shared/model/advisory";
import type { BundleReview, Made } from "../../shared/model/bundle";
import { Graph } from "../../shared/model/graph";
import type { Overview } from "../../shared/model/overview";
import type { Paths } from "../../shared/model/paths";
import type { Plan } from "../../shared/model/plan";
import type { ProjectStatus, RulesMoved } from "../../shared/model/project";
import type { Fix, Resolution } from "../../shared/model/resolution";
import { without } from "../../shared/model/tree";
import type { Upgrade } from "../../shared/model/upgrade";
import type { Verification } from "../../shared/model/verification";
import type { Warned } from "../../shared/model/warning";
import { normalizeName } from "../../shared/packaging/name";
import { type TreeEntry, treeJson } from "../../shared/reports/tree";
import {
  askAdvisories,
  askOverview,
  DEFAULT_FIX_BUDGET_MS,
  Engine,
  type Launch,
  moveRulesToUv,
  type OpenProject,
  type OverviewCall,
  openProject,
  planUpgrade,
  readInstalled,
  reportOn,
  resolveProject,
  reviewBundles,
  reviewInstall,
  type SolveOptions,
  tryProject,
  verifyProject,
  withBundleFlags,
  withEvidence,
  writeUpgrade,
} from "../engine/operations";
import { conceal, describeError } from "../engine/system";
import { check, toLaunch } from "./checked";
import type {
  BundleOptions,
  Call,
  FixOptions,
  InputOptions,
  OverviewOptions,
  PlanOptions,
  ResolveOptions,
  UpgradeOptions,
  VerifyOptions,
} from "./options";

export { BuildFailed, UnknotError, UnreachableError } from "../../shared/errors";
export type { Advisory, AdvisoryData, AdvisoryReport, AffectedPackage, Severity } from "../../shared/model/advisory";
export type { BundlePlan, Cell, Made } from "../../shared/model/bundle";
export type { Progress } from "../../shared/model/progress";
export type { Handover, ProjectStatus, RulesMoved } from "../../shared/model/project";
export type { Conflict, Dependency, Edit, ResolvedPackage } from "../../shared/model/resolution";
export type { Rule } from "../../shared/model/rule";
export type { StatusMarker } from "../../shared/model/status-marker";
export type { CommandTrial, ImportFailure, PackageTrial, Trial } from "../../shared/model/trial";
export type { Blocked, Upgrade, UpgradeChange, UpgradeGoals } from "../../shared/model/upgrade";
export type {
  CodeFinding,
  Evidence,
  Remedy,
  Verdict,
  Verification,
  VerifiedPackage,
} from "../../shared/model/verification";
export type { Warning, WarningKind } from "../../shared/model/warning";
export type {
  BundleOptions,
  Call,
  Fix,
  FixOptions,
  InputOptions,
  Overview,
  OverviewOptions,
  Paths,
  Plan,
  PlanOptions,
  Resolution,
  ResolveOptions,
  TreeEntry,
  UpgradeOptions,
  VerifyOptions,
};

/** Chooses a version of every package. A conflict is no error: it is in the result, explained and with its fixes. */
export async function resolve(options: FixOptions): Promise<Resolution> {
  check("fixes", options);
  return withProject(options, toLaunch(options), async (project, call) => {
    const resolution = await resolveProject(project, call);
    return options.verify ? withEvidence(project, resolution, call) : resolution;
  });
}

/** Each one alone makes the input resolve. There are none if it does already. */
export async function fixes(options: FixOptions): Promise<Fix[]> {
  return (await resolve(options)).fixes;
}

/** Reads the chosen releases' code for imports that will fail. Given just `python`, it reads that environment. */
export async function verify(options: VerifyOptions): Promise<Verification> {
  check("verify", options);
  const { run } = options;
  return withProject({ ...options, orEnvironment: true }, toLaunch(options), async (project, call) => {
    const read = await verifyProject(project, call);
    return run ? tryProject(project, read, { ...call, ...(run !== true && run) }) : read;
  });
}

/** The advisories of a resolution, a lock or a bundle. Given just `python`, those of that environment. */
export async function advisories(options: ResolveOptions): Promise<AdvisoryReport> {
  check("resolve", options);
  return present(
    await withProject({ ...options, orEnvironment: true, orInventory: true }, toLaunch(options), askAdvisories),
  );
}

/** Size, licences, age, caps, advisories and breaks. Given just `python`, those of that environment. */
export async function overview(options: OverviewOptions): Promise<Overview> {
  return surveyed(options, askOverview);
}

/** The overview and a browsable graph, as the text of one HTML file. */
export async function report(options: OverviewOptions): Promise<string> {
  return surveyed(options, reportOn);
}

function surveyed<T>(
  options: OverviewOptions,
  work: (project: OpenProject, call: OverviewCall) => Promise<T>,
): Promise<T> {
  check("overview", options);
  const { verify, lookUp } = options;
  return withProject({ ...options, orEnvironment: true }, toLaunch(options), (project, call) =>
    work(project, { ...call, verify, lookUp, fetchAdvisories: "never" }),
  );
}

/** The fewest moves that take a lock or, given just `python`, that environment to some goals. */
export async function upgrade(options: UpgradeOptions): Promise<Upgrade> {
  check("upgrade", options);
  const { packages, secure, toPython, all, minAgeDays, allowDowngrades, searchSeconds, verify, lock } = options;
  const goals = { packages, secure, toPython, all, minAgeDays, allowDowngrades };
  const searchBudgetMs = searchSeconds === undefined ? undefined : searchSeconds * 1000;
  return withProject({ ...options, orEnvironment: lock === undefined }, toLaunch(options), async (project, call) => {
    const planned = await planUpgrade(project, goals, { ...call, searchBudgetMs, verify });
    if (!options.write || planned.upgrade.status === "conflict") return planned.upgrade;
    call.signal?.throwIfAborted();
    return { ...planned.upgrade, written: (await writeUpgrade(project, planned, call)).written };
  });
}

/** Moves the rules in a uv project's unknot.toml into [tool.uv], where uv sees them. It writes both files. */
export async function rulesToUv(options: ResolveOptions): Promise<RulesMoved & { project?: ProjectStatus }> {
  check("resolve", options);
  return withProject(options, toLaunch(options), moveRulesToUv);
}

/** What an interpreter or environment has installed, in the shape of a resolution. Nothing is fetched. */
export async function readEnvironment(python: string, call: Call = {}): Promise<Resolution> {
  check("call", call);
  if (typeof python !== "string")
    throw new UnknotError("readEnvironment takes the path of an interpreter or environment");
  return plainly(() => readInstalled(python, call));
}

/** The shortest paths from the requirements to a package. */
export function why(resolution: Resolution, name: string, limit = 10): Paths {
  return new Graph(resolution).why(normalizeName(name), limit);
}

/** In pipdeptree's shape. */
export function tree(
  resolution: Resolution,
  options: {
    reverse?: boolean;
    packages?: string[];
    depth?: number;
    exclude?: string[];
    excludeDependencies?: boolean;
    size?: boolean;
    license?: boolean;
  } = {},
): TreeEntry[] {
  const { reverse = false, packages, depth, exclude, excludeDependencies, size, license } = options;
  const whole = new Graph(resolution);
  const graph = exclude ? without(whole, exclude.map(normalizeName), excludeDependencies) : whole;
  return treeJson(graph, { reverse, depth, size, license, packages: packages?.map(normalizeName) });
}

/** `plan` is absent if the resolution has a conflict. */
export interface Review {
  resolution: Resolution;
  plan?: Plan;
}

const reviewed = new WeakMap<Review, (call: Call) => Promise<Warned>>();

/** What an install would do. It changes nothing. */
export async function plan(options: PlanOptions): Promise<Review> {
  check("plan", options);
  const { python, venv, exact, compile } = options;
  return withProject(options, toLaunch(options), async (project, call) => {
    const { commit, ...review } = await reviewInstall(project, { python, venv }, { ...call, mode: { exact, compile } });
    if (commit) reviewed.set(review, (later) => closing(project.engine, () => commit(later)));
    return review;
  });
}

/** Carries out what `plan` returned: all of it or none. It refuses if the environment has changed since. */
export async function install(review: Review, call: Call = {}): Promise<Warned> {
  check("call", call);
  const carryOut = reviewed.get(review);
  if (!carryOut) throw new UnknotError("install takes the very object that plan returned, with no conflict in it");
  return carryOut(call);
}

/** `bundles` is empty if any cell is not ready, or with `dryRun`. */
export async function bundle(options: BundleOptions): Promise<BundleReview & { bundles: Made[] }> {
  check("bundle", options);
  const { output, kind, base, name, version, repack, flavour } = options;
  const launch = withBundleFlags(toLaunch(options), { output, kind, base, name, version, repack });
  return withProject(options, launch, async (project, call) => {
    const only = { flavours: flavour === undefined ? undefined : [flavour] };
    const { writers, ...review } = await reviewBundles(project, only, { ...call, writes: !options.dryRun });
    const bundles: Made[] = [];
    for (const write of options.dryRun ? [] : writers) bundles.push(await write(call));
    return { ...review, bundles };
  });
}

function withProject<T>(
  {
    cacheDir,
    offline,
    signal,
    onProgress,
    fixSeconds,
    orEnvironment,
    orInventory,
  }: InputOptions & { orEnvironment?: boolean; orInventory?: boolean },
  launch: Launch,
  work: (project: OpenProject, call: SolveOptions) => Promise<T>,
): Promise<T> {
  const engine = new Engine({ cacheDir, offline });
  const fixBudgetMs = fixSeconds === undefined ? DEFAULT_FIX_BUDGET_MS : fixSeconds * 1000;
  const call = { signal, onProgress, fixBudgetMs };
  return closing(engine, async () =>
    work(await openProject(engine, launch, { flagsName: "the options", orEnvironment, orInventory }), call),
  );
}

/** No connection stays open, so the caller's process can end. */
function closing<T>(engine: Engine, work: () => Promise<T>): Promise<T> {
  return plainly(work).finally(() => engine.close());
}

/** Every failure but a cancellation is an UnknotError, with no credential in it. */
function plainly<T>(work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => {
    if (isCancellation(error)) throw error;
    const message = conceal(describeError(error));
    throw error instanceof UnknotError ? Object.assign(error, { message }) : new UnknotError(message, { cause: error });
  });
}
