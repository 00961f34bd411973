// Releases that come from a URL: the user's, and those that packages declare.
import { UnknotError } from "../../../../shared/errors";
import { describeOrigin, displayUrl, type Origin } from "../../../../shared/model";
import { formatLocation, parseLocation, resolveUrl, sourceKey } from "../../../../shared/packaging";
import type { DirectDistribution, Terms } from "../../index";
import { isLockedFrom } from "../../projects";
import { blaming, conceal } from "../../system";
import type { Catalog } from "./catalog";
import type { Need } from "./needs";
import { isToUpgrade } from "./preferences";
import type { Problem } from "./problem";
import { type Release, type Suitability, toReleases } from "./releases";

export interface WantedUrl {
  url: string;
  origin: Origin;
  editable?: boolean;
  /** Whether every solution with the project has to take it from there. */
  binds?: boolean;
}

export type DeclaredUrl = WantedUrl & { name: string };

export function urlsFor(name: string, catalog: Catalog): WantedUrl[] {
  const { rulebook } = catalog.user;
  const lines = [
    ...catalog.user.rootsOn(name).filter(({ rules }) => rules.length === 0),
    ...catalog.user.constraintsOn(name),
  ];
  const rules = [...rulebook.about(name, "override"), ...rulebook.about(name, "constrain")];
  return [
    ...lines.flatMap(({ requirement: { url }, origin, editable, verbatim }) =>
      url ? { url, origin, editable, binds: !verbatim } : [],
    ),
    ...rules.flatMap(({ subject: { url }, origin, editable, from }) =>
      url ? { url, origin, editable, binds: !from } : [],
    ),
    ...(catalog.problem.declaredUrls?.filter((each) => each.name === name) ?? []),
  ];
}

export function namesWithUrls(catalog: Catalog): Set<string> {
  const { user, inputs, problem } = catalog;
  const lines = [...user.roots, ...inputs.constraints].map(({ requirement }) => requirement);
  const named = [...lines, ...user.rulebook.subjects, ...(problem.declaredUrls ?? [])];
  return new Set(named.filter(({ name, url }) => url && urlsFor(name, catalog).length > 0).map(({ name }) => name));
}

/** Whether no index need be asked for the project. */
export function isOnlyByUrl(name: string, catalog: Catalog): boolean {
  const overrides = catalog.user.rulebook.about(name, "override");
  return (
    catalog.user.limitsOn(name).some(({ url }) => url) ||
    (overrides.every(({ subject }) => subject.url) && overrides.some(({ from }) => !from))
  );
}

export async function directReleases(
  name: string,
  wanted: readonly WantedUrl[],
  suitability: Suitability,
  catalog: Catalog,
): Promise<Release[]> {
  const [first, ...others] = wanted.filter(({ binds }) => binds);
  const rival = first && others.find(({ url }) => sourceKey(url) !== sourceKey(first.url));
  if (first && rival) {
    const both = [first, rival].map(({ url, origin }) => `${conceal(url)} (${describeOrigin(origin)})`);
    throw new UnknotError(
      `${name} is wanted from two different URLs: ${both.join(" and ")}. Take one out, or make it an override, which then stands in for both`,
    );
  }
  const releases: Release[] = [];
  for (const key of new Set(wanted.map(({ url }) => sourceKey(url)))) {
    const alike = wanted.filter(({ url }) => sourceKey(url) === key);
    // Of two spellings, the one with the login will get further.
    const { url, origin } = alike.reduce((a, b) => (b.url.length > a.url.length ? b : a));
    const isRoot = catalog.user
      .rootsOn(name)
      .some((root) => root.editable && sourceKey(root.requirement.url ?? "") === key);
    const editable = isRoot || alike.some((each) => each.editable);
    releases.push(await blaming(origin, releaseAt(url, name, editable, suitability, catalog)));
  }
  return releases;
}

async function releaseAt(
  url: string,
  name: string,
  editable: boolean,
  suitability: Suitability,
  catalog: Catalog,
): Promise<Release> {
  const opened = await openKept(url, name, { ...catalog.user.termsFor(name), editable }, catalog);
  if (opened.name !== name)
    throw new UnknotError(`${displayUrl(opened.file.link ?? "")} holds ${opened.name}, and not ${name}`);
  const [release] = toReleases([opened], suitability);
  if (!release || release.obstacle?.reason === "no-wheel")
    throw new UnknotError(`${opened.file.filename} is not a wheel for ${catalog.target.label}`);
  return release;
}

/** A repository stays at the commit of the project's lock, as any other package stays at its version. */
async function openKept(url: string, name: string, terms: Terms, catalog: Catalog): Promise<DirectDistribution> {
  const entry = catalog.inputs.kept?.all.get(name);
  const isKept =
    entry &&
    isLockedFrom(url, entry) &&
    !isToUpgrade(name, catalog) &&
    catalog.problem.preferences?.strategy !== "eager";
  const commit = isKept ? parseLocation(entry.url ?? "").revision : undefined;
  if (!commit) return catalog.source.open(url, terms);
  const location = parseLocation(url);
  const opened = await catalog.source.open(formatLocation({ ...location, revision: commit }), terms);
  const { file } = opened;
  const source = file.source && "commit" in file.source ? { ...file.source, revision: location.revision } : file.source;
  return {
    ...opened,
    metadata: undefined,
    file: { ...file, source, link: conceal(formatLocation({ ...location, egg: undefined })) },
  };
}

/** A project's releases are a fixed list, so a new URL means a new solve. All that was fetched stays at hand. */
class NewUrls extends Error {
  constructor(readonly urls: DeclaredUrl[]) {
    super("a package declares a URL");
  }
}

/** As in pip, a package on PyPI may not lead off it. Nor may anything from a server lead to this machine's files. */
function mayFollow(url: string, { distribution: { file } }: Release): boolean {
  const location = parseLocation(url);
  const address = resolveUrl(location.url);
  if (!file || !address || location.revision?.startsWith("-")) return false;
  if (/^(?:test-)?files\.pythonhosted\.org$/.test(resolveUrl(file.url)?.hostname ?? "")) return false;
  if (address.protocol === "file:") return file.url.startsWith("file:") && address.host === "";
  return (location.vcs ? /^(?:https?|ssh|git|svn):$/ : /^https?:$/).test(address.protocol);
}

/** Throws, for `followingUrls` to catch, if a release declares URLs that the catalog does not know yet. */
export function requireFollowed(release: Release, needs: readonly Need[], catalog: Catalog): void {
  const urls = needs.flatMap(({ requirement: { name, url }, accepts }): DeclaredUrl[] => {
    if (!url || !accepts.some((each) => each.url === url)) return [];
    const isKnown = urlsFor(name, catalog).some((each) => sourceKey(each.url) === sourceKey(url));
    const origin = { source: `the metadata of ${release.distribution.file?.filename}` };
    return isKnown || isOnlyByUrl(name, catalog) || !mayFollow(url, release) ? [] : [{ name, url, origin }];
  });
  for (const { url } of urls) catalog.inputs.requireConsentTo?.(url);
  if (urls.length) throw new NewUrls(urls);
}

export async function followingUrls<T>(problem: Problem, solve: (problem: Problem) => Promise<T>): Promise<T> {
  try {
    return await solve(problem);
  } catch (error) {
    if (!(error instanceof NewUrls)) throw error;
    return followingUrls({ ...problem, declaredUrls: [...(problem.declaredUrls ?? []), ...error.urls] }, solve);
  }
}
