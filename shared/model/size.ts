// How large the packages are, and which requirement is responsible for each.
import { getOrCreate, groupBy } from "../collections";
import { compareText } from "../text";
import { type Graph, isDropped } from "./graph";
import type { Dependency, ResolvedPackage } from "./resolution";

/** Of the file to download or, in an environment, on disk. */
export function sizeOf({ file, installation }: ResolvedPackage): number | undefined {
  return file?.size ?? installation?.size;
}

export interface SizeGroup {
  /** Null for the packages that several requirements share. */
  requirement: string | null;
  bytes: number;
  /** The largest first. `sharedBy` counts the requirements that lead to a shared one. */
  packages: { name: string; bytes?: number; sharedBy?: number }[];
}

export interface Sizes {
  /** "files" is "wheels" with some source archives among them. */
  measure: "wheels" | "files" | "disk";
  /** Of those whose size is known. */
  bytes: number;
  /** The largest first, and the shared one last. Each package is in one. */
  groups: SizeGroup[];
  unknown: string[];
}

/** A package and each of its extras are reached apart, so an extra's weight goes to whoever asks for it. */
const stopsAt = ({ to, extras = [] }: Dependency): string[] => [to, ...extras.map((extra) => `${to}[${extra}]`)];

/** By package, the requirements that lead to it. A requirement answers for itself, whoever else needs it. */
function responsibleFor(graph: Graph): Map<string, Set<string>> {
  const edges = graph.resolution.dependencies.filter((each) => !isDropped(each));
  const leaving = groupBy(edges, ({ from, extra }) => (extra ? `${from}[${extra}]` : from));
  // What the user's own folder declares is the user's requirement too. Otherwise it would answer for everything.
  const isOwn = (name: string): boolean => graph.packages.get(name)?.file?.source?.kind === "directory";
  const asked = edges.filter(({ from }) => from === null || isOwn(from));
  const askedStops = new Set(asked.flatMap(stopsAt));
  const found = new Map<string, Set<string>>();
  for (const [requirement, lines] of groupBy(asked, ({ to }) => to)) {
    const stops = new Set(lines.flatMap(stopsAt));
    for (const stop of stops) {
      if (!stop.includes("[")) getOrCreate(found, stop, () => new Set()).add(requirement);
      for (const next of leaving.get(stop)?.flatMap(stopsAt) ?? []) if (!askedStops.has(next)) stops.add(next);
    }
  }
  return found;
}

export function totalBytes(items: readonly { bytes?: number }[]): number {
  return items.reduce((sum, { bytes = 0 }) => sum + bytes, 0);
}

export function sizesIn(graph: Graph): Sizes {
  const { packages } = graph.resolution;
  const responsible = responsibleFor(graph);
  const owners = (name: string): string[] => [...(responsible.get(name) ?? [])];
  const byOwner = groupBy(packages, ({ name }) => (owners(name).length === 1 && owners(name)[0]) || null);
  const groups = [...byOwner].map(([requirement, members]): SizeGroup => {
    const sized = members
      .map((each) => ({
        name: each.name,
        bytes: sizeOf(each),
        sharedBy: requirement === null ? owners(each.name).length : undefined,
      }))
      .sort((a, b) => (b.bytes ?? -1) - (a.bytes ?? -1));
    return { requirement, bytes: totalBytes(sized), packages: sized };
  });
  groups.sort(
    (a, b) =>
      Number(a.requirement === null) - Number(b.requirement === null) ||
      b.bytes - a.bytes ||
      b.packages.length - a.packages.length ||
      compareText(a.requirement ?? "", b.requirement ?? ""),
  );
  const hasSources = packages.some(({ file }) => file?.source && file.size !== undefined);
  return {
    measure: graph.isEnvironment ? "disk" : hasSources ? "files" : "wheels",
    bytes: totalBytes(groups),
    groups,
    unknown: packages.flatMap((each) => (sizeOf(each) === undefined ? each.name : [])),
  };
}
