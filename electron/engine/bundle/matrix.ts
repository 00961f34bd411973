// Resolves each flavour for each target.
import { getOrCreate, groupBy } from "../../../shared/collections";
import { BuildRefused, UnknotError, UnreachableError } from "../../../shared/errors";
import type { Cell } from "../../../shared/model/bundle";
import { counter } from "../../../shared/model/progress";
import type { Target } from "../../../shared/packaging/target";
import type { Engine, EngineOptions } from "../engine";
import { gatherInputs } from "../inputs/gather";
import type { Inputs } from "../inputs/inputs";
import { blamedOn } from "../inputs/problems";
import { chooseTarget } from "../python/target";
import { isHashMode, requireHashes } from "../resolve/hash-mode";
import type { Preferences } from "../resolve/preferences";
import { type Resolved, resolve } from "../resolve/resolve";
import { versionsOf } from "../resolve/solution";
import { Pace } from "../resolve/solving";
import { withScope } from "../system/tasks";
import { concealAll } from "../system/variables";
import { type Base, fetchBase, targetOn } from "./base";
import { gapsOf } from "./gaps";
import { keptVersions } from "./kept-versions";
import { type CellOrder, cellOrders, type Order, pathOf } from "./order";
import { StandIns } from "./stand-ins";

export interface SolvedCell {
  cell: Cell;
  order: CellOrder;
  base?: Base;
  /** Absent if it failed. */
  resolved?: Resolved;
}

type Options = Pick<EngineOptions, "signal" | "onProgress" | "mayBuild" | "fixBudgetMs">;

interface Prepared {
  each: CellOrder;
  inputs: Inputs;
  target: Target;
  base?: Base;
  /** What is wrong with the base. */
  fault?: string;
  versions?: Preferences["versions"];
}

/** Unless `needsBases`, a cell whose base is wrong is still solved, where its target is known without that. */
async function prepare(
  engine: Engine,
  order: Order,
  { signal, needsBases }: Options & { needsBases?: boolean },
): Promise<Prepared[]> {
  const bases = new Map<string, Promise<Base>>();
  async function onBase({
    base: named,
    target,
    targetName,
    targetOrigin,
  }: CellOrder): Promise<Pick<Prepared, "base" | "target">> {
    if (!named)
      throw new UnknotError(
        `a portable bundle needs a base Python${targetName ? ` for ${targetName}` : ""}: name a folder, an archive or a URL as its base (--base, or base under [bundle] or its target)`,
      );
    const base = await getOrCreate(bases, named.value, () =>
      withScope(signal, (scoped) => fetchBase(named, engine.client, scoped)),
    );
    try {
      return { base, target: targetOn(base, target, order.interpreter) };
    } catch (error) {
      throw blamedOn(targetOrigin, error);
    }
  }
  async function locate(each: CellOrder): Promise<Pick<Prepared, "base" | "target" | "fault">> {
    const described = (): Promise<Target> =>
      chooseTarget(each.target, order.interpreter).catch((error: unknown) =>
        Promise.reject(blamedOn(each.targetOrigin, error)),
      );
    if (each.kind === "wheelhouse") return { target: await described() };
    return onBase(each).catch(async (error: unknown) => {
      if (needsBases || !each.target.python || !each.target.platform || !(error instanceof UnknotError)) throw error;
      return { target: await described(), fault: error.message };
    });
  }
  const prepared: Prepared[] = [];
  for (const each of cellOrders(order)) {
    const inputs = await gatherInputs(each.sources, { ...order.gathering, client: engine.client, signal });
    engine.client.http.configure(inputs.network);
    const versions = each.lock && (await keptVersions(pathOf(each.lock), each.id, inputs.warnings));
    prepared.push({ each, inputs, versions, ...(await locate(each)) });
  }
  return prepared;
}

export async function solveMatrix(
  engine: Engine,
  order: Order,
  options: Options & { needsBases?: boolean },
): Promise<SolvedCell[]> {
  // Bad input is reported before any of the solves.
  const prepared = await prepare(engine, order, options);
  const isSeveral = prepared.length > 1;
  const tick = counter("matrix", isSeveral ? prepared.length : 0, options);
  const quieter: Options = {
    ...options,
    fixBudgetMs: (options.fixBudgetMs ?? 0) / prepared.length,
    onProgress: (progress) => (isSeveral && progress.phase === "resolve" ? undefined : options.onProgress?.(progress)),
  };
  const solved: SolvedCell[] = [];
  for (const { each, inputs, target, base, fault, versions } of prepared) {
    const place = { id: each.id, flavour: each.flavour, target: { name: each.targetName, label: target.label } };
    const { resolved, ...outcome } = await solveCell(engine, inputs, target, {
      ...quieter,
      preferences: { ...order.preferences, versions },
    }).catch((error: unknown) => (isSeveral && isOfOneCell(error) ? failure(error) : Promise.reject(error)));
    const status = fault && outcome.status === "ready" ? "failed" : outcome.status;
    solved.push({ cell: concealAll({ ...place, error: fault, ...outcome, status }), order: each, base, resolved });
    if (isSeveral) tick(each.id);
  }
  if (!Object.values(order.only ?? {}).some(Boolean)) solved[0]?.cell.warnings.push(...idleAdjustments(solved));
  return solved;
}

/** A name that is misspelt changes nothing, and would go unnoticed. */
function idleAdjustments(solved: readonly SolvedCell[]): string[] {
  const uses = solved.flatMap(({ resolved, base }) =>
    (resolved?.catalog.inputs.adjusted ?? []).map(({ key, name, hadLine }) => ({
      what: `${key} names ${name}`,
      isUsed:
        hadLine ||
        base?.packages.some((each) => each.name === name) ||
        resolved?.solution.demands.some(({ need }) => need.requirement.name === name),
    })),
  );
  return [...groupBy(uses, ({ what }) => what)].flatMap(([what, all]) =>
    all.some(({ isUsed }) => isUsed) ? [] : `${what}, which nothing asks for`,
  );
}

type Outcome = Omit<Cell, "id" | "target" | "flavour"> & { resolved?: Resolved };

function isOfOneCell(error: unknown): error is UnknotError {
  const isQuestion = error instanceof BuildRefused && error.question !== undefined;
  return error instanceof UnknotError && !(error instanceof UnreachableError) && !isQuestion;
}

function failure({ message }: UnknotError): Outcome {
  return { status: "failed", error: message, versions: {}, gaps: [], conflicts: [], fixes: [], warnings: [] };
}

function solveCell(engine: Engine, inputs: Inputs, target: Target, options: EngineOptions): Promise<Outcome> {
  const unbuilt = new Set<string>();
  const mayBuild: EngineOptions["mayBuild"] = (question, otherwise) =>
    !unbuilt.has(question.source) && (options.mayBuild ? options.mayBuild(question, otherwise) : true);
  let builder: Promise<Target | undefined> | undefined;
  const findBuilder = (): Promise<Target | undefined> =>
    (builder ??= engine.withSources(inputs, target, options, (sources) => sources.buildTarget()));
  const settings = { ...options, mayBuild, requiresHashes: isHashMode(inputs) };
  return engine.withProblem(inputs, target, settings, async (given, scoped) => {
    const standIns = new StandIns(given, unbuilt, findBuilder);
    const problem = { ...given, source: standIns, amend: standIns.amend };
    let resolved: Resolved;
    let known: number;
    do {
      known = standIns.wanted.size;
      resolved = await resolve(problem, { ...scoped, fixBudgetMs: 0 });
      for (const name of lackingWheels(resolved)) standIns.wanted.add(name);
    } while (standIns.wanted.size > known);
    if (resolved.resolution.conflicts.length && scoped.fixBudgetMs) resolved = await resolve(problem, scoped);
    scoped.signal?.throwIfAborted();

    const { conflicts, fixes, warnings } = resolved.resolution;
    const gaps = await gapsOf(resolved, standIns, new Pace(scoped));
    const status = conflicts.length ? "conflict" : gaps.length ? "gaps" : "ready";
    if (status === "ready") requireHashes(resolved.solution, resolved.catalog);
    const versions = Object.fromEntries([...versionsOf(resolved.solution)].sort(([a], [b]) => (a < b ? -1 : 1)));
    return { status, versions, gaps, conflicts, fixes, warnings, resolved };
  });
}

/** A clash that some ancient release without a wheel would avoid is still a clash. */
function lackingWheels({ resolution }: Resolved): string[] {
  return resolution.conflicts.flatMap(({ kind, package: name }) =>
    kind === "no-wheel" || kind === "source-only" ? name : [],
  );
}
