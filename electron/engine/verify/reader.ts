// Reads a lineup in rounds. Each round checks what has arrived, which shows what else to fetch.

import path from "node:path";
import { fileURLToPath } from "node:url";
import { getOrCreate, unique } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { counter, type VerifiedPackage } from "../../../shared/model";
import { normalizeName, pythonOf, type Target } from "../../../shared/packaging";
import type { CallOptions } from "../../../shared/protocol/api";
import { compareText } from "../../../shared/text";
import type { IndexClient } from "../index";
import { conceal, describeError, errorCode, mapConcurrently } from "../system";
import { rememberBreaks } from "./broken-before";
import { type CodeFiles, folderFiles, installedFiles, wheelFiles } from "./code/files";
import { type CodeModule, type CodeRecord, ReleaseCode } from "./code/release-code";
import type { Chosen, Lineup } from "./lineup";
import { topOf } from "./python/standard-names";
import type { Surroundings } from "./reading/check-module";
import { type Found, findIn, findOnlyIn, isEntrance, isWorkingCode } from "./reading/findings";
import { Site } from "./reading/site";

/** By package, the dependencies that it is checked against. */
export type Pairs = ReadonlyMap<string, ReadonlySet<string>>;

export interface ReaderOptions extends CallOptions {
  client: IndexClient;
  target: Target;
  /** By "name version", for releases that have no file. */
  recorded?: Readonly<Record<string, CodeRecord>>;
  /** Any release of a project that is declared but not there, to learn which modules it would bring. */
  anyReleaseOf?(name: string): Promise<Chosen | undefined>;
}

export interface Question {
  /** Without it, every package is checked against all the others. */
  pairs?: Pairs;
  /** Only these files are checked, and no more of a dependency is read than they lead to. */
  files?: ReadonlySet<string>;
}

export interface Reading {
  /** Those that were asked about, by name. */
  packages: VerifiedPackage[];
  /** Why each release that was needed could not be read. */
  unread: Map<string, string>;
}

const CONCURRENCY = 8;

export class CodeReader {
  /** By where each comes from. */
  readonly opened = new Map<unknown, Promise<ReleaseCode>>();

  constructor(readonly options: ReaderOptions & { signal: AbortSignal }) {}

  async read(lineup: Lineup, question: Question = {}): Promise<Reading> {
    const { pairs, files } = question;
    const subjects = [...(pairs ?? lineup).keys()].flatMap((name) => lineup.get(name) ?? []);
    const others = subjects.flatMap(({ name, needs }) => [...(pairs?.get(name) ?? []), ...(files ? [] : needs)]);
    const needed = unique([...subjects, ...others.flatMap((name) => lineup.get(name) ?? [])]);
    const round = new Round(this.options, lineup, question);
    try {
      await round.each(needed, async (chosen) => round.releases.set(chosen.name, await this.open(chosen)));
      const lacking = unique(subjects.flatMap(({ needs }) => needs)).filter((name) => !lineup.has(name));
      for (const name of files ? [] : lacking) round.lacking.set(name, await this.entrancesOf(name));
      const found = await round.untilSettled(subjects);
      const packages = subjects.map((chosen) => round.toVerified(chosen, found));
      for (const each of files ? [] : packages) rememberBreaks(each, this.options.client.disk);
      return { packages: packages.sort((a, b) => compareText(a.name, b.name)), unread: round.unread };
    } finally {
      for (const release of round.releases.values()) release.save();
    }
  }

  /** The names of as many as can be read within so many bytes. */
  async smallest(chosen: readonly Chosen[], bytes: number): Promise<string[]> {
    const sizes: [name: string, size: number][] = [];
    await new Round(this.options, new Map(), {}).each(chosen, async (each) => {
      const release = await this.open(each);
      release.save();
      const files = [...release.modules.values()].filter(isWorkingCode);
      const scanned = each.needs.includes("numpy") ? files.flatMap(({ extension }) => extension ?? []) : [];
      sizes.push([each.name, release.sizeOf([...files.flatMap(({ source }) => source ?? []), ...scanned])]);
    });
    let left = bytes;
    return sizes
      .sort(([a, first], [b, second]) => first - second || compareText(a, b))
      .flatMap(([name, size]) => {
        left -= size;
        return left >= 0 ? name : [];
      });
  }

  private open(chosen: Chosen): Promise<ReleaseCode> {
    const { name, version, file, installed } = chosen;
    const { recorded, client } = this.options;
    return getOrCreate(this.opened, file?.url ?? installed ?? `${name} ${version}`, async () => {
      const record = recorded?.[`${name} ${version}`];
      return record
        ? new ReleaseCode(name, version, record)
        : ReleaseCode.open(name, version, this.filesOf(chosen), client.disk);
    });
  }

  private filesOf({ name, file, installed }: Chosen): CodeFiles {
    if (installed) return installedFiles(installed);
    if (!file) throw new UnknotError("only its metadata is at hand");
    const { source, url, checkout } = file;
    if (!source) return wheelFiles(file, this.options.client, this.options.signal);
    const folder = checkout ?? (source.kind === "directory" && fileURLToPath(url));
    if (!folder) throw new UnknotError("it has no wheel, and reading builds nothing");
    return folderFiles(path.join(folder, source.subdirectory ?? ""), name);
  }

  private async entrancesOf(name: string): Promise<string[]> {
    try {
      const chosen = await this.options.anyReleaseOf?.(name);
      const release = chosen && (await this.open(chosen));
      release?.save();
      return [...(release?.modules.values() ?? [])].flatMap((module) => (isEntrance(module) ? module.name : []));
    } catch (error) {
      if (!isAboutRelease(error)) throw error;
      return [];
    }
  }
}

/** Whether an error is one release's trouble, and no reason to stop. */
function isAboutRelease(error: unknown): boolean {
  return error instanceof UnknotError || /^E[A-Z]+$/.test(errorCode(error) ?? "");
}

class Round {
  readonly releases = new Map<string, ReleaseCode>();
  readonly unread = new Map<string, string>();
  /** For each project that is declared but not there, its outermost modules. */
  readonly lacking = new Map<string, string[]>();
  private readonly closures = new Map<string, Set<string>>();

  constructor(
    private readonly options: CodeReader["options"],
    private readonly lineup: Lineup,
    private readonly question: Question,
  ) {}

  /** A release for which the work fails is unread from then on. */
  async each<T extends { name: string }>(items: readonly T[], work: (item: T) => Promise<unknown>): Promise<void> {
    const { signal } = this.options;
    const tick = counter("read", this.question.files ? 0 : items.length, this.options);
    await mapConcurrently(items, { concurrency: CONCURRENCY, signal }, async (item) => {
      await work(item).catch((error: unknown) => {
        if (signal.aborted || !isAboutRelease(error)) throw error;
        this.releases.delete(item.name);
        this.unread.set(item.name, conceal(describeError(error)));
      });
      if (!this.question.files) tick(item.name);
    });
  }

  async untilSettled(subjects: readonly Chosen[]): Promise<Map<ReleaseCode, Found>> {
    const { files } = this.question;
    const numpy = this.lineup.get("numpy")?.version;
    const hasNumpy2 = numpy && Number.parseInt(numpy, 10) >= 2 ? numpy : undefined;
    const releasesOf = (chosen: readonly Chosen[]): ReleaseCode[] =>
      chosen.flatMap(({ name }) => this.releases.get(name) ?? []);
    const usesNumpy = ({ name, needs }: Chosen): boolean => needs.includes("numpy") && this.isAsked(name, "numpy");
    if (hasNumpy2) await this.each(releasesOf(subjects.filter(usesNumpy)), (release) => release.scanForNumpy());
    const isStart = (module: CodeModule): boolean =>
      files ? files.has(module.source ?? module.extension ?? "") : isWorkingCode(module);
    const starts = releasesOf(subjects).flatMap(({ modules }) => [...modules.values()].filter(isStart));
    for (;;) {
      const isRead = ({ release }: CodeModule): boolean => this.releases.has(release.name);
      const found = (files ? findOnlyIn : findIn)(starts.filter(isRead), this.surroundings(hasNumpy2));
      if (!files) this.wantAllOfTheBlamed(found);
      const wanting = [...this.releases.values()].filter(({ hasWants }) => hasWants);
      if (wanting.length === 0) return found;
      const { Summarizer } = await import("./python/summarizer");
      const bytes = wanting.reduce((sum, { wantedBytes }) => sum + wantedBytes, 0);
      const summarizer = new Summarizer(bytes, this.options.signal);
      const isSubject = ({ name }: ReleaseCode): boolean => !files && subjects.some((each) => each.name === name);
      await this.each(wanting, (release) => release.fetchWanted(summarizer, isSubject(release))).finally(() =>
        summarizer.stop(),
      );
    }
  }

  toVerified({ name, version }: Chosen, found: Map<ReleaseCode, Found>): VerifiedPackage {
    const release = this.releases.get(name);
    if (!release) return { name, version, verdict: "unread", findings: [], names: 0, reason: this.unread.get(name) };
    const { findings: all = [], taken = [] } = found.get(release) ?? {};
    const findings = all.filter(
      (each) => !this.question.pairs || (each.package === name && this.isAsked(name, each.dependency)),
    );
    const names = new Set(taken.flatMap(([dependency, each]) => (this.isAsked(name, dependency) ? each : []))).size;
    const faulty = [...release.modules.values()].filter(
      (each) => release.faultIn(each.source ?? "") && isWorkingCode(each),
    );
    const entrance = faulty.find(isEntrance)?.source;
    const reason = entrance && `${entrance} was skipped, since ${release.faultIn(entrance)}`;
    if (reason) this.unread.set(name, reason);
    const verdict = findings[0]?.verdict ?? (reason ? "unread" : "clear");
    const skipped = faulty.length > 0 ? faulty.flatMap(({ source }) => source ?? []).sort() : undefined;
    return { name, version, verdict, findings, names, reason: verdict === "unread" ? reason : undefined, skipped };
  }

  private isAsked(name: string, dependency: string): boolean {
    return this.question.pairs?.get(name)?.has(dependency) ?? true;
  }

  /** Any module of a dependency may be the one that sets a name which seems to be missing. */
  private wantAllOfTheBlamed(found: Map<ReleaseCode, Found>): void {
    const findings = [...found.values()].flatMap((each) => each.findings);
    const blamed = findings.flatMap(({ verdict, kind, package: name, dependency }) =>
      verdict === "breaks" && kind === "name" && this.isAsked(name, dependency) ? dependency : [],
    );
    for (const release of unique(blamed).flatMap((name) => this.releases.get(name) ?? []))
      for (const module of release.modules.values())
        if (module.source && isWorkingCode(module)) release.summary(module.source);
  }

  private surroundings(hasNumpy2: string | undefined): Surroundings {
    const { target } = this.options;
    const releases = [...this.releases.values()].sort((a, b) => compareText(a.name, b.name));
    const [major = 3, minor = 0] = pythonOf(target).release.map(Number);
    return {
      site: new Site(releases, [...this.unread.keys()]),
      isWindows: target.markers.os_name === "nt",
      evaluatesAnnotations: major === 3 && minor < 14,
      hasNumpy2,
      lackingOf: ({ name }, module) =>
        this.lineup.get(name)?.needs.find((need) => {
          const entrances = this.lacking.get(need);
          if (!entrances?.length) return entrances && normalizeName(topOf(module)) === need;
          return entrances.some((entrance) => `${module}.`.startsWith(`${entrance}.`));
        }),
      dependsOn: ({ name }, dependency) =>
        getOrCreate(this.closures, name, () => {
          const reached = new Set([name]);
          for (const each of reached) for (const need of this.lineup.get(each)?.needs ?? []) reached.add(need);
          return reached;
        }).has(dependency),
    };
  }
}
