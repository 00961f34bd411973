import path from "node:path";
import { groupBy } from "../../../../shared/collections";
import { UnknotError } from "../../../../shared/errors";
import { compareText, count, someOf } from "../../../../shared/text";
import { fileOfBytes, type NewFile, type Sink } from "../../archive";
import { formatRecord, type RecordRow } from "../../environments";
import { BUNDLE_RECORD, linkHash } from "../../index";
import { writeHashed } from "../../install";

const WINDOWS_MAX_PATH = 259;
/** For the folder that the user unpacks into, such as C:\Users\someone\Downloads\bundle-1.0\bundle-1.0. */
const ROOM_FOR_THE_FOLDER = 60;

const NOWHERE: Pick<Sink, "file"> = {
  async file(_name, { content }) {
    for await (const _chunk of content);
  },
};

/** Writes each name of a bundle once, and keeps account. Of two files with one name, the first stays. */
export class Ledger implements Sink {
  readonly rows = new Map<string, RecordRow>();
  private readonly folders = new Set<string>();
  /** Those that were offered again with other content. */
  readonly conflicting: string[] = [];

  /** `top` is put before every name. */
  constructor(
    private readonly sink: Sink,
    private readonly top: string,
    private readonly signal?: AbortSignal,
  ) {}

  async file(name: string, file: NewFile): Promise<void> {
    const earlier = this.rows.get(name);
    if (!earlier) this.claim(name);
    const hash = `sha256=${await writeHashed(earlier ? NOWHERE : this.sink, this.top + name, file, this.signal)}`;
    if (!earlier) this.rows.set(name, { path: name, hash, size: String(file.size) });
    else if (earlier.hash !== hash) this.conflicting.push(name);
  }

  text(name: string, text: string | Buffer, executable?: boolean): Promise<void> {
    return this.file(name, fileOfBytes(text, executable));
  }

  link(name: string, target: string): void {
    if (this.rows.has(name)) return;
    this.claim(name);
    this.rows.set(name, { path: name, hash: linkHash(target), size: "" });
    this.sink.link(this.top + name, target);
  }

  folder(name: string): void {
    if (this.folders.has(name)) return;
    this.claimFolder(name);
    this.sink.folder(this.top + name);
  }

  writeRecord(): Promise<void> {
    const rows = [...this.rows.values(), { path: BUNDLE_RECORD, hash: "", size: "" }];
    return this.text(BUNDLE_RECORD, formatRecord(rows.sort((a, b) => compareText(a.path, b.path))));
  }

  get bytes(): number {
    return [...this.rows.values()].reduce((sum, { size }) => sum + Number(size), 0);
  }

  warnings(isForWindows: boolean): string[] {
    const names = [...this.folders, ...this.rows.keys()].sort();
    const twins = [...groupBy(names, (name) => name.toLowerCase()).values()].flatMap((alike) => {
      const isOwn = alike.length > 1 && new Set(alike.map((name) => path.posix.basename(name))).size > 1;
      return isOwn ? alike.join(" / ") : [];
    });
    const long = isForWindows
      ? [...this.rows.keys()].filter(({ length }) => length > WINDOWS_MAX_PATH - ROOM_FOR_THE_FOLDER)
      : [];
    const [longest = ""] = long.sort((a, b) => b.length - a.length);
    const room = WINDOWS_MAX_PATH - 1 - longest.length;
    const limit =
      room > 3
        ? `unless the bundle's own folder has a path of at most ${room} characters`
        : "wherever the bundle is put";
    return [
      twins.length
        ? `These names differ only in case, so that Windows and macOS keep one of each: ${someOf(twins, 5)}`
        : [],
      long.length
        ? `${count(long.length, "path is", "paths are")} too long for Windows's limit of 260 characters, ${limit}. The longest is ${longest}`
        : [],
    ].flat();
  }

  private claim(name: string): void {
    if (this.folders.has(name)) throw new UnknotError(`the bundle would have ${name} as a file and as a folder`);
    this.claimFolder(path.posix.dirname(name));
  }

  /** So nothing is ever written by way of a link. */
  private claimFolder(name: string): void {
    for (let folder = name; folder !== "." && !this.folders.has(folder); folder = path.posix.dirname(folder)) {
      if (this.rows.has(folder)) throw new UnknotError(`the bundle would have ${folder} as a file and as a folder`);
      this.folders.add(folder);
    }
  }
}
