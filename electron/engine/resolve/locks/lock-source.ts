// Answers for a lock's entries from the lock itself, so that its graph needs no network, no cache and no build.
import path from "node:path";
import { getOrCreate } from "../../../../shared/collections";
import { BuildRefused, messageOf, tryParse, UnknotError, UnreachableError } from "../../../../shared/errors";
import { parseRule, toWarning, type Warning } from "../../../../shared/model";
import {
  bothMarkers,
  type CoreMetadata,
  compareVersions,
  parseLocation,
  parseMarker,
  parseVersion,
  parseWheelName,
  SOURCE_ARCHIVE,
  sourceKey,
  type Version,
} from "../../../../shared/packaging";
import { someOf } from "../../../../shared/text";
import {
  type DirectDistribution,
  fileAt,
  type IndexFile,
  isWheel,
  type Listing,
  type PackageSource,
  type Terms,
  type Tie,
} from "../../index";
import { isAllLocked, type LockEntry, UNKNOWN_VERSION, type UserRequirement, versionOf } from "../../projects";
import { conceal } from "../../system";
import type { Problem } from "../catalog/problem";
import { requireOpen } from "../catalog/refusals";
import { UserRequirements } from "../catalog/user-requirements";

/**
 * How much to look up beyond a lock. "pins" is only what an export needs. "details" adds specifiers, licences and
 * sizes. Both make do with the lock where the index does not answer. "urls" also insists on where each file is.
 */
export type LockDepth = "as-written" | "pins" | "details" | "urls";

export interface LockUse {
  depth: LockDepth;
  isOffline?: boolean;
  /** It outlives a solve, so that each edit does not wait for a silent index again. */
  silence: { until: number };
}

/** How long look-ups may bring nothing before the rest are given up, and for how long they are. */
const PATIENCE_MS = 3000;
const SILENCE_MS = 30_000;

export class LockSource implements PackageSource {
  readonly places: PackageSource["places"];
  readonly indexes: PackageSource["indexes"];
  private readonly real: PackageSource;
  private readonly lines: Map<string, UserRequirement & { entry: LockEntry }>;
  private readonly recorded = new Map<string, CoreMetadata>();
  /** The entries that could not be looked up, each with its cause if one is known. */
  private readonly unread = new Map<string, string | undefined>();
  /** The files that were described from their URLs alone. */
  private readonly standIns = new Set<IndexFile>();
  private readonly isAllLocked: boolean;
  private readonly user: UserRequirements;
  /** By index, the check that its 403 means "not here". */
  private readonly vetted = new Map<string, Promise<void>>();
  private awaited = 0;
  private timer?: NodeJS.Timeout;
  private givenUp?: Promise<undefined>;

  constructor(
    private readonly problem: Problem,
    private readonly use: LockUse,
  ) {
    const { source, inputs, target } = problem;
    ({ places: this.places, indexes: this.indexes } = source);
    this.real = source;
    this.user = new UserRequirements({ ...inputs, requirements: [], constraints: [] }, target);
    this.isAllLocked = isAllLocked(inputs.requirements);
    const overridden = new Set(
      inputs.rules.flatMap(({ rule }) =>
        rule.kind === "override" && rule.enabled !== false ? parseRule(rule).subject.name : [],
      ),
    );
    this.lines = new Map(
      inputs.requirements.flatMap(({ entry, ...line }) =>
        entry && (line.verbatim || !overridden.has(entry.name)) ? [[entry.name, { ...line, entry }]] : [],
      ),
    );
  }

  /** Stops the clock, and says what could not be looked up. */
  finish(): Warning[] {
    clearTimeout(this.timer);
    const names = [...this.unread.keys()].sort();
    const unplaced = names.filter((name) => this.needsFile(name));
    const risk = `A plain pin cannot say that ${someOf(unplaced, 3)} must come from a certain index, and the file could not be looked up there`;
    return [...(unplaced.length ? [toWarning("origin", risk)] : []), ...this.unreadWarnings(names)];
  }

  /** Only its URL keeps a tied package from being taken for a namesake, once it is exported. */
  private needsFile(name: string): boolean {
    const { files, url } = this.lines.get(name)?.entry ?? {};
    return !files?.length && !url && this.user.isTied(name);
  }

  private unreadWarnings(names: string[]): Warning[] {
    const edgeless = names.filter((name) => !this.lines.get(name)?.entry.needs);
    const causeOf = (named: string[]): string =>
      named.map((name) => this.unread.get(name)).find(Boolean) ?? "the index did not answer";
    if (edgeless.length)
      return [
        toWarning(
          "lock",
          `The lock does not say what ${someOf(edgeless, 3)} ${edgeless.length > 1 ? "need" : "needs"}, and that could not be looked up: ${causeOf(edgeless)}`,
        ),
      ];
    const vague = names.filter((name) => this.lines.get(name)?.entry.lacksSpecifiers);
    if (vague.length)
      return [
        toWarning(
          "lock",
          `The lock has no version ranges, and those of ${someOf(vague, 3)} could not be looked up: ${causeOf(vague)}`,
        ),
      ];
    return names.length && !this.use.isOffline
      ? [toWarning("lock", `Only what the lock says is known of ${someOf(names, 3)}: ${causeOf(names)}`)]
      : [];
  }

  async list(project: string, tie?: Tie): Promise<Listing> {
    const entry = this.lines.get(project)?.entry;
    if (!entry || this.use.depth === "urls") return this.real.list(project, tie);
    const { version } = this.metadataOf(entry);
    const ask = async (): Promise<Listing> => {
      const listed = await this.real.list(project, tie);
      for (const refusal of listed.refusals ?? [])
        await getOrCreate(this.vetted, refusal.index, () =>
          requireOpen(refusal, { problem: this.problem, user: this.user }),
        );
      const distributions = listed.distributions.filter((each) => compareVersions(each.version, version) === 0);
      return distributions.length === 0 && (await this.revalidate(project, tie)) ? ask() : { ...listed, distributions };
    };
    const listing = await this.lookUp(entry, ask);
    if (listing?.distributions.length) return listing;
    if (listing) this.failed(entry, `the index does not have ${project} ${version.text}`);
    return { ...this.asListed(entry), markers: listing?.markers };
  }

  async revalidate(project: string, tie?: Tie): Promise<boolean> {
    return this.use.depth !== "as-written" && Boolean(await this.real.revalidate?.(project, tie));
  }

  private asListed(entry: LockEntry): Listing {
    const metadata = this.metadataOf(entry);
    return {
      distributions: [
        { version: metadata.version, tags: ["py3-none-any"], metadata, index: entry.index && conceal(entry.index) },
      ],
      skipped: [],
    };
  }

  listingAtHand(project: string, tie?: Tie): Listing | undefined {
    const entry = this.lines.get(project)?.entry;
    if (!entry) return this.real.listingAtHand?.(project, tie);
    return this.use.depth === "as-written" ? this.asListed(entry) : undefined;
  }

  projectNames(): Promise<string[]> {
    return this.real.projectNames();
  }

  async open(url: string, terms: Terms): Promise<DirectDistribution> {
    const key = sourceKey(url);
    const entry = [...this.lines.values()].find(
      ({ requirement }) => requirement.url && sourceKey(requirement.url) === key,
    )?.entry;
    if (!entry) return this.real.open(url, terms);
    const { name } = entry;
    if (!entry.needs && this.use.depth !== "as-written") {
      // Only a version that the lock lacks is worth a build.
      const opened = await this.real
        .open(url, { ...terms, noBuild: entry.version !== undefined })
        .catch((error: unknown) => this.excused(entry, error));
      if (opened) return opened;
    }
    const file = directFile(url, entry);
    this.standIns.add(file);
    if (file.source) return { name, version: this.metadataOf(entry).version, tags: [], file };
    // A wheel's file name may have another version than its metadata.
    return { ...parseWheelName(file.filename), version: (await this.metadata(file, name, terms)).version, file };
  }

  async metadata(file: IndexFile, project: string, terms: Terms): Promise<CoreMetadata> {
    const line = this.lines.get(project);
    if (!line || (file.direct && !this.standIns.has(file))) return this.real.metadata(file, project, terms);
    const isWorthIt = isWheel(file) || ((!line.entry.needs || line.entry.lacksSpecifiers) && !file.direct);
    const real = isWorthIt
      ? await this.lookUp(line.entry, () => this.real.metadata(file, project, { ...terms, noBuild: true }))
      : undefined;
    return (
      real ??
      this.metadataOf(
        line.entry,
        line.locked?.[0]?.version ?? (file.source ? undefined : tryParse(() => parseWheelName(file.filename).version)),
      )
    );
  }

  metadataAtHand(file: IndexFile): CoreMetadata | undefined {
    return this.use.depth === "as-written" ? undefined : this.real.metadataAtHand?.(file);
  }

  isCheap(file: IndexFile): boolean {
    // Every entry is wanted, so none is fetched on speculation.
    return this.isAllLocked || this.real.isCheap(file);
  }

  private metadataOf(entry: LockEntry, known?: Version): CoreMetadata {
    const { name, summary, needs } = entry;
    return getOrCreate(this.recorded, name, () => ({
      name,
      displayName: name,
      version: versionOf(entry) ?? known ?? parseVersion(UNKNOWN_VERSION),
      summary,
      requiresPython: [],
      requires: needs?.("") ?? [],
      requiresWith: (extra) =>
        (needs?.(extra) ?? []).map((each) =>
          extra ? { ...each, marker: bothMarkers(each.marker, parseMarker(`extra == "${extra}"`)) } : each,
        ),
      extras: [],
      isFromLock: true,
    }));
  }

  /** Undefined if it is not wanted, or not to be had. */
  private async lookUp<T>(entry: LockEntry, ask: () => Promise<T>): Promise<T | undefined> {
    const { depth, silence, isOffline } = this.use;
    if (depth === "as-written" || (depth === "pins" && entry.needs && !this.needsFile(entry.name))) return undefined;
    if (Date.now() < silence.until) return this.failed(entry);
    this.givenUp ??= new Promise((resolve) => {
      this.timer = setTimeout(() => {
        if (isOffline || this.awaited === 0) return;
        silence.until = Date.now() + SILENCE_MS;
        resolve(undefined);
      }, PATIENCE_MS).unref();
    });
    if (this.awaited++ === 0) this.timer?.refresh();
    const answer = await Promise.race([
      ask().catch((error: unknown) => this.excused(entry, error)),
      this.givenUp,
    ]).finally(() => this.awaited--);
    if (answer === undefined) return this.failed(entry);
    this.timer?.refresh();
    return answer;
  }

  /** Where the lock has no edges, a fault in the file itself is no reason to go on without them. */
  private excused(entry: LockEntry, error: unknown): undefined {
    const isExcused =
      error instanceof UnreachableError ||
      error instanceof BuildRefused ||
      (entry.needs && error instanceof UnknotError);
    if (!isExcused) throw error;
    return this.failed(entry, messageOf(error));
  }

  private failed({ name }: LockEntry, cause?: string): undefined {
    this.unread.set(name, this.unread.get(name) ?? cause);
    return undefined;
  }
}

/** What is at a URL, as far as the URL tells. */
function directFile(url: string, { editable, revision }: LockEntry): IndexFile {
  const link = conceal(url);
  const { vcs, url: address, revision: commit = "", subdirectory } = parseLocation(link);
  const common = { direct: true, link };
  if (vcs)
    return {
      filename: path.posix.basename(address),
      url: address,
      hashes: {},
      ...common,
      source: { kind: vcs, commit, revision, subdirectory, editable },
    };
  const file = { ...fileAt(new URL(url)), ...common };
  if (file.filename.endsWith(".whl")) return file;
  const isFolder = url.startsWith("file:") && !SOURCE_ARCHIVE.test(file.filename);
  return { ...file, source: { kind: isFolder ? "directory" : "archive", subdirectory, editable } };
}
