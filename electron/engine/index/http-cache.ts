import CachePolicy from "http-cache-semantics";
import type { DiskCache } from "./cache";
import { type HttpClient, type HttpResponse, readBody, unexpectedStatus } from "./http";

export interface CachedResponse {
  url: string;
  /** False for 404 and 410. They are stored too, so that an offline solve knows of them. */
  found: boolean;
  contentType: string;
  body: Buffer;
}

interface Entry extends CachedResponse {
  policy: CachePolicy;
}

// Without a stated lifetime an answer is revalidated: a guess could hide a release published a minute ago.
const POLICY_OPTIONS = { shared: false, cacheHeuristic: 0 };

/** GET requests through a private HTTP cache (RFC 9111). Offline, a stored answer is used however old it is. */
export class HttpCache {
  constructor(
    private readonly http: HttpClient,
    private readonly disk: DiskCache,
  ) {}

  /** `toBody` can store something else in place of a successful answer's body, such as where it was saved. */
  async get(
    url: string,
    headers: Record<string, string>,
    signal: AbortSignal,
    toBody: (response: HttpResponse) => Promise<Buffer> = readBody,
  ): Promise<CachedResponse> {
    const stored = this.load(url);
    if (stored && (this.http.offline || stored.policy.satisfiesWithoutRevalidation({ headers }))) return stored;

    const conditional = stringValues(stored?.policy.revalidationHeaders({ headers }) ?? headers);
    const entry = await this.http.request(url, { headers: conditional, signal }, async (response): Promise<Entry> => {
      const { status } = response;
      if (status === 304 && stored) {
        const merged = { ...stored.policy.toObject().resh, age: undefined, ...response.headers };
        return { ...stored, policy: policyFor(headers, { status: stored.found ? 200 : 404, headers: merged }) };
      }
      if (status !== 200 && status !== 404 && status !== 410) throw unexpectedStatus(response);
      const found = status === 200;
      return {
        url: response.url,
        found,
        contentType: response.headers["content-type"] ?? "",
        body: found ? await toBody(response) : Buffer.alloc(0),
        policy: policyFor(headers, response),
      };
    });
    this.store(url, entry);
    return entry;
  }

  load(url: string): Entry | undefined {
    const stored = this.disk.read("http", url);
    if (!stored) return undefined;
    const newline = stored.indexOf("\n");
    // The cache's checksum shows that `store` wrote this.
    const head: Omit<CachedResponse, "body"> & { policy: CachePolicy.CachePolicyObject } = JSON.parse(
      stored.toString("utf8", 0, newline),
    );
    return { ...head, policy: CachePolicy.fromObject(head.policy), body: stored.subarray(newline + 1) };
  }

  /** Stores the answer to a request that was made elsewhere. */
  put(url: string, response: HttpResponse, body: Buffer): void {
    this.store(url, { url, found: true, contentType: "", body, policy: policyFor({}, response) });
  }

  forget(url: string): void {
    this.disk.remove("http", url);
  }

  private store(url: string, { body, policy, ...head }: Entry): void {
    if (!policy.storable()) {
      this.forget(url);
      return;
    }
    const line = JSON.stringify({ ...head, url: head.url.replace(/\?.*/, ""), policy: policy.toObject() });
    this.disk.write("http", url, Buffer.concat([Buffer.from(`${line}\n`), body]));
  }
}

function policyFor(
  headers: Record<string, string>,
  response: { status: number; headers: CachePolicy.Headers },
): CachePolicy {
  const kept = { ...response.headers, "set-cookie": undefined };
  return new CachePolicy({ headers }, { status: response.status, headers: kept }, POLICY_OPTIONS);
}

function stringValues(headers: CachePolicy.Headers): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).flatMap(([name, value]) => (value ? [[name, String(value)]] : [])));
}
