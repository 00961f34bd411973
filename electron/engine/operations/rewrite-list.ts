// Which lines of a pinned list an upgrade changes, and what they then say.
import { present, unique } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { Graph, hasNoHash, isDropped, type ResolvedPackage } from "../../../shared/model";
import {
  bothMarkers,
  compareVersions,
  contains,
  formatMarker,
  isPin,
  isValidName,
  type Marker,
  negated,
  normalizeName,
  withExtrasOn,
} from "../../../shared/packaging";
import { hasHeading, pinOf, USERS_OWN, withHeading } from "../../../shared/reports";
import type { IndexFile } from "../index";
import { type EntryEdit, type PinnedList, viaOf } from "../projects";
import { mapConcurrently } from "../system";
import { type Line, OtherTargets, type Planned } from "./list-targets";

/** The new text of each list. The first includes the others. */
export async function rewriteLists(
  lists: readonly PinnedList[],
  planned: Planned,
): Promise<{ texts: string[]; warnings: string[] }> {
  const rewrite = new ListRewrite(lists, planned);
  await rewrite.run();
  return { texts: lists.map(({ text }) => withHeading(text, planned.upgrade)), warnings: rewrite.others.warnings() };
}

class ListRewrite {
  private readonly lines: Line[];
  readonly others: OtherTargets;
  private readonly graph: Graph;
  private readonly changed: Set<string>;

  constructor(
    private readonly lists: readonly PinnedList[],
    private readonly planned: Planned,
  ) {
    const { upgrade } = planned;
    this.lines = lists.flatMap((list) => list.entries.map((entry) => ({ list, entry, name: entry.requirement.name })));
    this.others = new OtherTargets(this.lines, planned);
    this.graph = new Graph(upgrade);
    this.changed = new Set(upgrade.changes.map(({ name }) => name));
  }

  async run(): Promise<void> {
    const { upgrade, signal } = this.planned;
    const removed = await this.others.removable();
    for (const { list, entry } of removed) list.remove(entry);
    const edits = await mapConcurrently(upgrade.packages, { concurrency: 8, signal }, (each) => this.editsFor(each));
    for (const edit of edits.flat()) edit();
    const staying = this.lines.filter((line) => !removed.includes(line));
    const names = new Set(staying.map(({ name }) => name));
    const gone = new Set(removed.flatMap(({ name }) => (names.has(name) ? [] : name)));
    for (const line of staying) this.renewVia(line, gone);
  }

  private async editsFor(each: ResolvedPackage): Promise<(() => void)[]> {
    const named = this.lines.filter(({ name }) => name === each.name);
    const own = named.filter((line) => !this.others.lines.includes(line));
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
    if (!this.others.isUniversal || seen.includes(name)) return undefined;
    const own = this.lines.find((line) => line.name === name && !this.others.lines.includes(line));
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
    const parents = this.others.lines.some((line) => line.entry === entry) ? [] : this.parentsOf(name);
    const isTrue = (item: string): boolean => {
      const parent = isValidName(item) ? normalizeName(item) : "";
      const pick = resolved.solution.picks.get(parent);
      if (!pick) return !gone.has(parent);
      if (parents.includes(parent) || !(this.changed.has(parent) || upgrade.goals.toPython)) return true;
      // A list may not say which extras it was made for.
      const extras = resolved.solution.picks.has(name) && parents.length === 0 ? pick.metadata.extras : pick.extras;
      return this.others.needs(pick.metadata.requires, extras).includes(name);
    };
    const kept = via?.filter(isTrue) ?? [];
    const coming = parents.filter(
      (parent) => !kept.some((item) => normalizeName(item) === parent) && (via || this.changed.has(parent)),
    );
    if (coming.length === 0 && kept.length === (via?.length ?? 0)) return;
    if (via || list.entries.some(viaOf)) list.edit(entry, { via: [...kept, ...coming].sort() });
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
