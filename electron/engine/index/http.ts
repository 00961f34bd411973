import http, { type IncomingHttpHeaders, type IncomingMessage } from "node:http";
import https from "node:https";
import querystring from "node:querystring";
import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import { version } from "../../../package.json";
import { messageOf, UnreachableError } from "../../../shared/errors";
import type { Traffic } from "../../../shared/model/progress";
import { errorCode } from "../system/files";

export interface HttpOptions {
  offline?: boolean;
  /** How long a connection may stay silent. */
  timeoutMs?: number;
  /** The first pause before a retry. Each later one is twice as long. */
  backoffMs?: number;
}

export interface HttpRequest {
  method?: "GET" | "HEAD";
  headers?: Record<string, string>;
  signal: AbortSignal;
}

export interface HttpResponse {
  /** After redirects. */
  url: string;
  status: number;
  headers: IncomingHttpHeaders;
  body: AsyncIterable<Buffer>;
}

export class NetworkError extends UnreachableError {
  constructor(url: string, cause: string) {
    // A query string may be a signature.
    super(`${url.replace(/[?#].*/, "")}: ${cause}`);
  }
}

export function unexpectedStatus({ url, status }: Pick<HttpResponse, "url" | "status">): NetworkError {
  const hint = status === 401 || status === 403 ? "; check the credentials for this index" : "";
  return new NetworkError(url, `the server answered ${status} ${http.STATUS_CODES[status] ?? ""}`.trimEnd() + hint);
}

const CONNECTIONS_PER_HOST = 32;
const MAX_REDIRECTS = 10;
const MAX_BODY_IN_MEMORY = 256 * 2 ** 20;
const MAX_BACKOFF_MS = 4000;
const MAX_RETRY_AFTER_MS = 60_000;
const BUSY_STATUSES = new Set([408, 429, 500, 502, 503, 504, 520, 527]);

/** Each failure spends some of this: a hiccup little, a slow or hopeless failure more. */
const RETRY_BUDGET = 8;
const FAILURES = new Map([
  ["ECONNRESET", { cost: 1, text: "the connection was cut" }],
  ["EPIPE", { cost: 1, text: "the connection was cut" }],
  ["ECONNABORTED", { cost: 1, text: "the connection was cut" }],
  ["ECONNREFUSED", { cost: 3, text: "the connection was refused" }],
  ["EHOSTUNREACH", { cost: 3, text: "the host cannot be reached" }],
  ["ENETUNREACH", { cost: 3, text: "the network cannot be reached" }],
  ["EAI_AGAIN", { cost: 4, text: "the host name could not be looked up" }],
  ["ENOTFOUND", { cost: 8, text: "the host name could not be looked up" }],
  ["ETIMEDOUT", { cost: 4, text: "the server did not answer in time" }],
]);

/** A failure of one attempt, as opposed to one in the caller's handling of the answer. */
class AttemptFailed extends Error {
  constructor(
    readonly error: NetworkError,
    readonly cost: number,
    readonly waitMs = 0,
  ) {
    super(error.message);
  }
}

function attemptFailed(url: string, error: unknown): AttemptFailed {
  const { cost, text } = FAILURES.get(errorCode(error) ?? "") ?? { cost: Infinity, text: messageOf(error) };
  return new AttemptFailed(new NetworkError(url, text), cost);
}

export class HttpClient {
  readonly traffic: Traffic = { requests: 0, bytes: 0 };
  readonly offline: boolean;
  private readonly timeoutMs: number;
  private readonly backoffMs: number;
  private readonly authorizations = new Map<string, string>();
  private readonly plain = new http.Agent({ keepAlive: true, maxSockets: CONNECTIONS_PER_HOST });
  private readonly secure = new https.Agent({ keepAlive: true, maxSockets: CONNECTIONS_PER_HOST });

  constructor({ offline = false, timeoutMs = 15_000, backoffMs = 100 }: HttpOptions = {}) {
    this.offline = offline;
    this.timeoutMs = timeoutMs;
    this.backoffMs = backoffMs;
  }

  /** Returns the URL without its credentials, which are kept here and sent to that origin only. */
  takeCredentials(address: string): string {
    const url = new URL(address);
    if (url.username || url.password) {
      const pair = `${querystring.unescape(url.username)}:${querystring.unescape(url.password)}`;
      this.authorizations.set(url.origin, `Basic ${Buffer.from(pair).toString("base64")}`);
      url.username = "";
      url.password = "";
    }
    return url.href;
  }

  /** `consume` runs inside the retry loop, so a connection cut in the middle of a body is tried again too. */
  async request<T>(url: string, request: HttpRequest, consume: (response: HttpResponse) => Promise<T>): Promise<T> {
    if (this.offline) throw new NetworkError(url, "not in the cache, and Unknot is offline");
    for (let budget = RETRY_BUDGET, pause = this.backoffMs; ; pause = Math.min(pause * 2, MAX_BACKOFF_MS)) {
      try {
        return await this.attempt(url, request, consume);
      } catch (failure) {
        request.signal.throwIfAborted();
        if (!(failure instanceof AttemptFailed)) throw failure;
        budget -= failure.cost;
        if (budget < 0) throw failure.error;
        const jittered = pause * (0.5 + Math.random() / 2);
        await sleep(Math.max(jittered, failure.waitMs), undefined, { signal: request.signal });
      }
    }
  }

  close(): void {
    this.plain.destroy();
    this.secure.destroy();
  }

  private async attempt<T>(
    start: string,
    request: HttpRequest,
    consume: (response: HttpResponse) => Promise<T>,
  ): Promise<T> {
    let url = start;
    for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
      const message = await this.send(new URL(url), request).catch((error) =>
        Promise.reject(attemptFailed(url, error)),
      );
      const response = {
        url,
        status: message.statusCode ?? 0,
        headers: message.headers,
        body: this.bodyOf(url, message),
      };
      try {
        if (BUSY_STATUSES.has(response.status)) {
          throw new AttemptFailed(unexpectedStatus(response), 1, retryAfterMs(response.headers["retry-after"]));
        }
        const location = [301, 302, 303, 307, 308].includes(response.status) ? response.headers.location : undefined;
        if (!location) return await consume(response);
        url = this.takeCredentials(redirectTarget(url, location));
      } finally {
        // Draining a short unread body keeps the connection alive. A long one is not worth its bytes.
        const short = request.method === "HEAD" || Number(message.headers["content-length"]) < 65_536;
        if (short || message.complete) message.on("error", () => {}).resume();
        else message.destroy();
      }
    }
    throw new NetworkError(start, "too many redirects");
  }

  private send(url: URL, { method = "GET", headers, signal }: HttpRequest): Promise<IncomingMessage> {
    signal.throwIfAborted();
    const authorization = this.authorizations.get(url.origin);
    const [transport, agent] = url.protocol === "https:" ? [https, this.secure] : [http, this.plain];
    this.traffic.requests++;
    return new Promise((resolve, reject) => {
      let answer: IncomingMessage | undefined;
      const outgoing = transport.request(url, {
        method,
        agent,
        timeout: this.timeoutMs,
        headers: { "user-agent": `unknot/${version}`, ...headers, ...(authorization && { authorization }) },
      });
      const stop = (error: Error): void => {
        (answer ?? outgoing).destroy(error);
        reject(error);
      };
      const abort = (): void => stop(new Error("cancelled"));
      signal.addEventListener("abort", abort);
      outgoing
        .on("response", (message) => {
          answer = message.on("error", () => {});
          resolve(message);
        })
        .on("timeout", () => stop(Object.assign(new Error("timed out"), { code: "ETIMEDOUT" })))
        .on("error", reject)
        .on("close", () => signal.removeEventListener("abort", abort))
        .end();
    });
  }

  private async *bodyOf(url: string, message: IncomingMessage): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of message as AsyncIterable<Buffer>) {
        this.traffic.bytes += chunk.length;
        yield chunk;
      }
    } catch (error) {
      throw attemptFailed(url, error);
    }
  }
}

function redirectTarget(from: string, location: string): string {
  const target = resolveUrl(location, from);
  if (target?.protocol === "https:" || (target?.protocol === "http:" && from.startsWith("http:"))) return target.href;
  throw new NetworkError(from, "the server redirects to an address that is invalid or less secure");
}

export function resolveUrl(reference: string, base?: string): URL | undefined {
  try {
    return new URL(reference, base);
  } catch {
    return undefined;
  }
}

function retryAfterMs(header = "0"): number {
  const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Math.min(wait || 0, MAX_RETRY_AFTER_MS);
}

export async function readBody({ url, headers, body }: HttpResponse): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > MAX_BODY_IN_MEMORY) throw new NetworkError(url, "the answer is larger than 256 MiB");
    chunks.push(chunk);
  }
  if (headers["content-encoding"] !== "gzip" || size === 0) return Buffer.concat(chunks);
  try {
    return gunzipSync(Buffer.concat(chunks), { maxOutputLength: MAX_BODY_IN_MEMORY });
  } catch (error) {
    throw new NetworkError(url, `the answer cannot be decompressed (${messageOf(error)})`);
  }
}
