import type { Warning } from "../../../../shared/model";
import type { CallOptions } from "../../../../shared/protocol/api";
import { pauseIfDue } from "../../system";
import type { Catalog } from "../catalog/catalog";
import { Project, type SolverPackage } from "../catalog/project";
import { type Reporter, Solver } from "../pubgrub/solver";
import { PythonProvider, type SourcePolicy, type Steering } from "./provider";
import { type CauseKey, fileReasons, type Reason, type Waivers } from "./reason";
import { type Solution, toSolution } from "./solution";

class OutOfTime extends Error {}

/** The progress, cancellation and deadline that all the solves of one call share. */
export class Pace {
  /** On the clock of `performance.now()`. A solve that passes it throws OutOfTime. */
  deadline = Infinity;

  constructor(private readonly options: CallOptions) {}

  check(): void {
    this.options.signal?.throwIfAborted();
    if (performance.now() > this.deadline) throw new OutOfTime();
  }

  step(current: string, picked: number): Promise<void> | undefined {
    this.check();
    const pause = pauseIfDue();
    if (pause) this.options.onProgress?.({ phase: "resolve", picked, current });
    return pause;
  }

  /** Runs `work` until it ends or the deadline passes; undefined in that case. */
  async until<T>(deadline: number, work: () => Promise<T>): Promise<T | undefined> {
    const outer = this.deadline;
    this.deadline = deadline;
    try {
      return await work();
    } catch (error) {
      if (error instanceof OutOfTime) return undefined;
      throw error;
    } finally {
      this.deadline = outer;
    }
  }
}

export type Attempt = { solution: Solution; core?: undefined } | { solution?: undefined; core: Reason[] };

/** One input, to be solved any number of times with different causes set aside. Each solve builds on the last. */
export class Solving {
  constructor(
    readonly catalog: Catalog,
    readonly pace: Pace,
    private readonly sources: SourcePolicy = "any",
    private readonly provider = new PythonProvider(catalog),
    private readonly solver = new Solver<SolverPackage, Reason>(provider),
  ) {}

  /** The same solver, with all that it has learnt, under another policy. */
  withSources(sources: SourcePolicy): Solving {
    return new Solving(this.catalog, this.pace, sources, this.provider, this.solver);
  }

  /** About the releases that the solver looked at and had to skip. */
  get warnings(): readonly Warning[] {
    return this.provider.warnings;
  }

  async attempt(
    waivers: Waivers = new Map(),
    steering: Steering = new Map(),
    reporter?: Reporter<SolverPackage>,
  ): Promise<Attempt> {
    this.pace.check();
    this.provider.prepare(waivers, steering, this.sources);
    const outcome = await this.solver.solve({
      working: (pkg, view) => this.pace.step((pkg instanceof Project ? pkg : pkg.project).name, view.size),
      picked: reporter?.picked?.bind(reporter),
      rejected: reporter?.rejected?.bind(reporter),
      backjumped: reporter?.backjumped?.bind(reporter),
    });
    if (outcome.solved) return { solution: toSolution(outcome.decisions, this.catalog) };
    const core = outcome.core.map(({ origin }) => origin);
    // The solver needs no fact from a line that decided which files there are, but that line is a cause all the same.
    const unseen = core.flatMap((reason) => [
      ...(reason.project.direct === reason.project.all ? fileReasons(reason.project, "url", this.catalog) : []),
      ...(reason.kind === "unavailable" && reason.obstacle.reason === "hash"
        ? fileReasons(reason.project, "hash", this.catalog)
        : []),
    ]);
    return { core: [...core, ...unseen] };
  }

  /** The same input cut down to a core's causes. It solves quickly, and sees releases that the first solve passed over. */
  within(core: readonly Reason[]): Solving {
    return new Solving(this.catalog, this.pace, this.sources, new PythonProvider(this.catalog, causesOf(core)));
  }
}

function causesOf(core: readonly Reason[]): Set<CauseKey> {
  return new Set(core.flatMap(({ kind, key }) => (kind === "unavailable" ? [] : [key])));
}

/** Shrinks a core until none of its causes can be left out. */
export async function minimalCore(solving: Solving, core: Reason[], waivers: Waivers): Promise<Reason[]> {
  const small = solving.within(core);
  const all = [...causesOf(core)];
  let kept = core;
  for (const candidate of all) {
    const keys = causesOf(kept);
    if (!keys.delete(candidate) || keys.size === 0) continue;
    const dropped = all.filter((key) => !keys.has(key)).map((key) => [key, "dropped"] as const);
    kept = (await small.attempt(new Map([...waivers, ...dropped]))).core ?? kept;
  }
  return kept;
}
