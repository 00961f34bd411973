// Which packages to check against which, where reading them all would take too long.
import { getOrCreate } from "../../../shared/collections";
import type { Resolution } from "../../../shared/model";
import { brokenBefore } from "./broken-before";
import type { Lineup } from "./lineup";
import type { CodeReader } from "./reader";

export type Edge = readonly [user: string, dependency: string];

/** By package, the dependencies that it is checked against. */
export type Pairs = ReadonlyMap<string, ReadonlySet<string>>;

/** This much is read in a second or two. */
const AFFORDABLE = { packages: 30, bytes: 8 * 2 ** 20 };

export function toPairs(edges: Iterable<Edge>): Pairs {
  const pairs = new Map<string, Set<string>>();
  for (const [user, dependency] of edges) getOrCreate(pairs, user, () => new Set()).add(dependency);
  return pairs;
}

export function edgesIn(lineup: Lineup): Edge[] {
  return [...lineup.values()].flatMap(({ name, needs }) => needs.map((need): Edge => [name, need]));
}

/** A package that moves meets both its users and its dependencies anew. */
export function edgesAround(moved: Iterable<string>, lineup: Lineup): Edge[] {
  const names = new Set(moved);
  return edgesIn(lineup).filter((edge) => edge.some((name) => names.has(name)));
}

export function overruledIn({ dependencies }: Resolution): Edge[] {
  return dependencies.flatMap(({ from, to, state }): Edge[] => (from && state !== "met" ? [[from, to]] : []));
}

/** Those of `edges` that are risky or have broken before. With "and-cheap", also the smallest packages' if they are few. */
export async function worthReading(
  edges: readonly Edge[],
  risky: readonly Edge[],
  { lineup, reader, reach }: { lineup: Lineup; reader: CodeReader; reach: "risky" | "and-cheap" },
): Promise<Pairs> {
  const users = [...toPairs(edges).keys()].flatMap((name) => lineup.get(name) ?? []);
  const before = users.flatMap((user) =>
    brokenBefore(user, reader.options.client.disk).map((to): Edge => [user.name, to]),
  );
  const urgent = toPairs([...risky, ...before]);
  const isFew = reach === "and-cheap" && users.length <= AFFORDABLE.packages;
  const others = users.filter(({ name }) => !urgent.has(name));
  const cheap = isFew ? [...urgent.keys(), ...(await reader.smallest(others, AFFORDABLE.bytes))] : [];
  return toPairs(edges.filter(([user, to]) => cheap.includes(user) || urgent.get(user)?.has(to)));
}
