// One release's modules. Their summaries are made when they are first wanted, and kept in the cache.
import { getOrCreate, present } from "../../../../shared/collections";
import { ParseError } from "../../../../shared/errors";
import { inMib, LIMITS } from "../../../../shared/limits";
import { MAX_ENTRY_IN_MEMORY } from "../../archive";
import type { DiskCache } from "../../index";
import type { Job, Outcome } from "../python/outcome";
import type { Summarizer } from "../python/summarizer";
import { type Binding, type Depth, type ModuleSummary, SUMMARY_FORMAT } from "../python/summary";
import type { CodeFiles } from "./files";
import { isAside, moduleAt, parentOf } from "./modules";
import { type NumpyAbi, numpyAbiOf } from "./numpy-abi";

/** All that is known of a release's code, by each file's path. */
export interface CodeRecord {
  sizes: [path: string, size: number][];
  isUnbuilt?: boolean;
  outline: Record<string, Outcome>;
  whole: Record<string, Outcome>;
  numpy: Record<string, NumpyAbi>;
}

/** A folder with no `__init__` has none of the three files. */
export interface CodeModule {
  name: string;
  release: ReleaseCode;
  isPackage: boolean;
  source?: string;
  stub?: string;
  extension?: string;
}

interface Origin {
  files: CodeFiles;
  cache: DiskCache;
  key: string;
}

const BATCH_BYTES = 256 * 2 ** 10;
const MAX_BATCHES = 2;

const bindings = new WeakMap<ModuleSummary, Map<string, Binding>>();

export function bindingIn(summary: ModuleSummary, name: string): Binding | undefined {
  return getOrCreate(bindings, summary, () => new Map(summary.names)).get(name);
}

export class ReleaseCode {
  readonly modules = new Map<string, CodeModule>();
  private readonly sizes: Map<string, number>;
  private readonly wanted = new Map<string, Depth>();
  private isSaved = true;

  /** With no origin it is a recording, and what that lacks stays unknown. */
  constructor(
    readonly name: string,
    readonly version: string,
    readonly record: CodeRecord,
    private readonly origin?: Origin,
  ) {
    this.sizes = new Map(record.sizes);
    const named = (module: string): CodeModule =>
      getOrCreate(this.modules, module, () => ({ name: module, release: this, isPackage: false }));
    // As in Python, a package hides a module of the same name.
    const files = record.sizes.flatMap(([path]) => ({ path, ...moduleAt(path) }));
    for (const { path, module, kind, isPackage } of files.sort((a, b) => Number(a.isPackage) - Number(b.isPackage))) {
      if (!module || !kind) continue;
      Object.assign(named(module), { [kind]: path }, isPackage && { isPackage });
      for (let above = parentOf(module); above && !this.modules.has(above); above = parentOf(above)) named(above);
    }
  }

  static async open(name: string, version: string, files: CodeFiles, cache: DiskCache): Promise<ReleaseCode> {
    const listing = files.hash ? undefined : await files.list();
    const origin = { files, cache, key: `${SUMMARY_FORMAT} ${files.hash ?? listing?.digest}` };
    const stored = cache.read("code-summary", origin.key);
    if (stored) return new ReleaseCode(name, version, JSON.parse(stored.toString()), origin);
    const { sizes, isUnbuilt } = listing ?? (await files.list());
    const record = { sizes: [...sizes], isUnbuilt, outline: {}, whole: {}, numpy: {} };
    return Object.assign(new ReleaseCode(name, version, record, origin), { isSaved: false });
  }

  /** Undefined if the file cannot be read, or has not been yet. Then it is noted for `fetchWanted`. */
  summary(path: string, depth: Depth = "outline"): ModuleSummary | undefined {
    const known = this.record[depth][path];
    if (known === undefined && this.origin && this.wanted.get(path) !== "whole") this.wanted.set(path, depth);
    return typeof known === "string" ? undefined : known;
  }

  /** Why a file is not taken for Python, if it is not. */
  faultIn(path: string): string | undefined {
    return [this.record.outline[path], this.record.whole[path]].find((each) => typeof each === "string");
  }

  get hasWants(): boolean {
    return this.wanted.size > 0;
  }

  get wantedBytes(): number {
    return this.sizeOf([...this.wanted.keys()]);
  }

  /** With `followsAside`, what those import from its tests and vendored code comes too, which saves rounds. */
  async fetchWanted(summarizer: Summarizer, followsAside: boolean): Promise<void> {
    while (this.hasWants) {
      const wanted = new Map(this.wanted);
      this.wanted.clear();
      await this.fetch(wanted, summarizer);
      for (const path of followsAside ? wanted.keys() : []) this.wantAside(this.record.outline[path]);
    }
  }

  private wantAside(summary: Outcome | undefined): void {
    for (const { kind, of, when } of typeof summary === "object" ? summary.uses : []) {
      if (kind !== "import" || when === "call" || !isAside(of.replace(":", "."))) continue;
      for (let name = of.replace(":", "."); name; name = parentOf(name)) {
        const source = this.modules.get(name)?.source;
        if (source) this.summary(source);
      }
    }
  }

  private async fetch(wanted: ReadonlyMap<string, Depth>, summarizer: Summarizer): Promise<void> {
    this.isSaved = false;
    for (const [path, depth] of wanted)
      if (this.sizeOf([path]) > LIMITS.pythonFileBytes)
        this.record[depth][path] = `it is larger than ${inMib(LIMITS.pythonFileBytes)}`;
    const paths = [...wanted].flatMap(([path, depth]) => (path in this.record[depth] ? [] : path));
    if (this.sizeOf(paths) > LIMITS.pythonPackageBytes)
      throw new ParseError(`it has more than ${inMib(LIMITS.pythonPackageBytes)} of Python`);
    const batch: (Job & { path: string })[] = [];
    const underWay: Promise<void>[] = [];
    const send = (): void => {
      const jobs = batch.splice(0);
      const done = summarizer.summarize(jobs).then((outcomes) => {
        for (const [i, { path, depth }] of jobs.entries()) this.record[depth][path] = present(outcomes[i]);
      });
      done.catch(() => {});
      underWay.push(done);
    };
    await this.origin?.files.read(paths, async (path, bytes) => {
      batch.push({ ...present(moduleAt(path)), path, bytes, depth: present(wanted.get(path)) });
      if (this.sizeOf(batch.map((job) => job.path)) > BATCH_BYTES) send();
      if (underWay.length > MAX_BATCHES) await underWay.shift();
    });
    send();
    await Promise.all(underWay);
  }

  /** One build makes all of a wheel's extensions, so the smallest that uses NumPy 2 speaks for the rest. */
  async scanForNumpy(): Promise<void> {
    const { numpy } = this.record;
    let total = 0;
    const extensions = [...this.modules.values()]
      .flatMap(({ name, extension }) =>
        extension && !isAside(name) && !/\/lib\w*\.so$/.test(extension) ? extension : [],
      )
      .sort((a, b) => this.sizeOf([a]) - this.sizeOf([b]))
      .filter((path) => {
        total += this.sizeOf([path]);
        return total <= MAX_ENTRY_IN_MEMORY && !(path in numpy);
      });
    for (let batch = 1; this.origin && extensions.length > 0 && !Object.values(numpy).includes(2); batch *= 4) {
      this.isSaved = false;
      await this.origin.files.read(extensions.splice(0, batch), async (path, bytes) => {
        numpy[path] = numpyAbiOf(bytes);
      });
    }
  }

  save(): void {
    if (!this.isSaved)
      this.origin?.cache.write("code-summary", this.origin.key, Buffer.from(JSON.stringify(this.record)));
    this.isSaved = true;
  }

  sizeOf(paths: readonly string[]): number {
    return paths.reduce((sum, path) => sum + (this.sizes.get(path) ?? 0), 0);
  }
}
