// The library: `import { resolve } from "unknot"`. It prints nothing, and what it returns is the command line's JSON.
import { isCancellation, UnknotError } from "../../shared/errors";
import type { BundleReview, Made } from "../../shared/model/bundle";
import { Graph } from "../../shared/model/graph";
import type { Paths } from "../../shared/model/paths";
import type { Plan } from "../../shared/model/plan";
import type { Fix, Resolution } from "../../shared/model/resolution";
import { normalizeName } from "../../shared/packaging/name";
import { type TreeEntry, treeJson } from "../../shared/reports/tree";
import { Engine, type EngineOptions } from "../engine/engine";
import { gatherInputs } from "../engine/inputs/gather";
import type { Inputs } from "../engine/inputs/inputs";
import { openSettled } from "../engine/python/environment";
import { inspectEnvironment } from "../engine/python/inspection";
import { DEFAULT_FIX_BUDGET_MS } from "../engine/resolve/resolve";
import { describeError } from "../engine/system/files";
import { conceal } from "../engine/system/variables";
import { flagSource } from "../worker/launch";
import { locate, type NamedProject, orderOf, projectOf } from "../worker/run";
import { check, toLaunch } from "./checked";
import type { BundleOptions, Call, InputOptions, PlanOptions, ResolveOptions } from "./options";

export { BuildFailed, UnknotError, UnreachableError } from "../../shared/errors";
export type { BundlePlan, Cell, Made } from "../../shared/model/bundle";
export type { Progress } from "../../shared/model/progress";
export type { Conflict, Dependency, Edit, ResolvedPackage } from "../../shared/model/resolution";
export type { Rule } from "../../shared/model/rule";
export type { BundleOptions, Call, Fix, InputOptions, Paths, Plan, PlanOptions, Resolution, ResolveOptions, TreeEntry };

/** Chooses a version of every package. A conflict is no error: it is in the result, explained and with its fixes. */
export async function resolve(options: ResolveOptions): Promise<Resolution> {
  check("resolve", options);
  return withEngine(new Engine(options), async (engine) => {
    const { inputs, project } = await gather(options, engine);
    const { target, preferences } = await locate(toLaunch(options), project, {}, callOf(options));
    return engine.resolve(inputs, target, { ...solvingOf(options), preferences });
  });
}

/** Each one alone makes the input resolve. There are none if it does already. */
export async function fixes(options: ResolveOptions): Promise<Fix[]> {
  return (await resolve(options)).fixes;
}

/** What an interpreter or environment has installed, in the shape of a resolution. Nothing is fetched. */
export async function readEnvironment(python: string, call: Call = {}): Promise<Resolution> {
  check("call", call);
  if (typeof python !== "string")
    throw new UnknotError("readEnvironment takes the path of an interpreter or environment");
  return plainly(async () => (await inspectEnvironment(await openSettled(python, call))).resolution);
}

/** The shortest paths from the requirements to a package. */
export function why(resolution: Resolution, name: string, limit = 10): Paths {
  return new Graph(resolution).why(normalizeName(name), limit);
}

/** In pipdeptree's shape. */
export function tree(
  resolution: Resolution,
  options: { reverse?: boolean; packages?: string[]; depth?: number } = {},
): TreeEntry[] {
  const { reverse = false, packages, depth } = options;
  return treeJson(new Graph(resolution), { reverse, depth, packages: packages?.map(normalizeName) });
}

/** `plan` is absent if the resolution has a conflict. */
export interface Review {
  resolution: Resolution;
  plan?: Plan;
}

const reviewed = new WeakMap<Review, (call: Call) => Promise<string[]>>();

/** What an install would do. It changes nothing. */
export async function plan(options: PlanOptions): Promise<Review> {
  check("plan", options);
  const { python, venv, exact, compile } = options;
  return withEngine(new Engine(options), async (engine) => {
    const { inputs } = await gather(options, engine, venv);
    const { job, ...review } = await engine.review(
      inputs,
      { python, venv },
      { ...solvingOf(options), mode: { exact, compile } },
    );
    if (job) reviewed.set(review, (call) => withEngine(engine, () => engine.install(job, call)));
    return review;
  });
}

/** Carries out what `plan` returned: all of it or none. It refuses if the environment has changed since. */
export async function install(review: Review, call: Call = {}): Promise<{ warnings: string[] }> {
  check("call", call);
  const carryOut = reviewed.get(review);
  if (!carryOut) throw new UnknotError("install takes the very object that plan returned, with no conflict in it");
  return { warnings: await carryOut(call) };
}

/** `bundles` is empty if any cell is not ready, or with `dryRun`. */
export async function bundle(options: BundleOptions): Promise<BundleReview & { bundles: Made[] }> {
  check("bundle", options);
  const [{ reviewBundles }, { writeBundle }] = await Promise.all([
    import("../engine/bundle/review"),
    import("../engine/bundle/write"),
  ]);
  const { output, kind, base, name, version, repack, flavour } = options;
  return withEngine(new Engine(options), async (engine) => {
    const launch = toLaunch({ ...options, flavour: undefined });
    const order = await orderOf(launch, await projectOf(launch), { output, kind, base, name, version, repack });
    const only = { flavours: flavour === undefined ? undefined : [flavour] };
    const { jobs, ...review } = await reviewBundles(engine, { ...order, only }, solvingOf(options));
    const bundles: Made[] = [];
    for (const job of options.dryRun ? [] : jobs) bundles.push(await writeBundle(engine, job, callOf(options)));
    return { ...review, bundles };
  });
}

function callOf({ signal, onProgress }: Call): Call {
  return { signal, onProgress };
}

function solvingOf(options: InputOptions): EngineOptions {
  const { fixSeconds } = options;
  return { ...callOf(options), fixBudgetMs: fixSeconds === undefined ? DEFAULT_FIX_BUDGET_MS : fixSeconds * 1000 };
}

async function gather(
  options: ResolveOptions,
  { client }: Engine,
  environment = options.python,
): Promise<{ inputs: Inputs; project?: NamedProject }> {
  const launch = toLaunch(options);
  const project = await projectOf(launch);
  const { isolated, signal } = options;
  const sources = [...(project ? [project] : []), flagSource(launch, "the options")];
  return { project, inputs: await gatherInputs(sources, { isolated, inTerminal: true, environment, client, signal }) };
}

/** No connection stays open, so the caller's process can end. */
function withEngine<T>(engine: Engine, work: (engine: Engine) => Promise<T>): Promise<T> {
  return plainly(() => work(engine)).finally(() => engine.close());
}

/** Every failure but a cancellation is an UnknotError, with no credential in it. */
function plainly<T>(work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => {
    if (isCancellation(error)) throw error;
    const message = conceal(describeError(error));
    throw error instanceof UnknotError ? Object.assign(error, { message }) : new UnknotError(message, { cause: error });
  });
}
