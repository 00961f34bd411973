// One reading, in rounds. Each checks what has arrived, which shows what else to fetch.

import { getOrCreate, unique } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { counter, type VerifiedPackage } from "../../../shared/model";
import { normalizeName, pythonOf } from "../../../shared/packaging";
import { compareText } from "../../../shared/text";
import { conceal, describeError, errorCode, mapConcurrently } from "../system";
import { isWithin } from "./code/modules";
import type { CodeModule, ReleaseCode } from "./code/release-code";
import type { Chosen, Lineup } from "./lineup";
import { topOf } from "./python/standard-names";
import type { Question, ReaderOptions } from "./reader";
import type { Surroundings } from "./reading/check-module";
import { type Found, findIn, findOnlyIn, isEntrance, isWorkingCode } from "./reading/findings";
import { Site } from "./reading/site";

const CONCURRENCY = 8;

/** Whether an error is one release's trouble, and no reason to stop. */
export function isAboutRelease(error: unknown): boolean {
  return error instanceof UnknotError || /^E[A-Z]+$/.test(errorCode(error) ?? "");
}

export class Rounds {
  readonly releases = new Map<string, ReleaseCode>();
  readonly unread = new Map<string, string>();
  /** For each project that is declared but not there, its outermost modules. */
  readonly lacking = new Map<string, string[]>();
  private readonly closures = new Map<string, Set<string>>();

  constructor(
    private readonly options: ReaderOptions & { signal: AbortSignal },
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
          return entrances.some((entrance) => isWithin(module, entrance));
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
