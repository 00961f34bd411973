import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { version } from "../../../../package.json";
import { getOrCreate } from "../../../../shared/collections";
import { UnknotError } from "../../../../shared/errors";
import { LIMITS } from "../../../../shared/limits";
import type { Traffic } from "../../../../shared/model";
import { resolveUrl } from "../../../../shared/packaging";
import { whenAborted } from "../../system";
import { basicAuthorization, Credentials, type Login, loginIn } from "./credentials";
import { AttemptFailed, attemptFailed, NetworkError, tooLarge, unexpectedStatus } from "./failures";
import { type NetworkSettings, Routes } from "./routes";

export interface HttpOptions {
  offline?: boolean;
  /** How long a connection may stay silent. */
  timeoutMs?: number;
  /** The first pause before a retry. Each later one is twice as long. */
  backoffMs?: number;
  /** How long a page or metadata may take to arrive. */
  answerMs?: number;
}

export interface HttpRequest {
  method?: "GET" | "HEAD";
  headers?: Record<string, string>;
  /** More headers for one address, which may be where a redirect leads. A validator means nothing anywhere else. */
  conditions?(url: string): Record<string, string> | undefined;
  signal: AbortSignal;
}

export interface HttpResponse {
  /** After redirects. */
  url: string;
  status: number;
  /** Whether the request that got this answer had a login. */
  hadLogin: boolean;
  /** Whether any redirect on the way was a temporary one, which may lead elsewhere the next time. */
  viaTemporaryRedirect: boolean;
  headers: IncomingHttpHeaders;
  body: AsyncIterable<Buffer>;
  /** The same in one piece, still encoded. For a small answer it is much less work. */
  collect(limit: number): Promise<Buffer>;
}

const TIMEOUT_MS = 15_000;
const BACKOFF_MS = 100;
const MAX_REDIRECTS = 10;
const MAX_BACKOFF_MS = 4000;
const MAX_RETRY_AFTER_MS = 60_000;
const BUSY_STATUSES = new Set([408, 429, 500, 502, 503, 504, 520, 527]);

/** Each failure spends its cost of this. */
const RETRY_BUDGET = 8;
export class HttpClient {
  readonly traffic: Traffic = { requests: 0, bytes: 0 };
  readonly offline: boolean;
  readonly credentials = new Credentials();
  private readonly allRoutes = new Map<string, Routes>();
  routes = new Routes({ trustedHosts: [] });

  constructor(private readonly options: HttpOptions = {}) {
    this.offline = options.offline ?? false;
  }

  /** Applies to the requests from now on. The connections of earlier settings stay, for work that is under way. */
  configure(settings: NetworkSettings): void {
    this.routes = getOrCreate(this.allRoutes, JSON.stringify(settings), () => new Routes(settings));
    this.credentials.refresh();
  }

  /** `consume` runs inside the retry loop, so a connection cut in the middle of a body is tried again too. */
  async request<T>(url: string, request: HttpRequest, consume: (response: HttpResponse) => Promise<T>): Promise<T> {
    if (this.offline) throw new NetworkError(url, "not in the cache, and Unknot is offline");
    const { backoffMs = BACKOFF_MS } = this.options;
    for (let budget = RETRY_BUDGET, pause = backoffMs; ; pause = Math.min(pause * 2, MAX_BACKOFF_MS)) {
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
    for (const routes of [this.routes, ...this.allRoutes.values()]) routes.close();
  }

  private async attempt<T>(
    start: string,
    request: HttpRequest,
    consume: (response: HttpResponse) => Promise<T>,
  ): Promise<T> {
    let url = start.includes("@") ? this.credentials.take(start) : start;
    let login = this.credentials.for(new URL(url));
    let viaTemporaryRedirect = false;
    for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
      const address = new URL(url);
      const message = await this.send(address, login, request).catch((error) =>
        Promise.reject(error instanceof UnknotError ? error : attemptFailed(url, error, this.routes.proxyFor(address))),
      );
      const response: HttpResponse = {
        url,
        hadLogin: login !== undefined,
        viaTemporaryRedirect,
        status: message.statusCode ?? 0,
        headers: message.headers,
        body: this.bodyOf(url, message),
        collect: (limit: number) => this.collect(url, message, limit),
      };
      try {
        if (BUSY_STATUSES.has(response.status)) {
          throw new AttemptFailed(unexpectedStatus(response), 1, retryAfterMs(response.headers["retry-after"]));
        }
        const location = [301, 302, 303, 307, 308].includes(response.status) ? response.headers.location : undefined;
        if (!location) return await consume(response);
        viaTemporaryRedirect ||= response.status !== 301 && response.status !== 308;
        const target = this.redirectTarget(url, location);
        // No login of the user's follows a redirect to another origin, not even one that is for that origin.
        login = loginIn(target) ?? (target.origin === address.origin ? login : undefined);
        url = Object.assign(target, { username: "", password: "" }).href;
      } finally {
        // Draining a short unread body keeps the connection alive. A long one is not worth its bytes.
        const short = request.method === "HEAD" || Number(message.headers["content-length"]) < 65_536;
        if (short || message.complete) message.on("error", () => {}).resume();
        else message.destroy();
      }
    }
    throw new NetworkError(start, "too many redirects");
  }

  private redirectTarget(from: string, location: string): URL {
    const target = resolveUrl(location, from);
    const mayBePlain = target && (from.startsWith("http:") || this.routes.isTrusted(target));
    if (target?.protocol === "https:" || (target?.protocol === "http:" && mayBePlain)) return target;
    throw new NetworkError(from, "the server redirects to an address that is invalid or less secure");
  }

  private send(
    url: URL,
    login: Login | undefined,
    { method = "GET", headers, conditions, signal }: HttpRequest,
  ): Promise<IncomingMessage> {
    signal.throwIfAborted();
    this.traffic.requests++;
    return new Promise((resolve, reject) => {
      let answer: IncomingMessage | undefined;
      const outgoing = this.routes.request(url, {
        method,
        timeout: this.routes.settings.timeoutMs ?? this.options.timeoutMs ?? TIMEOUT_MS,
        headers: {
          "user-agent": `unknot/${version}`,
          // Without this, a server may choose any coding.
          "accept-encoding": "identity",
          ...headers,
          ...conditions?.(url.href),
          ...(login && { authorization: basicAuthorization(login) }),
        },
      });
      const stop = (error: Error): void => {
        (answer ?? outgoing).destroy(error);
        reject(error);
      };
      const release = whenAborted(signal, () => stop(new Error("cancelled")));
      outgoing
        .on("response", (message) => {
          answer = message.on("error", () => {});
          resolve(message);
        })
        .on("timeout", () => stop(Object.assign(new Error("timed out"), { code: "ETIMEDOUT" })))
        .on("error", reject)
        .on("close", release)
        .end();
    });
  }

  private collect(url: string, message: IncomingMessage, limit: number): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      const cut = (): void =>
        reject(attemptFailed(url, message.errored ?? Object.assign(new Error(), { code: "ECONNRESET" })));
      const refuse = (error: NetworkError): void => {
        reject(error);
        message.destroy();
      };
      if (message.destroyed) return cut();
      if (Number(message.headers["content-length"]) > limit) return refuse(tooLarge(url, limit));
      const { answerMs = LIMITS.answerSeconds * 1000 } = this.options;
      const started = performance.now();
      message
        .on("data", (chunk: Buffer) => {
          this.traffic.bytes += chunk.length;
          size += chunk.length;
          chunks.push(chunk);
          if (size > limit) refuse(tooLarge(url, limit));
          else if (performance.now() - started > answerMs)
            refuse(new NetworkError(url, `the answer took more than ${answerMs / 1000} s`));
        })
        .on("end", () => resolve(Buffer.concat(chunks, size)))
        .on("close", () => message.readableEnded || cut());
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

function retryAfterMs(header = "0"): number {
  const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Math.min(wait || 0, MAX_RETRY_AFTER_MS);
}
