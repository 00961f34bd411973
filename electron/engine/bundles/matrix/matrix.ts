// Resolves each flavour for each target.
import { getOrCreate, groupBy } from "../../../../shared/collections";
import { BuildRefused, UnknotError, UnreachableError } from "../../../../shared/errors";
import { type Cell, counter, toWarning, type Warning, warned, withWarnings } from "../../../../shared/model";
import type { Target } from "../../../../shared/packaging";
import { chooseTarget } from "../../environments";
import { type Inputs, pathOf, withUpgrades } from "../../projects";
import {
  isHashMode,
  Pace,
  type Preferences,
  type Resolved,
  type Resolver,
  type ResolverCall,
  requireHashes,
  resolve,
  type SolveOptions,
  versionsOf,
} from "../../resolve";
import { blamedOn, blaming, concealAll, withScope } from "../../system";
import { type Base, fetchBase, targetOn } from "../base/base";
import { type BundleRequest, type CellSettings, cellsOf } from "./cells";
import { gapsOf } from "./gaps";
import { keptVersions } from "./kept-versions";
import { StandIns } from "./stand-ins";

export interface SolvedCell {
  cell: Cell;
  settings: CellSettings;
  base?: Base;
  /** Absent if it failed. */
  resolved?: Resolved;
}

interface Prepared {
  each: CellSettings;
  inputs: Inputs;
  target: Target;
  base?: Base;
  /** What is wrong with the base. */
  fault?: string;
  versions?: Preferences["versions"];
}

interface MatrixOptions extends SolveOptions {
  /** Without it, a cell whose base is wrong is still solved, where its target is known without the base. */
  needsBases?: boolean;
}

async function prepare(resolver: Resolver, request: BundleRequest, options: MatrixOptions): Promise<Prepared[]> {
  const { signal, needsBases } = options;
  const bases = new Map<string, Promise<Base>>();
  async function onBase(each: CellSettings): Promise<Pick<Prepared, "base" | "target">> {
    const { base: named, target, targetName, targetOrigin } = each;
    if (!named)
      throw new UnknotError(
        `a portable bundle needs a base Python${targetName ? ` for ${targetName}` : ""}: name a folder, an archive or a URL as its base (--base, or base under [bundle] or its target)`,
      );
    const base = await getOrCreate(bases, named.value, () =>
      withScope(signal, (scoped) => fetchBase(named, resolver.client, scoped)),
    );
    try {
      return { base, target: targetOn(base, target, request.interpreter) };
    } catch (error) {
      throw blamedOn(targetOrigin, error);
    }
  }
  async function locate(each: CellSettings): Promise<Pick<Prepared, "base" | "target" | "fault">> {
    const described = (): Promise<Target> => blaming(each.targetOrigin, chooseTarget(each.target, request.interpreter));
    if (each.kind === "wheelhouse") return { target: await described() };
    return onBase(each).catch(async (error: unknown) => {
      if (needsBases || !each.target.python || !each.target.platform || !(error instanceof UnknotError)) throw error;
      return { target: await described(), fault: error.message };
    });
  }
  const prepared: Prepared[] = [];
  for (const each of cellsOf(request)) {
    const inputs = await request.readInputs(each.sources);
    resolver.client.http.configure(inputs.network, inputs.requireConsentToKeyring);
    const located = await locate(each);
    const versions = each.lock && (await keptVersions(pathOf(each.lock), each.id, located.target, inputs.warnings));
    prepared.push({
      each,
      inputs,
      versions: withUpgrades(inputs, located.target.markers, versions || undefined),
      ...located,
    });
  }
  return prepared;
}

export async function solveMatrix(
  resolver: Resolver,
  request: BundleRequest,
  options: MatrixOptions,
): Promise<SolvedCell[]> {
  // Bad input is reported before any of the solves.
  const prepared = await prepare(resolver, request, options);
  const isSeveral = prepared.length > 1;
  const tick = counter("matrix", isSeveral ? prepared.length : 0, options);
  const quieter: SolveOptions = {
    ...options,
    fixBudgetMs: (options.fixBudgetMs ?? 0) / prepared.length,
    onProgress: (progress) => (isSeveral && progress.phase === "resolve" ? undefined : options.onProgress?.(progress)),
  };
  const solved: SolvedCell[] = [];
  for (const { each, inputs, target, base, fault, versions } of prepared) {
    const place = { id: each.id, flavour: each.flavour, target: { name: each.targetName, label: target.label } };
    const { resolved, ...outcome } = await solveCell(resolver, inputs, target, {
      ...quieter,
      preferences: { ...request.preferences, versions },
    }).catch((error: unknown) => (isSeveral && isOfOneCell(error) ? failure(error) : Promise.reject(error)));
    const status = fault && outcome.status === "ready" ? "failed" : outcome.status;
    solved.push({ cell: concealAll({ ...place, error: fault, ...outcome, status }), settings: each, base, resolved });
    if (isSeveral) tick(each.id);
  }
  const [first] = solved;
  if (first && !Object.values(request.only).some(Boolean))
    first.cell = withWarnings(first.cell, idleAdjustments(solved));
  return solved;
}

/** Warns of each `drop` or `pin` that no cell uses, since a misspelt name would otherwise go unnoticed. */
function idleAdjustments(solved: readonly SolvedCell[]): Warning[] {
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
    all.some(({ isUsed }) => isUsed) ? [] : toWarning("ignored-input", `${what}, which nothing asks for`),
  );
}

type Outcome = Omit<Cell, "id" | "target" | "flavour"> & { resolved?: Resolved };

function isOfOneCell(error: unknown): error is UnknotError {
  const isQuestion = error instanceof BuildRefused && error.question !== undefined;
  return error instanceof UnknotError && !(error instanceof UnreachableError) && !isQuestion;
}

function failure({ message }: UnknotError): Outcome {
  return { status: "failed", error: message, versions: {}, gaps: [], conflicts: [], fixes: [], ...warned([]) };
}

function solveCell(resolver: Resolver, inputs: Inputs, target: Target, options: ResolverCall): Promise<Outcome> {
  const unbuilt = new Set<string>();
  let builder: Promise<Target | undefined> | undefined;
  const findBuilder = (): Promise<Target | undefined> =>
    (builder ??= resolver.withSources(inputs, target, options, (sources) => sources.buildTarget()));
  const settings = { ...options, withheld: unbuilt, requiresHashes: isHashMode(inputs) };
  return resolver.withProblem(inputs, target, settings, async (given, scoped) => {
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

    const { conflicts, fixes, warningDetails } = resolved.resolution;
    const gaps = await gapsOf(resolved, standIns, new Pace(scoped));
    const status = conflicts.length ? "conflict" : gaps.length ? "gaps" : "ready";
    if (status === "ready") requireHashes(resolved.solution, resolved.catalog);
    const versions = Object.fromEntries([...versionsOf(resolved.solution)].sort(([a], [b]) => (a < b ? -1 : 1)));
    return { status, versions, gaps, conflicts, fixes, ...warned(warningDetails), resolved };
  });
}

/** The projects that conflict for lack of a wheel. A version conflict stays one, even if an old sdist avoids it. */
function lackingWheels({ resolution }: Resolved): string[] {
  return resolution.conflicts.flatMap(({ kind, package: name }) =>
    kind === "no-wheel" || kind === "source-only" ? name : [],
  );
}
