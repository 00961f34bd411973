import { fileURLToPath } from "node:url";
import { getOrCreate, unique } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import type { CoreMetadata } from "../../../shared/packaging/metadata";
import { normalizeName } from "../../../shared/packaging/name";
import type { IndexClient } from "./client";
import { type Listing, type PackageSource, toListing } from "./package-source";
import { fileAt, type IndexFile } from "./simple-api";

const DEFAULT_INDEX = "https://pypi.org/simple/";

/** Every location is a URL; folders are file: URLs. */
export interface IndexSettings {
  indexUrl?: string;
  extraIndexUrls: string[];
  findLinks: string[];
  noIndex: boolean;
}

/** The user's indexes and --find-links locations, searched together as pip does, for one solve. */
export class Repository implements PackageSource {
  readonly places: string[];
  private readonly indexes: string[];
  private readonly findLinks: string[];
  private readonly listings = new Map<string, Promise<Listing>>();
  private linkedFiles?: Promise<IndexFile[]>;

  constructor(
    private readonly client: IndexClient,
    { indexUrl = DEFAULT_INDEX, extraIndexUrls, findLinks, noIndex }: IndexSettings,
    private readonly signal: AbortSignal,
  ) {
    const clean = (urls: string[]): string[] => unique(urls.map((url) => client.http.takeCredentials(url)));
    this.indexes = noIndex ? [] : clean([indexUrl, ...extraIndexUrls]);
    this.findLinks = clean(findLinks);
    this.places = [...this.indexes, ...this.findLinks].map(displayed);
  }

  list(project: string): Promise<Listing> {
    return getOrCreate(this.listings, project, () => this.readListing(project));
  }

  async projectNames(): Promise<string[]> {
    const roots = await Promise.all(
      this.indexes.map((index) => this.client.projectNames(index.replace(/\/*(\?|$)/, "/$1"), this.signal)),
    );
    const linked = (await this.linkedFiles)?.map(({ filename }) => filename.replace(/-\d.*/, "")) ?? [];
    return [...roots.flat(), ...linked].map(normalizeName);
  }

  private async readListing(project: string): Promise<Listing> {
    this.linkedFiles ??= this.readFindLinks();
    const pageUrls = this.indexes.map((index) => index.replace(/\/*(\?|$)/, `/${project}/$1`));
    const pages = await Promise.all([this.linkedFiles, ...pageUrls.map((url) => this.client.page(url, this.signal))]);
    return toListing(
      project,
      pages.flatMap((files) => files ?? []),
    );
  }

  fileAt(url: string): IndexFile {
    return { ...fileAt(new URL(this.client.http.takeCredentials(url))), direct: true };
  }

  metadata(file: IndexFile, project: string): Promise<CoreMetadata> {
    return this.client.metadata(file, project, this.signal);
  }

  isCheap(file: IndexFile): boolean {
    return this.client.isCheap(file);
  }

  private async readFindLinks(): Promise<IndexFile[]> {
    const pages = this.findLinks.map(async (url) => {
      const files = await this.client.page(url, this.signal);
      if (!files) throw new UnknotError(`--find-links ${displayed(url)}: no such folder or page`);
      return files;
    });
    return (await Promise.all(pages)).flat();
  }
}

function displayed(url: string): string {
  return url.startsWith("file:") ? fileURLToPath(url) : url.replace(/\?.*/, "");
}
