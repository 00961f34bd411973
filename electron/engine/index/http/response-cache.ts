import CachePolicy from "http-cache-semantics";
import { crc32 } from "../../archive";
import type { DiskCache } from "../cache/cache";
import { readBody } from "./body";
import { unexpectedStatus } from "./failures";
import type { HttpClient, HttpResponse } from "./http";

export interface CachedResponse {
  /** False for 404 and 410. They are stored too, so that an offline solve knows of them. */
  found: boolean;
  /** A 403 for a request with no login, if the form keeps those. */
  isRefused?: boolean;
  body: Buffer;
}

/** One way to ask for a URL and to keep the answer. Each has entries of its own. */
export interface Form {
  name: string;
  headers: Record<string, string>;
  /** Makes something else of a successful answer's body, such as its parsed form or where it was saved. */
  toBody?(response: HttpResponse): Promise<Buffer>;
  /** The headers that ask for the rest, once `toBody` has been cut short. */
  rest?(): Record<string, string> | undefined;
  keepsRefusals?: boolean;
  isOptional?: boolean;
}

interface Entry extends CachedResponse {
  /** In milliseconds since 1970. */
  freshUntil: number;
  /** The JSON of its `Described`. It is read only to revalidate. */
  policy: Buffer;
}

interface Described {
  /** Where the answer came from, after redirects. */
  place: number;
  policy: CachePolicy.CachePolicyObject;
}

/** A checksum of the URL without its query. That may be a signature, which is a secret and is new each time. */
function placeOf(url: string): number {
  return crc32(url.replace(/[?#].*/, ""));
}

/** An entry starts with `freshUntil`, its outcome and where its body starts. The policy follows, and then the body. */
const HEAD_BYTES = 13;
const OUTCOME = { absent: 0, found: 1, refused: 2 };

// Without a stated lifetime an answer is revalidated: a guess could hide a release published a minute ago.
const POLICY_OPTIONS = { shared: false, cacheHeuristic: 0 };

/** GET requests through a private HTTP cache (RFC 9111). Offline, a stored answer is used however old it is. */
export class HttpCache {
  /** When this process last had each URL from its server. */
  private readonly checkedAt = new Map<string, number>();

  constructor(
    private readonly http: HttpClient,
    private readonly disk: DiskCache,
  ) {}

  /** With `revalidates`, the server is asked however fresh the stored answer is, and so are the caches on the way. */
  async get(url: string, form: Form, signal: AbortSignal, revalidates = this.isDue(url)): Promise<CachedResponse> {
    const stored = this.load(url, form);
    if (stored && (this.http.offline || (!revalidates && this.isUsable(stored)))) return stored;

    const { headers, toBody = readBody, isOptional } = form;
    const earlier: Described | undefined = stored?.policy.length ? JSON.parse(stored.policy.toString()) : undefined;
    const policy = earlier && CachePolicy.fromObject(earlier.policy);
    const validators = (address: string): Record<string, string> | undefined =>
      policy && placeOf(address) === earlier.place ? stringValues(policy.revalidationHeaders({ headers })) : undefined;
    const conditions = (address: string): Record<string, string> => ({
      ...(form.rest?.() ?? validators(address)),
      ...(revalidates && { "cache-control": "max-age=0" }),
    });
    const answer = await this.http.request(url, { headers, conditions, isOptional, signal }, async (response) => {
      const { status } = response;
      if (status === 304 && stored && policy) {
        const merged = { ...policy.toObject().resh, age: undefined, ...response.headers };
        return this.put(url, form, { ...response, status: stored.found ? 200 : 404, headers: merged }, stored.body);
      }
      if (status === 200 || status === 203 || (status === 206 && form.rest?.()))
        return this.put(url, form, { ...response, status: 200 }, await toBody(response));
      if ((status === 404 || status === 410) && !form.rest?.()) return this.put(url, form, response, Buffer.alloc(0));
      if (status !== 403 || !form.keepsRefusals || response.hadLogin || this.http.hasLoginFor(url))
        throw unexpectedStatus(response);
      // It is never fresh, and kept only for working offline.
      this.write(url, form, -Infinity, OUTCOME.refused);
      return { found: false, isRefused: true, body: Buffer.alloc(0) };
    });
    this.checkedAt.set(url, Date.now());
    return answer;
  }

  /** Whether the user wants this URL refreshed, as all or as one of a project's, and that has yet to be done. */
  isDue(url: string, project = ":all:"): boolean {
    const { refresh } = this.http.routes.settings;
    const isNamed = refresh !== undefined && (refresh.includes(":all:") || refresh.includes(project));
    return isNamed && !this.http.offline && !this.checkedAt.has(url);
  }

  wasCheckedWithin(url: string, milliseconds: number): boolean {
    return Date.now() - (this.checkedAt.get(url) ?? -Infinity) < milliseconds;
  }

  forgetChecks(): void {
    this.checkedAt.clear();
  }

  /** The stored answer, if it is fresh. */
  usable(url: string, form: Form): CachedResponse | undefined {
    const stored = this.load(url, form);
    return stored && this.isUsable(stored) ? stored : undefined;
  }

  /** However old it is. */
  load(url: string, form: Form): Entry | undefined {
    const stored = this.disk.read("response", `${url} ${form.name}`);
    if (!stored) return undefined;
    // The cache's checksum shows that `put` wrote this.
    const bodyAt = stored.readUInt32LE(9);
    return {
      freshUntil: stored.readDoubleLE(0),
      found: stored[8] === OUTCOME.found,
      isRefused: stored[8] === OUTCOME.refused,
      policy: stored.subarray(HEAD_BYTES, bodyAt),
      body: stored.subarray(bodyAt),
    };
  }

  put(
    url: string,
    form: Form,
    answer: Pick<HttpResponse, "url" | "status" | "viaTemporaryRedirect"> & { headers: CachePolicy.Headers },
    body: Buffer,
  ): CachedResponse {
    const request = { headers: form.headers };
    const kept = { status: answer.status, headers: { ...answer.headers, "set-cookie": undefined } };
    const policy = new CachePolicy(request, kept, POLICY_OPTIONS);
    const found = answer.status === 200;
    if (policy.storable()) {
      const lifetime =
        !answer.viaTemporaryRedirect && policy.satisfiesWithoutRevalidation(request)
          ? policy.maxAge() - policy.age()
          : -Infinity;
      const described = Buffer.from(
        JSON.stringify({ place: placeOf(answer.url), policy: policy.toObject() } satisfies Described),
      );
      this.write(url, form, Date.now() + lifetime * 1000, found ? OUTCOME.found : OUTCOME.absent, described, body);
    } else {
      this.forget(url, form);
    }
    return { found, body };
  }

  forget(url: string, form: Form): void {
    this.disk.remove("response", `${url} ${form.name}`);
  }

  private write(url: string, form: Form, freshUntil: number, outcome: number, ...policyAndBody: Buffer[]): void {
    const head = Buffer.alloc(HEAD_BYTES);
    head.writeDoubleLE(freshUntil, 0);
    head.writeUInt8(outcome, 8);
    head.writeUInt32LE(HEAD_BYTES + (policyAndBody[0]?.length ?? 0), 9);
    this.disk.write("response", `${url} ${form.name}`, Buffer.concat([head, ...policyAndBody]));
  }

  private isUsable({ freshUntil }: Entry): boolean {
    return this.http.offline || Date.now() < freshUntil;
  }
}

function stringValues(headers: CachePolicy.Headers): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).flatMap(([name, value]) => (value ? [[name, String(value)]] : [])));
}
