import { setImmediate as nextTurn } from "node:timers/promises";
import { present } from "../../../shared/collections";
import type { Progress } from "../../../shared/model/progress";
import type { Conflict, Resolution } from "../../../shared/model/resolution";
import type { CoreMetadata } from "../../../shared/packaging/metadata";
import type { Target } from "../../../shared/packaging/target";
import type { PackageSource } from "../index/package-source";
import type { Inputs } from "../inputs/inputs";
import { Catalog } from "./catalog";
import { minimalCauses } from "./causes";
import { Clash } from "./clash";
import { explain } from "./explain";
import { Project, type SolverPackage } from "./project";
import { PythonProvider } from "./provider";
import { type Reporter, Solver } from "./pubgrub/solver";
import { highest } from "./pubgrub/term";
import type { CauseKey, Reason, Waiver } from "./reason";
import { toResolution } from "./resolution";
import { type Solution, toSolution } from "./solution";

export interface ResolveOptions {
  inputs: Inputs;
  target: Target;
  source: PackageSource;
  /** Installed releases by name. They are kept where they fit. */
  installed?: ReadonlyMap<string, CoreMetadata>;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface Resolved {
  resolution: Resolution;
  solution: Solution;
  /** The sha256 digests that the user allows for a project; empty if any will do. */
  hashesFor(name: string): string[];
}

/** Solves. After each conflict it sets one cause aside and solves again, which ends in the best-effort graph. */
export async function resolve(options: ResolveOptions): Promise<Resolved> {
  const { inputs, target, source, installed } = options;
  const catalog = new Catalog(inputs, target, source, installed);
  const provider = new PythonProvider(catalog);
  const reporter = pacedReporter(options);
  const solver = new Solver(provider, reporter);
  const waivers = new Map<CauseKey, Waiver>();
  provider.waivers = waivers;
  const conflicts: Conflict[] = [];

  for (;;) {
    const outcome = await solver.solve();
    if (outcome.solved) {
      const solution = toSolution(outcome.decisions, catalog);
      const warnings = [...inputs.warnings, ...catalog.rulebook.warnings, ...provider.warnings];
      const resolution = toResolution(solution, conflicts, warnings, catalog);
      return { resolution, solution, hashesFor: (name) => catalog.hashesFor(name) };
    }
    const reasons = await minimalCauses(outcome.core, catalog, waivers, reporter);
    // A clash that rests on a loosened cause belongs to the conflict for which that was loosened.
    const loosened = reasons.map(({ key }) => key).find((key) => waivers.has(key));
    if (loosened) {
      waivers.set(loosened, "dropped");
      continue;
    }
    const clash = new Clash(reasons);
    conflicts.push(explain(clash, catalog));
    waivers.set(causeToWaive(clash).key, "loosened");
  }
}

/** Overrules a package before the user, and the lowest cap first, so that the graph shows the versions asked for. */
function causeToWaive(clash: Clash): Reason {
  const candidates = clash
    .causesOn(clash.focus)
    .flat()
    .filter((reason) => reason.kind !== "unavailable");
  const cap = (reason: Reason): number =>
    reason.kind === "dependency" ? highest(reason.project.matching(reason.need.accepts)) : Number.MAX_SAFE_INTEGER;
  return present(candidates.reverse().sort((a, b) => cap(a) - cap(b))[0]);
}

const PACE_MS = 40;

/** A warm solve never waits for anything, so it has to pause now and then to hear of a cancellation. */
function pacedReporter({ signal, onProgress }: ResolveOptions): Reporter<SolverPackage> {
  let lastPause = performance.now();
  return {
    trying(pkg, _version, view) {
      signal?.throwIfAborted();
      if (!(pkg instanceof Project) || performance.now() - lastPause < PACE_MS) return undefined;
      lastPause = performance.now();
      onProgress?.({ phase: "resolve", picked: view.decisions.size, current: pkg.name });
      return nextTurn();
    },
  };
}
