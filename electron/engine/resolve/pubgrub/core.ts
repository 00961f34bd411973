import { present, unique } from "../../../../shared/collections";
import type { Fact } from "./incompatibility";
import { type Outcome, solve } from "./solver";
import { highest } from "./term";

/** Shrinks a core until no group of its facts can be left out. It asks the provider for nothing. */
export async function minimizeCore<P, O>(core: Fact<P, O>[], groupOf: (origin: O) => unknown): Promise<Fact<P, O>[]> {
  let kept = core;
  for (const group of unique(core.map((fact) => groupOf(fact.origin)))) {
    const rest = kept.filter((fact) => groupOf(fact.origin) !== group);
    if (rest.length === kept.length) continue;
    const outcome = await solveFacts(rest);
    if (!outcome.solved) kept = outcome.core;
  }
  return kept;
}

function solveFacts<P, O>(facts: Fact<P, O>[]): Promise<Outcome<P, O>> {
  return solve({
    start: async () => facts,
    choose(view) {
      const pkg = present(view.pending.values().next().value);
      return { pkg, version: highest(view.known(pkg)) };
    },
    consequences: async () => [],
    objections: () => [],
  });
}
