import { present } from "../../../shared/collections";
import { isCancellation, UnknotError } from "../../../shared/errors";
import {
  type Conflict,
  type Outdated,
  toWarning,
  type Upgrade,
  type Warning,
  withWarnings,
} from "../../../shared/model";
import { closest, didYouMean } from "../../../shared/near-names";
import { compareText, someOf } from "../../../shared/text";
import type { Advisories } from "../advisories";
import { behindNewest, indexCatalog } from "../questions";
import {
  followingUrls,
  has,
  Pace,
  type Problem,
  type Resolved,
  resolveAsGiven,
  type Solution,
  type SolveOptions,
  toResolved,
} from "../resolve";
import { Blocks } from "./blocked";
import { changesOf } from "./changes";
import type { Goals } from "./goals";
import type { Setting } from "./holds";
import { Planner } from "./planner";
import { type Start, startingReleases } from "./starting-releases";

const DEFAULT_SEARCH_BUDGET_MS = 60_000;

export interface Planned {
  resolved: Resolved;
  plan: Pick<Upgrade, "changes" | "blocked" | "behind" | "search" | "smallest" | "fixes" | "fixSearch">;
}

interface UpgradeOptions extends SolveOptions {
  advisories?: Advisories;
  /** How long to look for a smaller plan. The search always goes on until it has one. */
  searchBudgetMs?: number;
  /** Gets the plan before its fixes are looked for, and again with each that is found. */
  onPlanned?(planned: Planned): void;
}

/** `problem` is on the target that the upgrade ends on. */
export async function upgrade(start: Start, problem: Problem, goals: Goals, options: UpgradeOptions): Promise<Planned> {
  const { advisories, searchBudgetMs = DEFAULT_SEARCH_BUDGET_MS } = options;
  requireKnown(goals, start);
  const pace = new Pace(options);
  const deadline = performance.now() + searchBudgetMs;
  const settingFor = async (each: Problem): Promise<Setting> => ({
    goals,
    advisories,
    unlisted: start.unlisted,
    starting: await startingReleases(start, each),
  });

  const setting = await settingFor(problem);
  const { planner, search } = await followingUrls(problem, async (whole) => {
    const each = new Planner(whole, setting, pace);
    const outcome = await within(pace, Infinity, () => each.run(() => Object.assign(pace, { deadline })));
    return { planner: each, search: outcome };
  });
  const { best, catalog } = planner;
  if (!best) options.signal?.throwIfAborted();
  if (!best) return withoutPlan(problem, goals, options);

  const blocks = new Blocks(planner, best);
  const solution = withRealFiles(best, setting);
  const changes = changesOf(planner, best);
  const warnings = [...problem.inputs.warnings, ...catalog.user.rulebook.warnings, ...warningsAbout(planner, best)];
  const resolved = await toResolved(solution, catalog, warnings);
  if (search !== "cancelled") await within(pace, performance.now() + DEFAULT_SEARCH_BUDGET_MS, () => blocks.explain());
  const behind = options.signal?.aborted ? [] : await stillBehind(planner, resolved, problem);
  const planned = (fixSearch?: Upgrade["fixSearch"]): Planned => {
    const conflicts = blocks.stopped.map(({ package: name, title, explanation, causes, fixes }): Conflict => {
      const advice = "Stay on the earlier Python, or do without the package.";
      return { package: name, kind: "python", title, explanation, advice, causes, fixes };
    });
    const status = conflicts.length > 0 ? "conflict" : "resolved";
    const blocked = blocks.blocked.map((each) => ({ ...each }));
    return {
      resolved: { ...resolved, resolution: { ...resolved.resolution, status, conflicts } },
      plan: { changes, blocked, behind, search, smallest: search === "complete", fixes: blocks.fixes, fixSearch },
    };
  };
  if (blocks.blocked.length === 0 || !options.fixBudgetMs || options.signal?.aborted) return planned();

  const report = (): void => options.onPlanned?.(planned("searching"));
  const replan = async (inputs: Problem["inputs"]): Promise<Planner> => {
    const fixed = { ...catalog.problem, amend: undefined, holds: undefined, inputs };
    const other = new Planner(fixed, await settingFor(fixed), pace);
    await other.run();
    return other;
  };
  report();
  try {
    return planned(await within(pace, performance.now() + options.fixBudgetMs, () => blocks.findFixes(replan, report)));
  } catch (error) {
    if (!(error instanceof UnknotError)) throw error;
    const failed = planned("failed");
    const warning = toWarning("fix-search", `The search for fixes stopped early: ${error.message}`);
    return {
      ...failed,
      resolved: { ...failed.resolved, resolution: withWarnings(failed.resolved.resolution, [warning]) },
    };
  }
}

/** What has been found by then is still worth having, so neither the deadline nor a cancellation throws. */
async function within(pace: Pace, deadline: number, work: () => Promise<void>): Promise<Upgrade["search"]> {
  try {
    return (await pace.until(deadline, () => work().then(() => true))) ? "complete" : "out-of-time";
  } catch (error) {
    if (isCancellation(error)) return "cancelled";
    throw error;
  }
}

function requireKnown({ named, secure }: Goals, { metadata }: Start): void {
  const unknown = [...named.keys(), ...(typeof secure === "boolean" ? [] : secure)].find((name) => !metadata.has(name));
  if (unknown === undefined) return;
  const hint = didYouMean(closest(unknown, metadata.keys())) || " To add it, put it in your requirements.";
  throw new UnknotError(`${unknown} is not among the packages, so it cannot be upgraded.${hint}`);
}

/** The input has conflicts whatever moves, and those are the answer. */
async function withoutPlan(problem: Problem, goals: Goals, options: SolveOptions): Promise<Planned> {
  const { signal, onProgress, fixBudgetMs } = options;
  const resolved = await resolveAsGiven(problem, { signal, onProgress, fixBudgetMs });
  const { conflicts, fixes, fixSearch } = resolved.resolution;
  if (conflicts.length === 0)
    throw new UnknotError(
      `the requirements can be met only by ${goals.minAgeDays ? "releases that are younger than the minimum age, or by " : ""}building a source or replacing a package that is not from an index; resolve or install them first`,
    );
  return {
    resolved,
    plan: { changes: [], blocked: [], behind: [], search: "complete", smallest: false, fixes, fixSearch },
  };
}

function withRealFiles({ picks, demands }: Solution, { starting }: Setting): Solution {
  const real = [...picks].map(([name, pick]) => {
    const { standIn, source, metadata } = starting.get(name) ?? {};
    const isStandIn = metadata && pick.release.distribution === standIn;
    return [name, isStandIn ? { ...pick, metadata, release: source ?? pick.release } : pick] as const;
  });
  return { picks: new Map(real), demands };
}

function warningsAbout({ holds, catalog }: Planner, { picks }: Solution): Warning[] {
  const { goals, starting, advisories } = holds.setting;
  const moved = [...picks.values()].filter(({ project, position }) => !has(project.kept, position));
  const undated = moved.filter(
    ({
      release: {
        distribution: { file },
      },
    }) => goals.minAgeDays && file && !file.direct && file.uploaded === undefined,
  );
  const unlisted = [...starting].filter(
    ([name, each]) => goals.toPython && each.isUnlisted && !each.obstacle && picks.has(name),
  );
  const gained = moved.flatMap(({ project: { name }, release: { version } }) => {
    const from = holds.startOf(name);
    const had = from ? holds.advisoriesOf(name, from).map(({ id }) => id) : [];
    const ids = holds.advisoriesOf(name, version).flatMap(({ id }) => (had.includes(id) ? [] : id));
    return ids.length > 0
      ? toWarning("advisories", `${name} ${version.text} brings in ${someOf(ids, 3)}`, { package: name })
      : [];
  });
  const elsewhere = [...(catalog.inputs.kept?.versions ?? [])].flatMap(([name, version]) =>
    goals.secure === true && !starting.has(name) && !picks.has(name) && holds.advisoriesOf(name, version).length > 0
      ? name
      : [],
  );
  const about = (names: string[], text: (names: string) => string): Warning[] =>
    names.length > 0 ? [toWarning("upgrade", text(someOf(names)))] : [];
  return [
    ...about(
      undated.map(({ project }) => project.name),
      (names) => `The age of ${names} is not known: the index gives no upload times`,
    ),
    ...about(
      unlisted.map(([name]) => name),
      (names) => `No index has the installed release of ${names}, so only its Requires-Python was checked`,
    ),
    ...about(
      elsewhere,
      (names) =>
        `The lock also has advisories in ${names}, for other extras or groups. To plan for those too, add --all-extras --all-groups`,
    ),
    ...gained,
    ...[...picks].flatMap(([name, { release }]) => (goals.secure && advisories?.doubts(name, release.version)) || []),
  ];
}

async function stillBehind(planner: Planner, resolved: Resolved, problem: Problem): Promise<Outdated[]> {
  const catalog = indexCatalog(problem);
  const { goals, unlisted } = planner.holds.setting;
  const named = [...resolved.solution.picks.values()].filter(
    (pick) => planner.isNamed(pick) && !unlisted?.has(pick.project.name),
  );
  const answers = await Promise.all(named.map((pick) => behindNewest(pick, resolved, catalog)));
  return answers
    .flatMap((each) => each ?? [])
    .map((each): Outdated => {
      if (each.heldBy.length > 0) return each;
      const { project } = present(resolved.solution.picks.get(each.name));
      const position = project.releases.findIndex(({ version }) => version.text === each.newest);
      const hold = planner.holds
        .on(project)
        .find(({ kind, allowed }) => kind !== "step" && kind !== "keep" && !has(allowed, position));
      const text =
        hold?.text ??
        `It would take ${goals.allowDowngrades ? "" : "a downgrade, or "}a clash with another package or goal.`;
      return { ...each, heldBy: [{ kind: "unavailable", text }] };
    })
    .sort((a, b) => compareText(a.name, b.name));
}
