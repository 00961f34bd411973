// A project as it stands, and the means to read its packages' code.
import { present } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import {
  type CodeFinding,
  type Fix,
  type Remedy,
  type Resolution,
  toWarning,
  versionsByName,
  type Warning,
} from "../../../shared/model";
import { describedTarget } from "../../../shared/packaging";
import { metadataByName } from "../environments";
import { environmentProblem, resolutionSubject } from "../questions";
import { Catalog, DEFAULT_FIX_BUDGET_MS, type Problem, type ResolverCall, type SolveOptions } from "../resolve";
import { concealAll, withScope } from "../system";
import {
  type Chosen,
  CodeReader,
  type CodeRecord,
  findRemedies,
  installedLineup,
  type Lineup,
  needsOf,
  solvedLineup,
  toChosen,
} from "../verify";
import { withProblem } from "./choose";
import type { OpenProject } from "./open";

export class Reading {
  readonly catalog: Catalog;
  readonly reader: CodeReader;
  private readonly recorded?: Record<string, CodeRecord>;

  constructor(
    private readonly project: OpenProject,
    problem: Problem,
    private readonly call: SolveOptions,
  ) {
    this.catalog = new Catalog(problem);
    this.recorded = project.recordedCode?.();
    this.reader = this.readerUntil(present(call.signal));
  }

  /** The lineup once a fix has moved its packages. */
  async moved(before: Lineup, { moves, python }: Pick<Fix, "moves" | "python">): Promise<Lineup> {
    const after = new Map(before);
    const versions = versionsByName(python ? before.values() : []);
    for (const { name, to } of moves) {
      if (to === null) {
        after.delete(name);
        versions.delete(name);
      } else versions.set(name, to);
    }
    const choose = async ([name, version]: [string, string]): Promise<void> => {
      const project = await this.catalog.project(name);
      const release = project.releases.find((each) => each.version.text === version);
      const { file, metadata: recorded } = release?.distribution ?? {};
      const metadata =
        file && !file.source
          ? await this.project.engine.client.metadata(file, name, this.reader.options.signal)
          : recorded;
      const needs = needsOf(metadata, [], this.catalog.target);
      after.set(name, release ? toChosen(name, release, needs) : { name, version, needs });
    };
    await Promise.all([...versions].map(choose));
    return after;
  }

  /** As many as the time for fixes allows. An index that cannot be asked is only a warning. */
  async remedies(
    findings: readonly CodeFinding[],
    lineup: Lineup,
  ): Promise<{ remedies: Remedy[]; warnings: Warning[] }> {
    const { catalog, call, project } = this;
    const remedies: Remedy[] = [];
    const { fixBudgetMs = DEFAULT_FIX_BUDGET_MS } = call;
    if (fixBudgetMs === 0 || !findings.some(({ verdict }) => verdict === "breaks")) return { remedies, warnings: [] };
    const stop = new AbortController();
    const late = new UnknotError("it ran out of time");
    const timer = setTimeout(() => stop.abort(late), fixBudgetMs);
    try {
      await withScope(call.signal, (outer) => {
        outer.addEventListener("abort", () => stop.abort(outer.reason));
        const installed = project.known.choices?.inspection?.installed;
        const setting = { reader: this.readerUntil(stop.signal), catalog, lineup, installed };
        return findRemedies(findings, setting, (remedy) => remedies.push(remedy));
      });
      return { remedies, warnings: [] };
    } catch (thrown) {
      const error = stop.signal.reason === late ? late : thrown;
      if (!(error instanceof UnknotError)) throw error;
      return { remedies, warnings: [toWarning("fix-search", `The search for fixes stopped early: ${error.message}`)] };
    } finally {
      clearTimeout(timer);
    }
  }

  private readerUntil(signal: AbortSignal): CodeReader {
    const { engine, environment } = this.project;
    const anyReleaseOf = async (name: string): Promise<Chosen | undefined> => {
      const project = await this.catalog.project(name);
      const release = project.releases[project.best(project.usable & ~project.sources)];
      return release && toChosen(name, release, []);
    };
    // An environment is read with no network.
    const lookUp = environment === undefined ? { anyReleaseOf } : {};
    const { onProgress } = this.call;
    return new CodeReader({
      client: engine.client,
      target: this.catalog.target,
      recorded: this.recorded,
      signal,
      onProgress,
      ...lookUp,
    });
  }
}

/** Works from the project's latest solve, if it has one. With `python`, the reading is for that version. */
export function withReading<T>(
  project: OpenProject,
  call: ResolverCall & { python?: string },
  work: (reading: Reading, lineup: Lineup, resolution: Resolution) => Promise<T>,
): Promise<T> {
  return withProblem(project, call, async (problem, scoped) => {
    const { known } = project;
    const { target } = problem;
    const inspection = known.choices?.inspection;
    if (inspection) {
      const asProject = environmentProblem(problem, metadataByName(inspection.installed.values()));
      const reading = new Reading(project, asProject, scoped);
      return concealAll(
        await work(
          reading,
          installedLineup(inspection.installed.values(), inspection.resolution, target),
          inspection.resolution,
        ),
      );
    }
    known.baseline ??= (await resolutionSubject(problem, scoped)).baseline;
    const { solution, resolution } = known.baseline;
    const retargeted = call.python && { target: describedTarget(call.python, target.platform) };
    const reading = new Reading(project, { ...problem, ...retargeted }, scoped);
    return concealAll(await work(reading, solvedLineup(solution, target), resolution));
  });
}
