// An index or a --find-links location: where its pages are, and what its answer adds to a project's listing.
import { fileURLToPath } from "node:url";
import { UnknotError, UnreachableError } from "../../../shared/errors";
import { describeOrigin, displayUrl, type IndexInUse } from "../../../shared/model";
import { statOf } from "../system";
import type { IndexClient, PageAnswer } from "./client";
import { unexpectedStatus } from "./http/failures";
import type { IndexPolicy } from "./index-policy";
import { CompactPage } from "./pages/compact-page";
import type { Listing, Refusal } from "./pages/package-source";

export interface Place {
  /** Its login is with the HTTP client. */
  address: string;
  shown: IndexInUse;
  policy?: IndexPolicy;
}

export const isFlat = ({ shown, policy }: Place): boolean => shown.kind === "find-links" || Boolean(policy?.isFlat);

export function pageUrl(place: Place, project: string): string {
  return isFlat(place) ? place.address : place.address.replace(/\/*(\?|$)/, `/${project}/$1`);
}

export function rootUrl({ address }: Place): string {
  return address.replace(/\/*(\?|$)/, "/$1");
}

/** An index may come from a file that the user has long forgotten, so a failure says which. */
export function blamedOn({ shown: { origin, kind } }: Place, error: UnreachableError): UnreachableError {
  if (!origin) return error;
  const remedy = kind === "extra" ? "; if only some packages need it, give --index-for NAME=URL in its place" : "";
  return new UnreachableError(`${error.message} (this index is named by ${describeOrigin(origin)}${remedy})`);
}

export function refusedBy(place: Place, project: string): UnreachableError {
  return blamedOn(place, unexpectedStatus({ url: pageUrl(place, project), status: 403, hadLogin: false }));
}

export function wayOut({ shown: { origin } }: Place): string {
  return `mend it, or take it out${origin ? ` of ${describeOrigin(origin)}` : ""}`;
}

/** A folder that is not there is an index that is down: going on without it would let a stranger's namesake win. */
export async function requireFolder(place: Place): Promise<void> {
  const { address, shown } = place;
  if (!address.startsWith("file:") || (await statOf(fileURLToPath(address)))?.isDirectory()) return;
  throw new UnknotError(
    `the index ${displayUrl(shown.url)} is neither a folder nor a URL with https:// or http://; ${wayOut(place)}`,
  );
}

/** `pages` has what each place lists. */
export function joined(
  client: IndexClient,
  project: string,
  places: readonly Place[],
  pages: readonly (PageAnswer | undefined)[],
): Required<Listing> {
  const listing: Required<Listing> = {
    distributions: [],
    skipped: [],
    indexes: [],
    emptyOn: [],
    markers: [],
    refusals: [],
  };
  places.forEach((place, i) => {
    const page = pages[i];
    if (page instanceof CompactPage) addPage(listing, project, place, page);
    else if (page === "refused" && !place.policy?.absentStatuses?.includes(403))
      listing.refusals.push(refusalOf(client, place, refusedBy(place, project)));
  });
  return listing;
}

/** It may be kept for later solves, so it holds nothing of this one. */
function refusalOf(client: IndexClient, place: Place, { message }: Error): Refusal {
  return {
    index: place.shown.url,
    message,
    async shows(project, signal) {
      if (project === undefined) return client.isOpen(rootUrl(place), signal);
      const page = await client
        .page(pageUrl(place, project), signal, project)
        .catch((error: unknown) => (error instanceof UnreachableError ? null : Promise.reject(error)));
      return joined(client, project, [place], [page]).indexes.length > 0;
    },
  };
}

function addPage(listing: Required<Listing>, project: string, place: Place, page: CompactPage): void {
  const { shown, policy } = place;
  const index = shown.url;
  const before = listing.distributions.length;
  const marker = isFlat(place) ? undefined : page.marker;
  if (marker) listing.markers.push({ ...marker, index });
  // PEP 792 forbids an index to offer such a project's files, but a mirror may go on listing them.
  if (marker?.status !== "quarantined") page.list(project, index, listing, isFlat(place));
  if (policy?.isSupplemental) for (const each of listing.distributions.slice(before)) each.isSupplemental = true;
  if (listing.distributions.length > before) {
    if ((shown.kind !== "find-links" || policy?.isFlat) && !listing.indexes.includes(index))
      listing.indexes.push(index);
  } else if (!isFlat(place) || listing.skipped.some((each) => each.index === index)) listing.emptyOn.push(index);
}
