// A page as it is cached. Most of a large one is wheels for other platforms, of which only the tags are ever read.
//   the length of the summary, and the summary as JSON
//   for each file, where its row ends
//   the rows, as JSON: the wheels in the summary's order, and then the other files
import { getOrCreate, groupBy } from "../../../../shared/collections";
import { tryParse } from "../../../../shared/errors";
import {
  expandTags,
  normalizeName,
  parseWheelName,
  sourceArchiveVersion,
  type Version,
  type WheelName,
} from "../../../../shared/packaging";
import { withoutSecrets } from "../../../../shared/text";
import { REPOSITORY_SUFFIX } from "./links";
import type { Distribution, Listing } from "./package-source";
import type { IndexFile, Page } from "./simple-api";

interface Summary {
  /** As file names have them, such as "py2.py3-none-any". */
  tagSets: string[];
  /** Wheels whose names differ only in their tags: the first one's name, and a place in `tagSets` for each. */
  wheels: [filename: string, tagSets: number[]][];
  others: string[];
  refused?: [filename: string, link: string][];
  marker?: Page["marker"];
}

/** What is meant as a release, and is not a signature or a link to another page. */
const PACKAGE_FILE = /\.(?:whl|egg|zip|exe|t[bglx]z|tar(?:\.\w+)?)$| \(\w+\)$/i;
const TAG_SET = /-([\w.]+-[\w.]+-[\w.]+)\.whl$/;

export function toCompact({ files, refused = [], marker }: Page): Buffer {
  const tagSets = new Map<string, number>();
  const stems = new Map<string, { files: IndexFile[]; tagSets: number[] } | null>();
  const others: IndexFile[] = [];
  for (const file of files) {
    const { filename } = file;
    const tagSet = TAG_SET.exec(filename)?.[1];
    const hasValidName = (): boolean => tryParse(() => parseWheelName(filename)) !== undefined;
    const alike =
      tagSet &&
      (tagSets.has(tagSet) || tryParse(() => expandTags(tagSet))) &&
      getOrCreate(stems, filename.slice(0, -tagSet.length - 4), () =>
        hasValidName() ? { files: [], tagSets: [] } : null,
      );
    if (alike) {
      alike.files.push(file);
      alike.tagSets.push(getOrCreate(tagSets, tagSet, () => tagSets.size));
    } else others.push(file);
  }
  const groups = [...stems.values()].filter((each) => each !== null);
  const summary: Summary = {
    tagSets: [...tagSets.keys()],
    wheels: groups.map((each) => [each.files[0]?.filename ?? "", each.tagSets]),
    others: others.map(({ filename }) => filename),
    refused: refused.length
      ? refused.map(({ filename, url, repository }) => [filename, withoutSecrets(repository ?? url)])
      : undefined,
    marker,
  };
  const rows = [...groups.flatMap((each) => each.files), ...others].map((file) => JSON.stringify(file));
  const head = JSON.stringify(summary);
  const tableAt = 4 + Buffer.byteLength(head);
  const start = Buffer.alloc(tableAt + 4 * rows.length);
  start.writeUInt32LE(tableAt);
  start.write(head, 4);
  let end = start.length;
  rows.forEach((row, i) => {
    end += Buffer.byteLength(row);
    start.writeUInt32LE(end, tableAt + 4 * i);
  });
  return Buffer.concat([start, Buffer.from(rows.join(""))]);
}

export class CompactPage {
  private readonly summary: Summary;
  private readonly tableAt: number;
  private readonly count: number;
  private readonly files: (IndexFile | undefined)[] = [];
  /** By project. `row` is that of the first. */
  private readonly wheels: Map<string, { wheel: WheelName; tagSets: number[]; row: number }[]>;

  /** `takeLogin` gives a URL back without its login. */
  constructor(
    private readonly bytes: Buffer,
    private readonly takeLogin?: (url: string) => string,
  ) {
    this.tableAt = bytes.readUInt32LE(0);
    this.summary = JSON.parse(bytes.toString("utf8", 4, this.tableAt));
    let count = 0;
    const groups = this.summary.wheels.map((each) => {
      count += each[1].length;
      return { wheel: parseWheelName(each[0]), tagSets: each[1], row: count - each[1].length };
    });
    this.wheels = groupBy(groups, ({ wheel }) => wheel.name);
    this.count = count + this.summary.others.length;
  }

  /** One for each release's wheels, and each other file's. */
  get filenames(): string[] {
    return [...this.summary.wheels.map(([filename]) => filename), ...this.summary.others];
  }

  get marker(): Page["marker"] {
    return this.summary.marker;
  }

  hasBytes(bytes: Buffer): boolean {
    return this.bytes.equals(bytes);
  }

  /** Adds the files of one project to a listing. Unless the page `isShared`, every link on it is that project's. */
  list(project: string, index: string | undefined, { distributions, skipped }: Listing, isShared = true): void {
    const { others, refused = [] } = this.summary;
    const isOwn = (filename: string): boolean =>
      !isShared || normalizeName(filename.replace(filename.endsWith(".whl") ? /-.*/ : /-v?\d.*/, "")) === project;
    for (const [filename, link] of refused) if (isOwn(filename)) skipped.push({ filename, index, link });
    const tags = this.summary.tagSets.map(expandTags);
    for (const { wheel, tagSets, row } of this.wheels.get(project) ?? []) {
      for (let i = 0; i < tagSets.length; i++)
        distributions.push(
          new LazyDistribution(wheel.version, tags[tagSets[i] ?? 0] ?? [], wheel.build, index, this, row + i),
        );
    }
    others.forEach((filename, i) => {
      if (isShared && filename.charAt(0).toLowerCase() !== project.charAt(0)) return;
      const version = sourceArchiveVersion(filename.replace(REPOSITORY_SUFFIX, ".tar"), project);
      if (version)
        distributions.push(
          new LazyDistribution(version, NO_TAGS, undefined, index, this, this.count - others.length + i),
        );
      else if (PACKAGE_FILE.test(filename) && isOwn(filename)) skipped.push({ filename, index });
    });
  }

  /** The same object each time. */
  fileAt(row: number): IndexFile {
    this.files[row] ??= this.readRow(row);
    return this.files[row];
  }

  private readRow(row: number): IndexFile {
    const { bytes, tableAt } = this;
    const start = row === 0 ? tableAt + 4 * this.count : bytes.readUInt32LE(tableAt + 4 * (row - 1));
    const file: IndexFile = JSON.parse(bytes.toString("utf8", start, bytes.readUInt32LE(tableAt + 4 * row)));
    if (this.takeLogin && file.url.includes("@")) file.url = this.takeLogin(file.url);
    return file;
  }
}

export function distributionsIn(files: IndexFile[], project: string, index?: string): Distribution[] {
  const listing: Listing = { distributions: [], skipped: [] };
  new CompactPage(toCompact({ files })).list(project, index, listing);
  return listing.distributions;
}

const NO_TAGS: readonly string[] = [];

/** A distribution whose file is read when it is first asked for. */
class LazyDistribution {
  constructor(
    readonly version: Version,
    readonly tags: readonly string[],
    readonly build: WheelName["build"],
    readonly index: string | undefined,
    private readonly page: CompactPage,
    private readonly row: number,
  ) {}

  get file(): IndexFile {
    return this.page.fileAt(this.row);
  }
}
