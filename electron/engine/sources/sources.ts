import path from "node:path";
import { fileURLToPath } from "node:url";
import { getOrCreate, present } from "../../../shared/collections";
import { BuildRefused, ParseError, UnknotError, withVerdict } from "../../../shared/errors";
import { displayUrl } from "../../../shared/model";
import {
  type CoreMetadata,
  formatLocation,
  parseLocation,
  parseMetadata,
  parseWheelName,
  type Target,
} from "../../../shared/packaging";
import { readWheelMetadata, withFileSource } from "../archive";
import { interpreterTarget } from "../environments";
import { type DirectDistribution, fileAt, type IndexClient, type IndexFile, isVouchedFor, type Terms } from "../index";
import { conceal, copyTree, statOf } from "../system";
import type { Backend } from "./backend";
import { Builder, type BuilderOptions } from "./builder";
import { Checkouts } from "./checkouts";
import type { TreeFacts } from "./source-tree";
import { folderTree, projectIn, questionAbout, type Tree, type TreeContext, treeOf } from "./trees";

/** What outlives a solve. */
export class SourceMemory {
  readonly checkouts: Checkouts;
  /** What building a folder showed. It is not kept on disk, since a change to any file could outdate it. */
  readonly folderMetadata = new Map<string, string>();

  constructor(readonly client: IndexClient) {
    this.checkouts = new Checkouts(client);
  }

  forget(): void {
    this.checkouts.forgetBranches();
    this.folderMetadata.clear();
  }
}

export interface SourcesOptions extends Omit<BuilderOptions, "logFolder"> {
  /** Builds nothing that the user has not given a hash for. */
  requiresHashes: boolean;
  /** Throws unless the user agrees to this repository. */
  requireConsentTo?(url: string): void;
}

export interface BuiltWheel {
  filename: string;
  path: string;
}

/** A source tree, with the file that it comes from and what the user's lines say of building it. */
interface Source {
  tree: Tree;
  file: IndexFile;
  terms: Terms;
}

/** Everything that is not a wheel on an index, for one solve or one install: what it is, and a wheel of it. */
export class Sources {
  private readonly client: IndexClient;
  private readonly builder: Builder;
  private readonly context: TreeContext;
  private readonly opened = new Map<string, Promise<DirectDistribution>>();
  private readonly read = new Map<IndexFile, Promise<CoreMetadata>>();

  constructor(
    private readonly memory: SourceMemory,
    private readonly options: SourcesOptions,
  ) {
    const { client } = memory;
    this.client = client;
    this.builder = new Builder({ ...options, logFolder: client.disk.folderOf("logs") });
    const python = async (source: string): Promise<string> => (await this.builder.interpreter(source)).executable;
    this.context = { client, python, signal: options.signal };
  }

  /** Looks at what a URL holds. A source is fetched, and built if nothing less tells its name and version. */
  open(url: string, terms: Terms): Promise<DirectDistribution> {
    const key = JSON.stringify([url, terms.hashes, terms.settings, Boolean(terms.editable), terms.noBuild]);
    return getOrCreate(this.opened, key, async () => {
      const file = await this.fileAt(url, terms);
      if (!file.source) return this.wheelAt(file);
      const verdict = `${questionAbout(file).source} cannot be used`;
      const { name, version } = await withVerdict(verdict, this.metadata(file, terms));
      return { name, version, tags: [], file };
    });
  }

  metadata(file: IndexFile, terms: Terms): Promise<CoreMetadata> {
    return terms.noBuild
      ? this.readMetadata(file, terms)
      : getOrCreate(this.read, file, () => this.readMetadata(file, terms));
  }

  hasRead(file: IndexFile): boolean {
    return this.read.has(file);
  }

  /** What the Python that builds would run on. Undefined if this machine has none. */
  buildTarget(): Promise<Target | undefined> {
    return this.builder.interpreter("").then(interpreterTarget, () => undefined);
  }

  /** Throws if a wheel of this source would have to be built, and may not be. */
  async requireBuildable(file: IndexFile, terms: Terms): Promise<void> {
    try {
      this.builder.requirePermission(questionAbout(file));
    } catch (refusal) {
      if (!(await this.cachedWheel({ tree: await treeOf(file, terms.hashes, this.context), file, terms })))
        throw refusal;
    }
  }

  /** From the cache, or built. An editable repository is first copied to `home`, which its wheel then points to. */
  async wheel(file: IndexFile, terms: Terms, home?: string): Promise<BuiltWheel> {
    if (home) await copyTree(present(file.checkout), home);
    const tree = home
      ? folderTree(await projectIn(home, file.source?.subdirectory))
      : await treeOf(file, terms.hashes, this.context);
    const source = { tree, file, terms };
    return (await this.cachedWheel(source)) ?? this.build(source, (backend) => this.keepWheel(backend, source));
  }

  /** As in pip, its version is that of its metadata. Some projects add a label such as +cu122 to the file name alone. */
  private async wheelAt(file: IndexFile): Promise<DirectDistribution> {
    const named = parseWheelName(file.filename);
    const { version } = await this.client.metadata(file, named.name, this.options.signal).catch((error: unknown) => {
      // The solver meets the same fault, and explains it, unless the wheel's tags rule it out first.
      if (error instanceof ParseError) return named;
      throw error;
    });
    return { ...named, version, file };
  }

  private async fileAt(url: string, { hashes, editable, settings }: Terms): Promise<IndexFile> {
    const { client, checkouts } = this.memory;
    const { announce, signal } = this.options;
    const location = parseLocation(url);
    const { vcs, revision, subdirectory } = location;
    const link = conceal(formatLocation({ ...location, egg: undefined }));
    const tree = { subdirectory, editable: editable || undefined, settings: settings.length ? settings : undefined };
    if (vcs) {
      this.options.requireConsentTo?.(url);
      const address = parseLocation(link).url;
      const { commit, folder: checkout } = await checkouts.get(location, signal, () => announce(`Fetching ${address}`));
      const source = { kind: vcs, commit, revision, ...tree };
      const filename = path.posix.basename(address);
      return { filename, url: address, hashes: {}, direct: true, link, checkout, source };
    }
    const file = { ...fileAt(new URL(client.http.credentials.take(url))), direct: true, link };
    const stats = file.url.startsWith("file:") ? await statOf(fileURLToPath(file.url)) : null;
    if (stats === undefined) throw new UnknotError(`there is no file or folder ${displayUrl(file.url)}`);
    if (stats?.isDirectory())
      return {
        ...file,
        filename: path.basename(fileURLToPath(file.url)),
        hashes: {},
        source: { kind: "directory", ...tree },
      };
    if (editable) throw new UnknotError("only a folder or a repository can be editable");
    const isBuilt = file.filename.endsWith(".whl");
    if (isBuilt && hashes.length === 0 && Object.keys(file.hashes).length === 0) return file;
    // A hash that the user gave is checked now, and not when it is too late to choose otherwise.
    const stored = await client.wheels.fetchListed(file, hashes, signal);
    return {
      ...file,
      hashes: { ...file.hashes, sha256: stored.sha256 },
      source: isBuilt ? undefined : { kind: "archive", ...tree },
    };
  }

  private async readMetadata(file: IndexFile, terms: Terms): Promise<CoreMetadata> {
    const tree = await treeOf(file, terms.hashes, this.context);
    // An empty entry says that there is no static metadata, which saves fetching and unpacking it again.
    const readStatic = (): Promise<string> =>
      tree.visit(false, async (folder) => (await this.factsOf(folder, file, terms)).metadata ?? "");
    const declared = await (tree.identity
      ? this.onDisk(`static ${tree.identity} ${Boolean(terms.editable)}`, readStatic)
      : readStatic());
    if (declared) return parseMetadata(declared);

    const key = `metadata ${await this.buildKey({ tree, file, terms })}`;
    const build = (): Promise<string> => this.buildMetadata({ tree, file, terms });
    const text = tree.identity
      ? await this.onDisk(key, build)
      : (this.memory.folderMetadata.get(key) ?? (await build()));
    if (!tree.identity) this.memory.folderMetadata.set(key, text);
    return { ...parseMetadata(text), builtWith: interpreterTarget(await this.builder.interpreter(file.filename)) };
  }

  private async onDisk(key: string, make: () => Promise<string>): Promise<string> {
    const { disk } = this.client;
    const cached = disk.read("source", key);
    if (cached) return cached.toString();
    const text = await make();
    disk.write("source", key, Buffer.from(text));
    return text;
  }

  private buildMetadata(source: Source): Promise<string> {
    return this.build(source, async (backend) => {
      const prepared = await backend.metadata();
      if (prepared !== undefined) return prepared;
      const wheel = await this.keepWheel(backend, source);
      return withFileSource(wheel.path, (bytes) => readWheelMetadata(bytes, parseWheelName(wheel.filename).name));
    });
  }

  private async factsOf(folder: string, { source }: IndexFile, { editable }: Terms): Promise<TreeFacts> {
    const { readTree } = await import("./source-tree");
    return readTree(folder, { isArchive: !source || source.kind === "archive", editable });
  }

  private async buildKey({ tree, file, terms }: Source): Promise<string> {
    const fingerprint = await this.builder.fingerprint(file.filename);
    return JSON.stringify([tree.identity ?? tree.stamp, fingerprint, terms.settings, Boolean(terms.editable)]);
  }

  private build<T>({ tree, file, terms }: Source, use: (backend: Backend) => Promise<T>): Promise<T> {
    const question = questionAbout(file);
    if (terms.noBuild) throw new BuildRefused(`${question.source} has to be built`);
    if (this.options.requiresHashes && !isVouchedFor(file, terms))
      throw new UnknotError(
        `${question.source} has no listed hash, so it is not built in hash-checking mode; --no-require-hashes checks only those that are listed`,
      );
    this.builder.requirePermission(question);
    return tree.visit(true, async (folder) => {
      const { buildSystem } = await this.factsOf(folder, file, terms);
      const { editable, settings } = terms;
      return this.builder.run(question, { folder, buildSystem, editable, settings }, use);
    });
  }

  private async cachedWheel(source: Source): Promise<BuiltWheel | undefined> {
    if (!source.tree.identity || source.terms.editable) return undefined;
    const entry = this.client.disk.read("source", `wheel ${await this.buildKey(source)}`);
    const [sha256 = "", filename = ""] = entry?.toString().split("/") ?? [];
    const stored = await this.client.wheels.find(sha256);
    return stored && { filename, path: stored.path };
  }

  private async keepWheel(backend: Backend, source: Source): Promise<BuiltWheel> {
    const built = await backend.wheel();
    const [filename, stored] = [path.basename(built), await this.client.wheels.adopt(built)];
    const entry = Buffer.from(`${stored.sha256}/${filename}`);
    if (source.tree.identity) this.client.disk.write("source", `wheel ${await this.buildKey(source)}`, entry);
    return { filename, path: stored.path };
  }
}
