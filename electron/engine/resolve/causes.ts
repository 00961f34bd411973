import type { Catalog } from "./catalog";
import type { SolverPackage } from "./project";
import { PythonProvider } from "./provider";
import { type Reporter, Solver } from "./pubgrub/solver";
import type { CauseKey, PythonFact, Reason, Waivers } from "./reason";

function keysOf(core: readonly PythonFact[]): Set<CauseKey> {
  return new Set(core.flatMap(({ origin }) => (origin.kind === "unavailable" ? [] : [origin.key])));
}

/**
 * Shrinks a core until none of its causes can be left out. Each trial is a solve over those causes alone, which is
 * small, and which also sees the releases that the first solve had no reason to try.
 */
export async function minimalCauses(
  core: PythonFact[],
  catalog: Catalog,
  waivers: Waivers,
  reporter: Reporter<SolverPackage>,
): Promise<Reason[]> {
  const scope = keysOf(core);
  const provider = new PythonProvider(catalog, scope);
  const solver = new Solver(provider, reporter);
  let kept = core;
  for (const candidate of scope) {
    const keys = keysOf(kept);
    if (!keys.delete(candidate) || keys.size === 0) continue;
    const dropped = [...scope].filter((key) => !keys.has(key)).map((key) => [key, "dropped"] as const);
    provider.waivers = new Map([...waivers, ...dropped]);
    const outcome = await solver.solve();
    if (!outcome.solved) kept = outcome.core;
  }
  return kept.map(({ origin }) => origin);
}
