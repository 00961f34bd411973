// Looks up a whole set of packages: a resolution's, or a list's.
import { groupBy, present, rootsAmong } from "../../../shared/collections";
import { tryParse } from "../../../shared/errors";
import {
  type AdvisoryChanges,
  type AdvisoryReport,
  type AffectedPackage,
  bareEdge,
  Graph,
  type Item,
  PathFinder,
  type Paths,
  type Resolution,
  type Warning,
  worstFirst,
} from "../../../shared/model";
import { parseVersion, type Version } from "../../../shared/packaging";
import { compareText } from "../../../shared/text";
import type { Advisories } from "./advisories";

export interface Listed {
  name: string;
  /** Empty if it is not known. */
  version: string;
  isFolder?: boolean;
  /** Asked only of the few that are affected. */
  paths?(): Paths;
}

const MAX_PATHS = 3;
/** Several declarations may join the same two packages, and make one path here. */
const PATHS_TRIED = 4 * MAX_PATHS;

export function listedIn(resolution: Resolution): Listed[] {
  const graph = new Graph(resolution);
  return resolution.packages.map(({ name, version, file, installation }) => ({
    name,
    version,
    isFolder: (file?.source?.kind ?? installation?.origin?.kind) === "directory",
    paths: () => graph.why(name, PATHS_TRIED),
  }));
}

export function listedOf(items: readonly Item[]): Listed[] {
  const byName = new Map(items.map((item) => [item.name, item]));
  const requested = items.flatMap(({ name, requested }) => (requested ? name : []));
  const needsOf = (name: string): string[] => byName.get(name)?.dependencies ?? [];
  // A list that does not say what was asked for starts at the packages that nothing needs.
  const roots = requested.length
    ? requested
    : rootsAmong([...byName.keys()], needsOf).filter((name) => needsOf(name).length);
  const finder = new PathFinder([
    ...roots.map((name) => bareEdge(null, name)),
    ...[...byName.keys()].flatMap((name) => needsOf(name).map((to) => bareEdge(name, to))),
  ]);
  return items.flatMap(({ name, version, origins, isProject }) =>
    isProject
      ? []
      : {
          name,
          version,
          isFolder: origins.some(({ kind }) => kind === "directory"),
          paths: () => finder.pathsTo(name, PATHS_TRIED),
        },
  );
}

function namesOnPaths({ paths }: Listed): string[][] {
  const all = (paths?.().paths ?? []).map((steps) => steps.flatMap(({ from, to }) => (from === to ? [] : to)));
  return [...new Map(all.map((names) => [names.join(" "), names])).values()].slice(0, MAX_PATHS);
}

interface Checked extends Pick<AdvisoryReport, "packages" | "unchecked"> {
  releases: { name: string; version: Version }[];
  doubts: Warning[];
}

export function checkPackages(advisories: Advisories, listed: readonly Listed[]): Checked {
  const result: Checked = { packages: [], unchecked: [], releases: [], doubts: [] };
  for (const each of new Map(listed.map((one) => [`${one.name} ${one.version}`, one])).values()) {
    const { name } = each;
    const version = each.isFolder ? undefined : tryParse(() => parseVersion(each.version));
    if (!version) {
      const fault = each.version ? `"${each.version}" is not a valid version` : "its version is not known";
      result.unchecked.push({ name, reason: each.isFolder ? "it comes from a folder" : fault });
      continue;
    }
    result.releases.push({ name, version });
    result.doubts.push(...advisories.doubts(name, version));
    const found = advisories.affecting(name, version);
    if (found.length === 0) continue;
    const clearing = advisories.clearing(name, version);
    result.packages.push({ name, version: each.version, advisories: found, ...clearing, paths: namesOnPaths(each) });
  }
  const worstOpen = ({ advisories: all }: AffectedPackage) => all.find(({ accepted }) => !accepted) ?? present(all[0]);
  result.packages.sort((a, b) => worstFirst(worstOpen(a), worstOpen(b)) || compareText(a.name, b.name));
  return result;
}

export function changesBetween(
  advisories: Advisories,
  before: readonly Listed[],
  after: readonly Listed[],
): AdvisoryChanges & { warnings: Warning[] } {
  const { packages: shipped, unchecked, doubts } = checkPackages(advisories, after);
  const staying = groupBy(shipped, ({ name }) => name);
  const cleared = checkPackages(advisories, before).packages.flatMap(({ name, version, paths, advisories: all }) => {
    // What cannot be checked now is not known to be clear.
    if (unchecked.some((each) => each.name === name)) return [];
    const left = new Set(staying.get(name)?.flatMap((each) => each.advisories.map(({ id }) => id)));
    const gone = all.filter(({ id }) => !left.has(id));
    return gone.length ? { name, version, paths, advisories: gone } : [];
  });
  return { data: advisories.data, shipped, cleared, unchecked, warnings: [...advisories.warnings, ...doubts] };
}
