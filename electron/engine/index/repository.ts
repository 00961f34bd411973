import { getOrCreate, groupBy, present } from "../../../shared/collections";
import { UnknotError, UnreachableError } from "../../../shared/errors";
import { describeOrigin, displayUrl, type IndexInUse, type Origin } from "../../../shared/model";
import { type CoreMetadata, normalizeName } from "../../../shared/packaging";
import { withoutLogin } from "../../../shared/text";
import { conceal } from "../system";
import type { IndexClient } from "./client";
import { NetworkError } from "./http/failures";
import { type IndexPolicy, searchOrder } from "./index-policy";
import type { Meter } from "./meter";
import type { CompactPage } from "./pages/compact-page";
import type { DirectDistribution, Listing, PackageSource, Terms, Tie } from "./pages/package-source";
import type { IndexFile } from "./pages/simple-api";

export const DEFAULT_INDEX = "https://pypi.org/simple/";

/** Every location is a URL; folders are file: URLs. */
export interface IndexSettings {
  indexUrl?: string;
  extraIndexUrls: string[];
  findLinks: string[];
  noIndex: boolean;
  /** What names each URL. */
  origins: Map<string, Origin>;
  policies: Map<string, IndexPolicy>;
  /** URLs with a login that is kept apart from the project's files. */
  logins: string[];
}

export function toIndexInUse(url: string, kind: IndexInUse["kind"], origin?: Origin): IndexInUse {
  return { url: conceal(url).replace(/\?.*/, ""), kind, origin };
}

/** Two spellings of one index, with or without its login and its last slash. */
export function indexKey(url: string): string {
  return withoutLogin(url).replace(/\/*(?:\?.*)?$/, "");
}

/** The first of each index. */
export function distinctIndexes<T>(items: readonly T[], urlOf: (item: T) => string): T[] {
  return [...groupBy(items, (item) => indexKey(urlOf(item))).values()].flatMap((alike) => alike.slice(0, 1));
}

/** Reads what is not a wheel on an index. That may take a checkout or a build, which are not this folder's job. */
export interface SourceReader extends Pick<PackageSource, "open"> {
  metadata(file: IndexFile, terms: Terms): Promise<CoreMetadata>;
  hasRead(file: IndexFile): boolean;
}

interface Place {
  /** Its login is with the HTTP client. */
  address: string;
  shown: IndexInUse;
  policy?: IndexPolicy;
}

/** The user's indexes and --find-links locations, searched together as pip does, for one solve. */
export class Repository implements PackageSource {
  readonly indexes: IndexInUse[];
  readonly places: string[];
  private readonly simple: Place[];
  private readonly findLinks: Place[];
  private readonly listings = new Map<string, Promise<Listing>>();
  /** From earlier solves too. A folder may change at any time, so nothing is kept where there is one. */
  private readonly kept?: Map<string, Listing>;
  private readonly policies: IndexSettings["policies"];
  private readonly linkedFiles = new Map<string, Promise<CompactPage>>();

  constructor(
    private readonly client: IndexClient,
    { indexUrl = DEFAULT_INDEX, extraIndexUrls, findLinks, noIndex, origins, policies, logins }: IndexSettings,
    private readonly sources: SourceReader,
    private readonly signal: AbortSignal,
    private readonly meter?: Meter,
  ) {
    this.policies = policies;
    for (const url of logins) client.http.credentials.take(url);
    const placesOf = (urls: string[], kindOf: (url: string) => IndexInUse["kind"]): Place[] =>
      distinctIndexes(
        urls.map((url) => this.toPlace(url, kindOf(url), origins.get(url))),
        ({ address }) => address,
      );
    this.simple = placesOf(noIndex ? [] : [indexUrl, ...extraIndexUrls], (url) =>
      url === indexUrl ? "main" : "extra",
    );
    this.findLinks = placesOf(findLinks, () => "find-links");
    this.indexes = [...this.simple, ...this.findLinks].map(({ shown }) => shown);
    this.places = this.indexes.map(({ url }) => displayUrl(url));
    const places = [...this.simple, ...this.findLinks];
    if (!places.some(({ address }) => address.startsWith("file:"))) {
      const key = JSON.stringify(places.map(({ address, shown, policy }) => [address, shown.url, shown.kind, policy]));
      this.kept = getOrCreate(client.listings, key, () => new Map());
    }
  }

  list(project: string, tie?: Tie): Promise<Listing> {
    return getOrCreate(this.listings, `${project} ${tie?.url}`, () =>
      this.tracked(`the releases of ${project}`, this.readListing(project, tie)),
    );
  }

  listingAtHand(project: string, tie?: Tie): Listing | undefined {
    if (tie || !this.kept) return undefined;
    const kept = this.kept.get(project);
    if (kept || this.policies.size > 0) return kept;
    const urls = [
      ...this.findLinks.map(({ address }) => address),
      ...this.simple.map((each) => pageUrl(each, project)),
    ];
    const pages = urls.map((url) => this.client.pageAtHand(url));
    if (pages.some((page, i) => page === undefined || (!page && i < this.findLinks.length))) return undefined;
    const listing = joined(project, [...this.findLinks, ...this.simple], pages);
    this.kept.set(project, listing);
    return listing;
  }

  metadataAtHand(file: IndexFile): CoreMetadata | undefined {
    const metadata = isWheel(file) ? this.client.metadataAtHand(file) : undefined;
    if (metadata) this.meter?.count(file);
    return metadata;
  }

  async projectNames(): Promise<string[]> {
    const pages = this.simple.map(({ address }) => address.replace(/\/*(\?|$)/, "/$1"));
    const reading = Promise.all(pages.map((url) => this.client.projectNames(url, this.signal)));
    const roots = await this.tracked("the list of projects", reading);
    const linked =
      (await this.linksPages().catch(() => undefined))
        ?.flatMap(({ filenames }) => filenames)
        .map((filename) => filename.replace(/-\d.*/, "")) ?? [];
    return [...roots.flat(), ...linked].map(normalizeName);
  }

  open(url: string, terms: Terms): Promise<DirectDistribution> {
    return this.sources.open(url, terms);
  }

  metadata(file: IndexFile, project: string, terms: Terms): Promise<CoreMetadata> {
    const reading = isWheel(file)
      ? this.client.metadata(file, project, this.signal)
      : this.sources.metadata(file, terms);
    this.meter?.count(file);
    return this.tracked(file.filename, reading);
  }

  isCheap(file: IndexFile): boolean {
    return isWheel(file) ? this.client.isCheap(file) : this.sources.hasRead(file);
  }

  private tracked<T>(what: string, work: Promise<T>): Promise<T> {
    return this.meter?.track(what, work) ?? work;
  }

  private toPlace(url: string, kind: IndexInUse["kind"], origin?: Origin): Place {
    const { credentials, routes } = this.client.http;
    const trusted = routes.isTrusted(new URL(url)) || undefined;
    return {
      address: credentials.take(url),
      shown: { ...toIndexInUse(url, kind, origin), trusted },
      policy: this.policies.get(url),
    };
  }

  private async readListing(project: string, tie?: Tie): Promise<Listing> {
    const isTied = ({ address }: Place): boolean => !tie || indexKey(address) === indexKey(tie.url);
    const named = [...this.findLinks, ...this.simple].filter(isTied);
    if (tie && named.length === 0) named.push(this.toPlace(tie.url, "tied", tie.origin));
    const beside = named.filter(({ shown, policy }) => shown.kind === "find-links" && !policy?.isFlat);
    const ranked = named.filter((place) => !beside.includes(place));
    let listing: Listing | undefined;
    for (const places of tie ? [ranked] : [...searchOrder(ranked, project), []]) {
      const all = [...beside, ...places];
      const pages = all.map((place) =>
        isFlat(place) ? this.linksAt(place) : this.pageAt(place, pageUrl(place, project)),
      );
      listing = joined(project, all, await Promise.all(pages));
      if (listing.indexes?.length) break;
    }
    return tie || !this.kept ? present(listing) : getOrCreate(this.kept, project, () => present(listing));
  }

  private linksPages(): Promise<CompactPage[]> {
    return Promise.all(this.findLinks.map((each) => this.linksAt(each)));
  }

  private linksAt(place: Place): Promise<CompactPage> {
    return getOrCreate(this.linkedFiles, place.address, async () => {
      const page = await this.pageAt(place, place.address);
      if (!page) throw new UnknotError(`--find-links ${displayUrl(place.shown.url)}: no such folder or page`);
      return page;
    });
  }

  /** An index may come from a file that the user has long forgotten, so a failure says which. */
  private pageAt({ shown: { origin }, policy }: Place, url: string): Promise<CompactPage | null> {
    return this.client.page(url, this.signal).catch((error: unknown) => {
      if (error instanceof NetworkError && policy?.absentStatuses?.includes(error.status ?? 0)) return null;
      if (!(error instanceof UnreachableError) || !origin) throw error;
      throw new UnreachableError(`${error.message} (this index is named by ${describeOrigin(origin)})`);
    });
  }
}

const isFlat = ({ shown, policy }: Place): boolean => shown.kind === "find-links" || Boolean(policy?.isFlat);

function pageUrl({ address }: Place, project: string): string {
  return address.replace(/\/*(\?|$)/, `/${project}/$1`);
}

/** `pages` has what each place lists. */
function joined(
  project: string,
  places: readonly Place[],
  pages: readonly (CompactPage | null | undefined)[],
): Listing {
  const listing: Required<Listing> = { distributions: [], unreadable: [], indexes: [] };
  places.forEach(({ shown: { url, kind }, policy }, i) => {
    const before = listing.distributions.length;
    pages[i]?.list(project, url, listing);
    if (policy?.isSupplemental) for (const each of listing.distributions.slice(before)) each.isSupplemental = true;
    const hasIt = listing.distributions.length > before && (kind !== "find-links" || policy?.isFlat);
    if (hasIt && !listing.indexes.includes(url)) listing.indexes.push(url);
  });
  return listing;
}

export function isWheel({ filename, source }: IndexFile): boolean {
  return !source && filename.endsWith(".whl");
}
