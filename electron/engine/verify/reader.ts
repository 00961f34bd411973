// Opens the releases that a question is about, and has them read.

import path from "node:path";
import { fileURLToPath } from "node:url";
import { getOrCreate, unique } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import type { VerifiedPackage } from "../../../shared/model";
import type { Target } from "../../../shared/packaging";
import type { CallOptions } from "../../../shared/protocol/api";
import { compareText } from "../../../shared/text";
import type { IndexClient } from "../index";
import { rememberBreaks } from "./broken-before";
import { type CodeFiles, folderFiles, installedFiles, wheelFiles } from "./code/files";
import { type CodeRecord, ReleaseCode } from "./code/release-code";
import type { Chosen, Lineup } from "./lineup";
import type { Pairs } from "./pairs";
import { isEntrance, isWorkingCode } from "./reading/findings";
import { isAboutRelease, Rounds } from "./rounds";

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

export class CodeReader {
  /** By where each comes from. */
  readonly opened = new Map<unknown, Promise<ReleaseCode>>();

  constructor(readonly options: ReaderOptions & { signal: AbortSignal }) {}

  async read(lineup: Lineup, question: Question = {}): Promise<Reading> {
    const { pairs, files } = question;
    const subjects = [...(pairs ?? lineup).keys()].flatMap((name) => lineup.get(name) ?? []);
    const others = subjects.flatMap(({ name, needs }) => [...(pairs?.get(name) ?? []), ...(files ? [] : needs)]);
    const needed = unique([...subjects, ...others.flatMap((name) => lineup.get(name) ?? [])]);
    const rounds = new Rounds(this.options, lineup, question);
    try {
      await rounds.each(needed, async (chosen) => rounds.releases.set(chosen.name, await this.open(chosen)));
      const lacking = unique(subjects.flatMap(({ needs }) => needs)).filter((name) => !lineup.has(name));
      for (const name of files ? [] : lacking) rounds.lacking.set(name, await this.entrancesOf(name));
      const found = await rounds.untilSettled(subjects);
      const packages = subjects.map((chosen) => rounds.toVerified(chosen, found));
      for (const each of files ? [] : packages) rememberBreaks(each, this.options.client.disk);
      return { packages: packages.sort((a, b) => compareText(a.name, b.name)), unread: rounds.unread };
    } finally {
      for (const release of rounds.releases.values()) release.save();
    }
  }

  /** The names of as many as can be read within so many bytes. */
  async smallest(chosen: readonly Chosen[], bytes: number): Promise<string[]> {
    const sizes: [name: string, size: number][] = [];
    await new Rounds(this.options, new Map(), {}).each(chosen, async (each) => {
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
