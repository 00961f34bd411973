import { unique } from "../../../../shared/collections";
import type { Fact } from "./incompatibility";
import { Solver } from "./solver";
import { highest } from "./term";

/**
 * Shrinks a core until none of its groups can be left out. Facts in no group always stay in force.
 * It looks at nothing but the core's own facts, so it never waits for the network.
 */
export async function minimizeCore<P, O>(core: Fact<P, O>[], groupOf: (origin: O) => unknown): Promise<Fact<P, O>[]> {
  const groups = new Map(core.map(({ origin }) => [origin, groupOf(origin)]));
  let kept = core;
  let active = new Set(groups.values());
  const untold = [...core];
  const solver = new Solver<P, O>({
    start: async () => untold.splice(0),
    isInForce: (origin) => groups.get(origin) === undefined || active.has(groups.get(origin)),
    priority: () => 0,
    choose: (_pkg, allowed) => highest(allowed),
    consequences: async () => [],
    objections: () => [],
  });
  for (const group of unique(groups.values())) {
    if (group === undefined || !active.delete(group)) continue;
    const outcome = await solver.solve();
    if (!outcome.solved) kept = outcome.core;
    active = new Set(kept.map(({ origin }) => groups.get(origin)));
  }
  return kept;
}
