import CachePolicy from "http-cache-semantics";
import { crc32 } from "../../archive";
import type { DiskCache } from "../cache/cache";
import { readBody } from "./body";
import { unexpectedStatus } from "./failures";
import type { HttpClient, HttpResponse } from "./http";

export interface CachedResponse {
  /** False for 404 and 410. They are stored too, so that an offline solve knows of them. */
  found: boolean;
  body: Buffer;
}

/** One way to ask for a URL and to keep the answer. Each has entries of its own. */
export interface Form {
  name: string;
  headers: Record<string, string>;
  /** Makes something else of a successful answer's body, such as its parsed form or where it was saved. */
  toBody?(response: HttpResponse): Promise<Buffer>;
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

/** An entry starts with `freshUntil`, `found` and where its body starts. The policy follows, and then the body. */
const HEAD_BYTES = 13;

// Without a stated lifetime an answer is revalidated: a guess could hide a release published a minute ago.
const POLICY_OPTIONS = { shared: false, cacheHeuristic: 0 };

/** GET requests through a private HTTP cache (RFC 9111). Offline, a stored answer is used however old it is. */
export class HttpCache {
  constructor(
    private readonly http: HttpClient,
    private readonly disk: DiskCache,
  ) {}

  async get(url: string, form: Form, signal: AbortSignal): Promise<CachedResponse> {
    const stored = this.load(url, form);
    if (stored && this.isUsable(stored)) return stored;

    const { headers, toBody = readBody } = form;
    const earlier: Described | undefined = stored && JSON.parse(stored.policy.toString());
    const policy = earlier && CachePolicy.fromObject(earlier.policy);
    const conditions = (address: string): Record<string, string> | undefined =>
      policy && placeOf(address) === earlier.place ? stringValues(policy.revalidationHeaders({ headers })) : undefined;
    return this.http.request(url, { headers, conditions, signal }, async (response) => {
      const { status } = response;
      if (status === 304 && stored && policy) {
        const merged = { ...policy.toObject().resh, age: undefined, ...response.headers };
        return this.put(url, form, { ...response, status: stored.found ? 200 : 404, headers: merged }, stored.body);
      }
      if (status !== 200 && status !== 404 && status !== 410) throw unexpectedStatus(response);
      return this.put(url, form, response, status === 200 ? await toBody(response) : Buffer.alloc(0));
    });
  }

  /** What `get` would answer, if that takes no request. */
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
      found: stored[8] === 1,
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
      const head = Buffer.alloc(HEAD_BYTES);
      head.writeDoubleLE(Date.now() + lifetime * 1000, 0);
      head.writeUInt8(Number(found), 8);
      head.writeUInt32LE(HEAD_BYTES + described.length, 9);
      this.disk.write("response", `${url} ${form.name}`, Buffer.concat([head, described, body]));
    } else {
      this.forget(url, form);
    }
    return { found, body };
  }

  forget(url: string, form: Form): void {
    this.disk.remove("response", `${url} ${form.name}`);
  }

  private isUsable({ freshUntil }: Entry): boolean {
    return this.http.offline || Date.now() < freshUntil;
  }
}

function stringValues(headers: CachePolicy.Headers): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).flatMap(([name, value]) => (value ? [[name, String(value)]] : [])));
}
