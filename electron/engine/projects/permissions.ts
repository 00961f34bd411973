// What a project would use of the user's if it were resolved, in the words that the user is asked in.
import path from "node:path";
import { unique } from "../../../shared/collections";
import { isSame, parseRule } from "../../../shared/model";
import { parseLocation, resolveUrl } from "../../../shared/packaging";
import { withoutLogin, withoutSecrets } from "../../../shared/text";
import { readNetrc } from "../index";
import { conceal, isInside } from "../system";
import { everyLock, type Inputs } from "./model/inputs";
import { isOnServer } from "./model/locations";

function urlsIn(inputs: Inputs): string[] {
  const { indexes, requirements, constraints, rules, used } = inputs;
  const entries = everyLock(inputs).flatMap((lock) => lock.entries);
  // A lock has thousands of files, and only their servers matter.
  const servers: string[] = [];
  for (const { files = [] } of entries)
    for (const { url } of files)
      if (!url.startsWith(servers.at(-1) ?? " ")) servers.push(`${url.split("/", 3).join("/")}/`);
  return [
    ...unique([...servers, ...entries.flatMap(({ url, index }) => [url, index])]),
    ...indexes.logins.map(withoutLogin),
    indexes.indexUrl,
    ...indexes.extraIndexUrls,
    ...indexes.findLinks,
    ...[...requirements, ...constraints].map(({ requirement }) => requirement.url),
    ...rules.flatMap(({ rule }) => (rule.enabled === false ? [] : [rule.url, parseRule(rule).subject.url])),
    ...[...used.files].filter(isOnServer),
  ].filter((url) => url !== undefined);
}

function serversOf(urls: readonly string[]): URL[] {
  return urls.flatMap((url) => (/^https?:/i.test(url) && resolveUrl(url)) || []);
}

/** git and its like use the user's keys and logins by themselves, and a local repository may have hooks. */
export function repositoryPermission(url: string): string[] {
  const { vcs, url: address } = parseLocation(url);
  return vcs ? [`run ${vcs}, with your keys and logins, on ${withoutSecrets(conceal(address))}`] : [];
}

/** Whether keyring is needed shows only at a 401. The user's own servers need no consent, unless the project can listen in. */
export function keyringPermission(origin: string, { network }: Inputs, own: Inputs): string[] {
  const isOwnRoute = (["proxy", "cert", "trustedHosts"] as const).every((key) =>
    isSame(network[key], own.network[key]),
  );
  const isOwn = isOwnRoute && serversOf(urlsIn(own)).some((each) => each.origin === origin);
  const route = isOwnRoute ? "" : ", by way of the project's own proxy or certificate settings";
  return isOwn ? [] : [`send your keyring login to ${origin}${route}`];
}

/** `own` are the inputs of the user's configuration and flags alone, and `folder` is the project's. */
export function permissionsNeeded(inputs: Inputs, own: Inputs, folder: string): string[] {
  const urls = urlsIn(inputs);
  const known = new Set(serversOf(urlsIn(own)).map(({ origin }) => origin));
  const servers = serversOf(urls).filter(({ origin }) => !known.has(origin));
  const origins = unique(servers.map(({ origin }) => origin));
  const netrc = readNetrc();
  const { network, used } = inputs;
  const isNew = (key: "proxy" | "cert" | "clientCert"): boolean => network[key] !== own.network[key];
  const unchecked = network.trustedHosts.filter((host) => !own.network.trustedHosts.includes(host));
  const hasLogins =
    netrc.size > 0 || serversOf(urlsIn(own)).some(({ username, password, search }) => username || password || search);

  // What a file holds is sent to the index as a package's name.
  const farFiles = [...used.files].filter(
    (file) => !isOnServer(file) && !isInside(path.dirname(folder), file) && !own.used.files.has(file),
  );
  const secrets = [
    ...[...used.variables].map((name) => `use your variable ${name}`),
    ...(origins.length > 0 ? farFiles.map((file) => `read ${file}`) : []),
  ];
  const couldEavesdrop = hasLogins || secrets.length > 0;
  return unique([
    ...secrets,
    // Agreeing to a variable is agreeing to where it goes.
    ...(secrets.length > 0 ? origins.map((origin) => `contact ${origin}`) : []),
    ...servers.filter(({ hostname }) => netrc.has(hostname)).map(({ origin }) => `send your .netrc login to ${origin}`),
    ...(network.clientCert ? origins.filter((each) => each.startsWith("https:")) : []).map(
      (origin) => `show the client certificate ${network.clientCert} to ${origin}`,
    ),
    ...(isNew("proxy") && network.proxy && couldEavesdrop
      ? [`send all requests through the proxy ${withoutSecrets(conceal(network.proxy))}`]
      : []),
    ...(isNew("cert") && couldEavesdrop ? [`trust the certificate authority ${network.cert}`] : []),
    ...(couldEavesdrop ? unchecked.map((host) => `leave the certificate of ${host} unchecked`) : []),
    // A lock opens without its repositories, so each is asked about when it is needed.
    ...(everyLock(inputs).length ? [] : urls.flatMap(repositoryPermission)),
  ]);
}
