// Which lines of a pinned list an upgrade changes, and what they then say.
import { present, unique } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { Graph, hasNoHash, isDropped, type ResolvedPackage, type Upgrade } from "../../../shared/model";
import {
  bothMarkers,
  compareVersions,
  contains,
  describedTarget,
  formatMarker,
  isPin,
  isValidName,
  type Marker,
  type MarkerEnvironment,
  markerHolds,
  negated,
  normalizeName,
  parsePlatform,
  type Requirement,
  withExtrasOn,
} from "../../../shared/packaging";
import { hasHeading, pinOf, USERS_OWN, withHeading } from "../../../shared/reports";
import { listOf, someOf } from "../../../shared/text";
import { type IndexFile, isWheel, type WheelStore } from "../index";
import { type EntryEdit, type ListEntry, type PinnedList, viaOf } from "../projects";
import type { Problem, Resolved } from "../resolve";
import { mapConcurrently } from "../system";

const PLATFORMS = ["linux", "windows", "macos"];
const PYTHONS = ["3.8", "3.9", "3.10", "3.11", "3.12", "3.13", "3.14", "3.15"];

interface Line {
  list: PinnedList;
  entry: ListEntry;
  name: string;
}

export interface Planned {
  upgrade: Upgrade;
  problem: Problem;
  resolved: Resolved;
  store: WheelStore;
  signal?: AbortSignal;
}

/** The new text of each list. The first includes the others. */
export async function rewriteLists(
  lists: readonly PinnedList[],
  planned: Planned,
): Promise<{ texts: string[]; warnings: string[] }> {
  const rewrite = new ListRewrite(lists, planned);
  await rewrite.run();
  return { texts: lists.map(({ text }) => withHeading(text, planned.upgrade)), warnings: rewrite.warnings };
}

class ListRewrite {
  readonly warnings: string[] = [];
  private readonly lines: Line[];
  /** The lines for other targets than the plan's. */
  private readonly foreign: Line[];
  private readonly graph: Graph;
  private readonly changed: Set<string>;
  private readonly isUniversal: boolean;
  /** The targets that the list may be installed on. */
  private readonly targets: MarkerEnvironment[];

  constructor(
    private readonly lists: readonly PinnedList[],
    private readonly planned: Planned,
  ) {
    const { upgrade, problem } = planned;
    const { markers } = problem.target;
    this.lines = lists.flatMap((list) => list.entries.map((entry) => ({ list, entry, name: entry.requirement.name })));
    this.foreign = this.lines.filter(({ entry }) => !markerHolds(entry.requirement.marker, markers));
    this.graph = new Graph(upgrade);
    this.changed = new Set(upgrade.changes.map(({ name }) => name));
    this.isUniversal = this.lines.some(({ entry }) => entry.requirement.marker);
    // A list with no markers is for one Python, but may well have been made on another platform.
    this.targets = (this.isUniversal ? PYTHONS : [markers.python_version]).flatMap((python) =>
      PLATFORMS.map((platform) => describedTarget(python, parsePlatform(platform)).markers),
    );
  }

  async run(): Promise<void> {
    const { upgrade, signal } = this.planned;
    const removed = await this.removable();
    for (const { list, entry } of removed) list.remove(entry);
    const edits = await mapConcurrently(upgrade.packages, { concurrency: 8, signal }, (each) => this.editsFor(each));
    for (const edit of edits.flat()) edit();
    const staying = this.lines.filter((line) => !removed.includes(line));
    const names = new Set(staying.map(({ name }) => name));
    const gone = new Set(removed.flatMap(({ name }) => (names.has(name) ? [] : name)));
    for (const line of staying) this.renewVia(line, gone);
    this.warnOfOtherTargets();
  }

  private async editsFor(each: ResolvedPackage): Promise<(() => void)[]> {
    const named = this.lines.filter(({ name }) => name === each.name);
    const own = named.filter((line) => !this.foreign.includes(line));
    if (own.length === 0) return named.length || this.changed.has(each.name) ? this.addition(each, named) : [];
    const edits = await Promise.all(own.map((line) => this.editOf(line, each)));
    return own.flatMap(({ list, entry }, i) => (edits[i] ? () => list.edit(entry, present(edits[i])) : []));
  }

  private async editOf({ list, entry, name }: Line, each: ResolvedPackage): Promise<EntryEdit | undefined> {
    const { specifier, url } = entry.requirement;
    const { file } = each;
    const { version } = present(this.planned.resolved.solution.picks.get(name)).release;
    const change = this.planned.upgrade.changes.find((one) => one.name === name);
    const isMoved = url
      ? file?.direct
        ? Boolean(change?.from)
        : file && !url.includes(file.url) && (change || each.tied)
      : isPin(specifier) && (!contains(specifier, version) || change?.from);
    if (isMoved) {
      const pin = url || file?.direct ? pinAfterName(each) : `==${each.version}`;
      return { pin, release: url && each.version, hashes: entry.hashes.length ? await this.hashesOf(each) : undefined };
    }
    const { sha256 } = file?.hashes ?? {};
    const isListed =
      entry.hashes.includes(`sha256:${sha256}`) || !entry.hashes.some((hash) => hash.startsWith("sha256:"));
    if (isListed || url || !this.planned.upgrade.goals.toPython) return undefined;
    // Another Python takes another wheel. A release whose files are all unknown is not to be trusted unasked.
    const all = await this.hashesOf(each, true);
    if (!all.some((hash) => entry.hashes.includes(hash)))
      throw new UnknotError(
        `${list.source}, line ${entry.line}: no file of ${name} ${each.version} on the index has a listed hash, so nothing was written`,
      );
    return { hashes: this.listsOneFile ? await this.hashesOf(each) : unique([...entry.hashes, ...all]).sort() };
  }

  /** `others` are its lines for other targets. */
  private async addition(each: ResolvedPackage, others: Line[]): Promise<(() => void)[]> {
    const { name, displayName, file } = each;
    // A path or URL with no name may be this very package.
    if (this.lists.some((list) => list.leavesOut(name) || (file?.direct && list.hasUnnamed))) return [];
    const parents = this.parentsOf(name);
    // An included list has to stay whole by itself.
    const { list = present(this.lists[0]) } =
      [...this.lines.filter((line) => parents.includes(line.name)), ...others].at(-1) ?? {};
    const marker = others.length
      ? others.map(({ entry }) => negated(present(entry.requirement.marker))).reduce(bothMarkers, this.markerOf(name))
      : this.markerOf(name);
    const isHashed = this.lines.some(({ entry }) => entry.hashes.length > 0) && file && !hasNoHash(file);
    const edit = {
      pin: each.tied && !list.isUnknots ? `==${each.version}` : pinAfterName(each),
      hashes: isHashed ? await this.hashesOf(each) : undefined,
      via: list.entries.some(viaOf) ? [...this.inputsOf(name, list), ...parents].sort() : undefined,
    };
    return [() => list.add(name, displayName, marker && formatMarker(marker), edit)];
  }

  /** In a list with markers, a new package is for the targets on which something needs it. */
  private markerOf(name: string, seen: readonly string[] = []): Marker | undefined {
    if (!this.isUniversal || seen.includes(name)) return undefined;
    const own = this.lines.find((line) => line.name === name && !this.foreign.includes(line));
    if (own) return own.entry.requirement.marker;
    const ways = this.planned.resolved.solution.demands
      .filter(({ need }) => need.requirement.name === name)
      .map(({ need, by }) =>
        bothMarkers(
          by && this.markerOf(by.metadata.name, [...seen, name]),
          withExtrasOn(need.requirement.marker, (extra) => Boolean(by?.extras.includes(extra))),
        ),
      );
    const parts = [...new Map(ways.flatMap((way) => (way ? [[formatMarker(way), way]] : []))).values()];
    return ways.includes(undefined) ? undefined : parts.length > 1 ? { kind: "or", parts } : parts[0];
  }

  private parentsOf(name: string): string[] {
    return unique(this.graph.dependentsOf(name).flatMap((edge) => (isDropped(edge) ? [] : (edge.from ?? []))));
  }

  /** The user's own files that ask for it, as the other comments name them. */
  private inputsOf(name: string, list: PinnedList): string[] {
    const sources = this.graph
      .dependentsOf(name)
      .flatMap(({ from, origin }) => (from === null && origin ? origin : []));
    if (list.isUnknots) return sources.length ? [USERS_OWN] : [];
    const known = list.entries.flatMap((entry) => viaOf(entry) ?? []);
    return unique(
      sources.flatMap(({ source, line }) => {
        const file = source.replace(/.*[/\\]/, "");
        return line === undefined ? [] : (known.find((item) => item.includes(file)) ?? `-r ${source}`);
      }),
    );
  }

  private renewVia({ list, entry, name }: Line, gone: ReadonlySet<string>): void {
    const { resolved, upgrade } = this.planned;
    const via = viaOf(entry);
    const parents = this.foreign.some((line) => line.entry === entry) ? [] : this.parentsOf(name);
    const isTrue = (item: string): boolean => {
      const parent = isValidName(item) ? normalizeName(item) : "";
      const pick = resolved.solution.picks.get(parent);
      if (!pick) return !gone.has(parent);
      if (parents.includes(parent) || !(this.changed.has(parent) || upgrade.goals.toPython)) return true;
      // A list may not say which extras it was made for.
      const extras = resolved.solution.picks.has(name) && parents.length === 0 ? pick.metadata.extras : pick.extras;
      return this.needs(pick.metadata.requires, extras).includes(name);
    };
    const kept = via?.filter(isTrue) ?? [];
    const coming = parents.filter(
      (parent) => !kept.some((item) => normalizeName(item) === parent) && (via || this.changed.has(parent)),
    );
    if (coming.length === 0 && kept.length === (via?.length ?? 0)) return;
    if (via || list.entries.some(viaOf)) list.edit(entry, { via: [...kept, ...coming].sort() });
  }

  /** What these declarations bring in, on any of the list's targets. */
  private needs(requires: readonly Requirement[], extras: readonly string[]): string[] {
    const applies = ({ marker }: Requirement): boolean =>
      this.targets.some((target) => ["", ...extras].some((extra) => markerHolds(marker, target, extra)));
    return requires.filter(applies).map(({ name }) => name);
  }

  /** What the plan's packages need on other targets only. */
  private neededElsewhere(): { name: string; by: string }[] {
    const { picks } = this.planned.resolved.solution;
    const { markers } = this.planned.problem.target;
    return [...picks].flatMap(([by, { metadata, extras }]) => {
      const unmet = metadata.requires.filter(
        ({ marker }) => !["", ...extras].some((extra) => markerHolds(marker, markers, extra)),
      );
      return this.needs(unmet, extras).flatMap((name) => (picks.has(name) ? [] : { name, by }));
    });
  }

  /** The plan knows only its own target. A line that another may still need stays. */
  private async removable(): Promise<Line[]> {
    const leaving = new Set(this.planned.upgrade.changes.flatMap(({ name, to }) => (to === null ? name : [])));
    const candidates = this.lines.filter((line) => leaving.has(line.name) && !this.foreign.includes(line));
    const kept = new Set<Line>();
    const keep = (names: readonly string[]): void => {
      for (const line of candidates) if (names.includes(line.name)) kept.add(line);
    };
    keep(this.neededElsewhere().map(({ name }) => name));
    for (const line of candidates.length ? this.foreign : []) keep((await this.needsOf(line)) ?? [...leaving]);
    for (const line of kept) keep((await this.needsOf(line)) ?? [...leaving]);
    if (kept.size)
      this.warnings.push(
        `${listOf([...kept].map(({ name }) => name))} ${kept.size > 1 ? "stay" : "stays"} in ${this.lists[0]?.source}, for the sake of other targets`,
      );
    return candidates.filter((line) => !kept.has(line));
  }

  /** Undefined if only a build could tell, or the index does not. */
  private async needsOf({ name, entry: { requirement } }: Line): Promise<string[] | undefined> {
    const { problem, resolved } = this.planned;
    try {
      const { distributions } = await problem.source.list(name, resolved.catalog.user.tieOf(name));
      const { file } =
        distributions.find(
          ({ version, file }) =>
            file && isWheel(file) && isPin(requirement.specifier) && contains(requirement.specifier, version),
        ) ?? {};
      const metadata = file && (await problem.source.metadata(file, name, { hashes: [], settings: [] }));
      return metadata && this.needs(metadata.requires, requirement.extras);
    } catch (error) {
      if (error instanceof UnknotError) return undefined;
      throw error;
    }
  }

  private warnOfOtherTargets(): void {
    const { upgrade } = this.planned;
    if (!this.isUniversal || upgrade.changes.length === 0) return;
    const lacking = this.neededElsewhere().flatMap(({ name, by }) =>
      this.changed.has(by) && !this.lines.some((line) => line.name === name) ? `${name} for ${by}` : [],
    );
    const lack = lacking.length ? `. Some of those now need ${someOf(unique(lacking))}` : "";
    this.warnings.push(
      `${this.lists[0]?.source} has markers, and was checked only for ${upgrade.target.label} and not for its other targets${lack}`,
    );
  }

  /** Unknot's own lists are for one target, and have the hash of its file alone. */
  private get listsOneFile(): boolean {
    const { upgrade } = this.planned;
    const isForTarget = ({ original }: PinnedList): boolean => hasHeading(withHeading(original, upgrade), upgrade);
    return this.lists.every(isForTarget) && this.lines.every(({ entry }) => entry.hashes.length < 2);
  }

  private async hashesOf({ name, file }: ResolvedPackage, ofEveryFile = !this.listsOneFile): Promise<string[]> {
    const { problem, resolved, store, signal } = this.planned;
    const { version, distribution } = present(resolved.solution.picks.get(name)).release;
    if (!file || hasNoHash(file)) return [];
    const listed =
      ofEveryFile && !file.direct ? await problem.source.list(name, resolved.catalog.user.tieOf(name)) : undefined;
    // A project of the same name on another index need not be the same project.
    const siblings = (listed?.distributions ?? []).filter(
      (each) => compareVersions(each.version, version) === 0 && each.index === distribution.index,
    );
    const files = [distribution, ...siblings].flatMap(({ file }): IndexFile[] =>
      file && !hasNoHash(file) ? [file] : [],
    );
    const digests = await mapConcurrently(
      [...new Map(files.map((each) => [each.url, each])).values()],
      { concurrency: 4, signal },
      async (each, scoped) =>
        /^[\da-f]{64}$/i.test(each.hashes.sha256 ?? "")
          ? present(each.hashes.sha256)
          : (await store.fetchListed(each, [], scoped)).sha256,
    );
    return unique(digests.map((digest) => `sha256:${digest.toLowerCase()}`)).sort();
  }
}

function pinAfterName(each: ResolvedPackage): string {
  const pin = pinOf(each, {});
  if (!pin.startsWith(each.name))
    throw new UnknotError(`${each.name} is editable, so add it to the list yourself: ${pin}`);
  return pin.slice(each.name.length).trim();
}
