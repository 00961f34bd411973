import { groupBy } from "../../../../shared/collections";
import type { Dependency } from "../../../../shared/model";

/** Each after all that it needs. A cycle is entered by the names' order, so it is broken the same way each time. */
export function installOrder(names: readonly string[], dependencies: readonly Dependency[]): string[] {
  const edges = groupBy(dependencies, ({ from }) => from);
  const seen = new Set<string>();
  const order: string[] = [];
  const visit = (name: string): void => {
    if (seen.has(name)) return;
    seen.add(name);
    for (const next of (edges.get(name) ?? []).map(({ to }) => to).sort()) visit(next);
    order.push(name);
  };
  for (const name of [...names].sort()) visit(name);
  const wanted = new Set(names);
  return order.filter((name) => wanted.has(name));
}
