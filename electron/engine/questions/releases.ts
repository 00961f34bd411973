// How old each chosen release is, how far it is behind, and which caps keep it there.
import { setImmediate } from "node:timers/promises";
import { getOrCreate, unique } from "../../../shared/collections";
import {
  type Cap,
  Graph,
  type Outdated,
  type ReleaseAge,
  type Releases,
  type ResolvedPackage,
} from "../../../shared/model";
import { compareVersions, isPrerelease, readableSpecifier } from "../../../shared/packaging";
import { compareText } from "../../../shared/text";
import { DAY_MS } from "../../../shared/time";
import { type Catalog, isYanked, type Pick, type Resolved } from "../resolve";
import { holdersOf } from "./holders";
import { indexCatalog, newestOf } from "./outdated";
import type { Subject } from "./subject";

/** After so many packages, a solve or a cancellation gets its turn. */
const BATCH = 48;

/** It reads projects' pages and no metadata, so after a solve it needs nothing new. */
export async function releasesOf(
  { baseline, problem }: Subject,
  packages: readonly ResolvedPackage[],
  signal?: AbortSignal,
): Promise<Releases> {
  const catalog = indexCatalog(problem);
  const picks = packages.filter(isFromIndex).flatMap(({ name }) => baseline.solution.picks.get(name) ?? []);
  const found: Standing[] = [];
  for (let start = 0; start < picks.length; start += BATCH) {
    await setImmediate();
    signal?.throwIfAborted();
    const batch = await Promise.all(
      picks.slice(start, start + BATCH).map((each) => standingOf(each, baseline, catalog)),
    );
    found.push(...batch.flatMap((each) => each ?? []));
  }
  const listed = new Set(found.map(({ age }) => age.name));
  const outdated = found.flatMap((each) => each.outdated ?? []);
  return {
    asOf: new Date().toISOString(),
    packages: found.map(({ age }) => age),
    unlisted: packages.flatMap(({ name }) => (listed.has(name) ? [] : name)),
    caps: capsIn(outdated, new Graph(baseline.resolution)),
  };
}

/** An index has no newer release of a folder or a repository, only a stranger's namesake. */
function isFromIndex({ file, installation }: ResolvedPackage): boolean {
  return !file?.direct && (installation?.origin?.kind ?? "index") === "index";
}

interface Standing {
  age: ReleaseAge;
  outdated?: Outdated;
}

async function standingOf(pick: Pick, baseline: Resolved, catalog: Catalog): Promise<Standing | undefined> {
  const { name } = pick.project;
  const { version } = pick.release;
  const project = await catalog.project(name);
  // Among the project's releases, an installed one stands in for the index's own, and has no upload time.
  const listed = catalog.listingOf(name).distributions;
  if (listed.length === 0) return undefined;
  const firstUpload = (of: typeof version): number | undefined => {
    const times = listed.flatMap((each) => (compareVersions(each.version, of) === 0 && each.file?.uploaded) || []);
    return times.length ? Math.min(...times) : undefined;
  };
  const uploaded = firstUpload(version);
  const age = { name, version: version.text, released: uploaded ? new Date(uploaded).toISOString() : undefined };
  const newest = newestOf(project)?.version;
  if (!newest || compareVersions(newest, version) <= 0) return { age };

  const later = project.releases.filter(
    (each) => compareVersions(each.version, version) > 0 && !isYanked(each) && !isPrerelease(each.version),
  );
  const latest = firstUpload(newest);
  const days = uploaded && latest ? Math.max(0, Math.round((latest - uploaded) / DAY_MS)) : undefined;
  return {
    age: { ...age, behind: { newest: newest.text, releases: Math.max(1, later.length), days } },
    outdated: { name, version: version.text, newest: newest.text, heldBy: holdersOf(name, newest, baseline, catalog) },
  };
}

function capsIn(outdated: readonly Outdated[], graph: Graph): Cap[] {
  const caps = new Map<string, Cap>();
  for (const { heldBy, ...held } of outdated) {
    const parties = new Map(
      heldBy.flatMap((holder): [string, Omit<Cap, "holds">][] => {
        if (holder.kind === "needs" || holder.kind === "unavailable") return [];
        const by = holder.kind === "dependency" ? holder.from : undefined;
        return by === held.name ? [] : [[`${holder.kind} ${by}`, { kind: holder.kind, by }]];
      }),
    );
    for (const [key, { kind, by }] of parties) {
      const edges = by || kind === "requirement" ? graph.between(by ?? null, held.name) : [];
      const specifier = unique(edges.flatMap((each) => readableSpecifier(each.specifier) || [])).join(",") || undefined;
      const { holds } = getOrCreate(caps, key, () => ({ kind, by, holds: [] }));
      holds.push({ ...held, specifier, isAlone: parties.size === 1 });
    }
  }
  const alone = ({ holds }: Cap): number => holds.filter(({ isAlone }) => isAlone).length;
  return [...caps.values()].sort(
    (a, b) => b.holds.length - a.holds.length || alone(b) - alone(a) || compareText(a.by ?? "", b.by ?? ""),
  );
}
