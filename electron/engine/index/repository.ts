import { getOrCreate, groupBy, present, unique } from "../../../shared/collections";
import { UnknotError, UnreachableError } from "../../../shared/errors";
import { displayUrl, type IndexInUse, type Origin } from "../../../shared/model";
import { type CoreMetadata, normalizeName } from "../../../shared/packaging";
import { withoutLogin } from "../../../shared/text";
import { conceal } from "../system";
import type { IndexClient, PageAnswer } from "./client";
import { NetworkError } from "./http/failures";
import { type IndexPolicy, searchOrder } from "./index-policy";
import type { Meter } from "./meter";
import { CompactPage } from "./pages/compact-page";
import type { DirectDistribution, Listing, PackageSource, Refusal, Terms, Tie } from "./pages/package-source";
import type { IndexFile } from "./pages/simple-api";
import { blamedOn, isFlat, joined, type Place, pageUrl, refusedBy, requireFolder, rootUrl, wayOut } from "./places";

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
  /** The indexes that are known to serve pages with no login, so that a 403 from one means "not here". Builds share it. */
  open: Set<string>;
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
  private readonly linkedFiles = new Map<string, Promise<PageAnswer>>();
  private readonly revalidated = new Set<string>();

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
      const { http } = client;
      const key = JSON.stringify([
        http.routes.settings.refresh,
        places.map(({ address, shown, policy }) => [address, shown.url, shown.kind, policy, http.hasLoginFor(address)]),
      ]);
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
    const places = [...this.findLinks, ...this.simple];
    const pages = places.map((place) => this.client.pageAtHand(pageUrl(place, project), project));
    const isSettled = (page: PageAnswer | undefined, i: number): boolean =>
      page instanceof CompactPage || (page !== undefined && i >= this.findLinks.length);
    if (!pages.every(isSettled)) return undefined;
    const listing = joined(this.client, project, places, pages);
    this.kept.set(project, listing);
    return listing;
  }

  async revalidate(project: string, tie?: Tie): Promise<boolean> {
    const key = `${project} ${tie?.url}`;
    if (this.revalidated.has(key)) return false;
    this.revalidated.add(key);
    const checks = this.placesFor(tie).map((place) => this.client.revalidate(pageUrl(place, project), this.signal));
    const hasChanged = (await this.tracked(`the releases of ${project}`, Promise.all(checks))).includes(true);
    if (hasChanged) for (const each of [this.listings, this.linkedFiles]) each.clear();
    return hasChanged;
  }

  metadataAtHand(file: IndexFile): CoreMetadata | undefined {
    const metadata = isWheel(file) ? this.client.metadataAtHand(file) : undefined;
    if (metadata) this.meter?.count(file);
    return metadata;
  }

  async projectNames(): Promise<string[]> {
    const roots = await Promise.all(this.simple.map((place) => this.client.projectNames(rootUrl(place), this.signal)));
    const linked = (await Promise.all(this.findLinks.map((place) => this.linksAt(place).catch(() => undefined))))
      .flatMap((page) => page?.filenames ?? [])
      .map((filename) => filename.replace(/-\d.*/, ""));
    return [...roots.flat(), ...linked].map(normalizeName);
  }

  open(url: string, terms: Terms): Promise<DirectDistribution> {
    return this.sources.open(url, terms);
  }

  metadata(file: IndexFile, project: string, terms: Terms): Promise<CoreMetadata> {
    const reading = isWheel(file) ? this.client.metadata(file, project, this.signal) : this.sourceMetadata(file, terms);
    this.meter?.count(file);
    return this.tracked(file.filename, reading);
  }

  isCheap(file: IndexFile): boolean {
    return isWheel(file) ? this.client.isCheap(file) : this.sources.hasRead(file);
  }

  /** A page's link to a repository has no commit until it is fetched. */
  private async sourceMetadata(file: IndexFile, terms: Terms): Promise<CoreMetadata> {
    if (file.repository) {
      const { url, link, checkout, source } = (await this.sources.open(file.repository, terms)).file;
      Object.assign(file, { url, link, checkout, source });
    }
    return this.sources.metadata(file, terms);
  }

  private tracked<T>(what: string, work: Promise<T>): Promise<T> {
    return this.meter?.track(what, work) ?? work;
  }

  private toPlace(url: string, kind: IndexInUse["kind"], origin?: Origin): Place {
    const { credentials, routes } = this.client.http;
    const trusted = routes.isTrusted(new URL(url)) || undefined;
    return {
      address: credentials.take(url, { isIndex: kind !== "find-links" }),
      shown: { ...toIndexInUse(url, kind, origin), trusted },
      policy: this.policies.get(url),
    };
  }

  private placesFor(tie?: Tie): Place[] {
    const all = [...this.findLinks, ...this.simple];
    if (!tie) return all;
    const named = all.filter(({ address }) => indexKey(address) === indexKey(tie.url));
    return named.length ? named : [this.toPlace(tie.url, "tied", tie.origin)];
  }

  private async readListing(project: string, tie?: Tie): Promise<Listing> {
    const named = this.placesFor(tie);
    const beside = named.filter(({ shown, policy }) => shown.kind === "find-links" && !policy?.isFlat);
    const ranked = named.filter((place) => !beside.includes(place));
    const refusals: Refusal[] = [];
    let listing: Listing | undefined;
    for (const places of tie ? [ranked] : [...searchOrder(ranked, project), []]) {
      const all = [...beside, ...places];
      const pages = all.map((place) => (isFlat(place) ? this.linksAt(place, project) : this.pageAt(place, project)));
      const found = joined(this.client, project, all, await Promise.all(pages));
      refusals.push(...found.refusals);
      // The last round has no index, and must not hide what an earlier one said.
      listing = { ...found, refusals, emptyOn: unique([...(listing?.emptyOn ?? []), ...found.emptyOn]) };
      // An index that has the name keeps it from those after it, even with no file that can be used.
      const claims = [...found.skipped, ...found.markers].map(({ index }) => index);
      if (found.indexes.length > 0 || places.some(({ shown }) => claims.includes(shown.url))) break;
    }
    return tie || !this.kept ? present(listing) : getOrCreate(this.kept, project, () => present(listing));
  }

  private async linksAt(place: Place, project?: string): Promise<CompactPage> {
    const isNamed = project !== undefined && this.client.http.routes.settings.refresh?.includes(project);
    const page = await (isNamed
      ? this.pageAt(place, project)
      : getOrCreate(this.linkedFiles, place.address, () => this.pageAt(place, "")));
    if (page === "refused") throw refusedBy(place, "");
    if (page) return page;
    throw new UnknotError(`--find-links ${displayUrl(place.shown.url)}: no such folder or page; ${wayOut(place)}`);
  }

  private async pageAt(place: Place, project: string): Promise<PageAnswer> {
    const page = await this.client.page(pageUrl(place, project), this.signal, project).catch((error: unknown) => {
      if (error instanceof NetworkError && place.policy?.absentStatuses?.includes(error.status ?? 0)) return null;
      throw error instanceof UnreachableError ? blamedOn(place, error) : error;
    });
    if (!page && !isFlat(place)) await requireFolder(place);
    return page;
  }
}

export function isWheel({ filename, source }: IndexFile): boolean {
  return !source && filename.endsWith(".whl");
}
