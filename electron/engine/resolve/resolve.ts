import { present, unique } from "../../../shared/collections";
import { BuildFailed, BuildRefused, isCancellation, UnknotError, UnreachableError } from "../../../shared/errors";
import {
  type Resolution,
  rankFixes,
  stepCount,
  type Trace,
  toWarning,
  type Warning,
  withWarnings,
} from "../../../shared/model";
import { contains, declarationsOf, describedTarget, parseVersion } from "../../../shared/packaging";
import type { CallOptions } from "../../../shared/protocol/api";
import { pythonsOf } from "../projects";
import { Catalog } from "./catalog/catalog";
import { followingUrls } from "./catalog/direct-urls";
import type { Problem } from "./catalog/problem";
import { acceptRefusals } from "./catalog/refusals";
import { hasNewerPages } from "./catalog/revalidation";
import { withSuggestions } from "./explain/near-names";
import { type Diagnosis, diagnose } from "./fixes/diagnose";
import { FixFinder } from "./fixes/finder";
import { type Proposal, withProposal } from "./fixes/fix";
import { coverageOf, onLock } from "./locks/coverage";
import { LockSource } from "./locks/lock-source";
import { toResolution } from "./resolution";
import { balance, farBehindWarnings } from "./solving/balance";
import type { SourcePolicy } from "./solving/provider";
import type { Reason, Waivers } from "./solving/reason";
import type { Solution } from "./solving/solution";
import { Pace, Solving } from "./solving/solving";
import { TraceRecorder } from "./solving/trace";

export const DEFAULT_FIX_BUDGET_MS = 20_000;

export interface SolveOptions extends CallOptions {
  /** With a conflict, gets the explained resolution, and again each time that its fixes improve. */
  onFixes?(resolution: Resolution): void;
  /** How long to look for fixes. With none, or 0, a conflict is only explained. */
  fixBudgetMs?: number;
  /** Causes that no fix may touch. */
  spared?(reason: Reason): boolean;
  trace?: boolean;
  /** How many of the latest steps the trace keeps. */
  traceLimit?: number;
  /** Gets the result as it is before the search for fixes, so that questions need not wait for that. */
  onSolved?(resolved: Resolved): void;
}

export interface Resolved {
  resolution: Resolution;
  solution: Solution;
  catalog: Catalog;
}

/** Solves, or else explains every conflict and looks for fixes. */
export async function resolve(problem: Problem, options: SolveOptions = {}): Promise<Resolved> {
  const locked = onLock(problem);
  const { isDoubtful, hasEdges } = problem.inputs.kept?.lock ?? {};
  if (locked && !isDoubtful) {
    const resolved = await resolveAsGiven(locked, options);
    if (hasEdges || !lacksExtras(resolved)) return resolved;
  }
  return resolveAsGiven(problem, options).catch((error: unknown) => {
    const { kept } = problem.inputs;
    if (!kept || !(error instanceof UnreachableError)) throw error;
    if (locked) return resolveAsGiven(locked, options);
    const [gap] = coverageOf(kept, problem).gaps;
    const { source } = kept.lock;
    throw gap
      ? new UnreachableError(
          `${error.message}. ${source} alone will not do: ${gap}. To see it as it is, give -r ${source}`,
        )
      : error;
  });
}

/** A lock with no edges does not say which extras it is for. Only the metadata of its entries shows what they lack. */
function lacksExtras({ solution: { picks }, catalog: { target, user } }: Resolved): boolean {
  return [...picks.values()].some(({ metadata, extras }) =>
    extras
      .flatMap((extra) => declarationsOf(metadata, extra, target))
      .some((each) => !picks.has(each.name) && user.rulebook.apply(each, metadata).accepts.length > 0),
  );
}

/** The same, with no regard for a project's lock but to keep its versions where they fit. */
export async function resolveAsGiven(problem: Problem, options: SolveOptions): Promise<Resolved> {
  const { lockUse, inputs } = problem;
  const source =
    lockUse && inputs.requirements.some(({ entry }) => entry) ? new LockSource(problem, lockUse) : undefined;
  const resolved = await followingUrls(source ? { ...problem, source } : problem, (whole) =>
    resolveOnce(whole, options),
  );
  return source ? { ...resolved, resolution: withWarnings(resolved.resolution, source.finish()) } : resolved;
}

async function resolveOnce(problem: Problem, options: SolveOptions): Promise<Resolved> {
  const catalog = new Catalog(problem);
  const solving = new Solving(catalog, new Pace(options));
  const recorder = options.trace ? new TraceRecorder(options.traceLimit) : undefined;
  const first = (await solving.attempt(new Map(), new Map(), recorder)).solution;
  // Later solves try other versions, and what they skip is no news to the user.
  const warnings = [...problem.inputs.warnings, ...catalog.user.rulebook.warnings, ...solving.warnings];
  const trace = recorder?.finish();
  if (first) {
    const solution = await balance(solving.withSources("none"), first);
    const resolved = await toResolved(solution, catalog, [...warnings, ...farBehindWarnings(solution, catalog)]);
    resolved.resolution.trace = trace;
    options.onSolved?.(resolved);
    return resolved;
  }
  const diagnosis = await diagnose(solving.withSources("if-no-wheel"));
  const { solution } = diagnosis.repair;
  const conflicts = diagnosis.findings.map(({ conflict }) => conflict);
  if (await hasNewerPages(conflicts, catalog)) return resolveOnce(problem, options);
  warnings.push(...(await acceptRefusals(namesIn(solution), catalog)));
  const plain = { ...toResolution(solution, conflicts, warnings, catalog), trace };
  options.onSolved?.({ resolution: plain, solution, catalog });
  const explained = await withSuggestions(plain, catalog, options);
  const resolution = options.fixBudgetMs
    ? await withFixes(explained, problem, solving.withSources("none"), diagnosis, options)
    : explained;
  return { resolution, solution, catalog };
}

/** For a solution with no conflict. It throws if that rests on an index's refusal which cannot be taken for "not here". */
export async function toResolved(solution: Solution, catalog: Catalog, warnings: Warning[]): Promise<Resolved> {
  const refusals = await acceptRefusals(namesIn(solution), catalog);
  return { resolution: toResolution(solution, [], [...warnings, ...refusals], catalog), solution, catalog };
}

function namesIn({ demands }: Solution): string[] {
  return unique(demands.flatMap(({ need }) => (need.accepts.length > 0 ? need.requirement.name : [])));
}

/** The picks of `resolve`, without its work of explaining a conflict. */
export function solveOnly(
  problem: Problem,
  pace: Pace,
  sources: SourcePolicy = "any",
  waivers?: Waivers,
): Promise<Solution | undefined> {
  return followingUrls(problem, async (whole) => {
    const solving = new Solving(new Catalog(whole), pace, sources);
    const { solution } = await solving.attempt(waivers);
    return solution && !waivers?.size ? balance(solving.withSources("none"), solution) : solution;
  });
}

/** Solves a change that may be proposed. One that stops at a build has no solution: the user's run would stop too. */
export function tryOut(problem: Problem, pace: Pace, waivers?: Waivers): Promise<Solution | undefined> {
  return solveOnly(problem, pace, "none", waivers).catch((error: unknown) =>
    error instanceof BuildFailed || error instanceof BuildRefused ? undefined : Promise.reject(error),
  );
}

/** The trace of `resolve`, and nothing else. */
export function traceOf(given: Problem, limit: number, options: SolveOptions): Promise<Trace> {
  const problem = onLock(given) ?? given;
  const source = problem.lockUse ? new LockSource(problem, problem.lockUse) : problem.source;
  return followingUrls({ ...problem, source }, async (whole) => {
    const recorder = new TraceRecorder(limit);
    await new Solving(new Catalog(whole), new Pace(options)).attempt(new Map(), new Map(), recorder);
    return recorder.finish();
  });
}

const PYTHON_MINORS = [8, 9, 10, 11, 12, 13, 14, 15];

async function withFixes(
  explained: Resolution,
  problem: Problem,
  solving: Solving,
  diagnosis: Diagnosis,
  options: SolveOptions,
): Promise<Resolution> {
  const { target } = problem;
  const minor = Number(target.markers.python_version.split(".")[1]);
  const isAllowed = (each: number): boolean =>
    !problem.inputs.manifest ||
    [0, 99].some((micro) => contains(pythonsOf(problem.inputs), parseVersion(`3.${each}.${micro}`)));
  const finder = new FixFinder(solving, diagnosis, {
    budgetMs: present(options.fixBudgetMs),
    spared: options.spared,
    otherPythons: PYTHON_MINORS.filter((each) => each !== minor && isAllowed(each))
      .sort((a, b) => Math.abs(a - minor) - Math.abs(b - minor) || b - a)
      .map((each) => `3.${each}`),
    nearNames: explained.conflicts.map(({ suggestions }) => suggestions),
    check: (proposal: Proposal, waivers?: Waivers) => {
      const { python } = proposal;
      const retargeted = python && { target: describedTarget(python, target.platform), installed: undefined };
      return tryOut(
        { ...problem, inputs: withProposal(problem.inputs, proposal), ...retargeted },
        solving.pace,
        waivers,
      );
    },
    onImproved: () => options.onFixes?.(snapshot("searching")),
  });
  const snapshot = (fixSearch: Resolution["fixSearch"]): Resolution => {
    const { fixes, own } = finder;
    // One change that clears everything, such as another Python, is a way out of each conflict too.
    const single = fixes.filter((fix) => stepCount(fix) === 1);
    const conflicts = explained.conflicts.map((conflict, i, all) => ({
      ...conflict,
      fixes: all.length === 1 ? fixes : rankFixes([...own.forConflict(i), ...single]),
    }));
    return { ...explained, conflicts, fixes, fixSearch };
  };

  options.onFixes?.(snapshot("searching"));
  try {
    return snapshot((await finder.run()) ? "complete" : "out-of-time");
  } catch (error) {
    // What has been found is still worth having.
    if (isCancellation(error)) return snapshot("cancelled");
    if (!(error instanceof UnknotError)) throw error;
    const warning = toWarning("fix-search", `The search for fixes stopped early: ${error.message}`);
    return withWarnings(snapshot("failed"), [warning]);
  }
}
