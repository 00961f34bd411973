import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { version } from "../../../../package.json";
import { getOrCreate } from "../../../../shared/collections";
import { UnknotError } from "../../../../shared/errors";
import { LIMITS } from "../../../../shared/limits";
import type { Traffic } from "../../../../shared/model";
import { whenAborted } from "../../system";
import { timedOut } from "./connections";
import { basicAuthorization, Credentials } from "./credentials";
import { AttemptFailed, attemptFailed, cutShort, NetworkError, tooLarge, unexpectedStatus } from "./failures";
import { type Hop, otherLogin, redirected } from "./hops";
import { type NetworkSettings, Routes } from "./routes";
import type { SystemProxy } from "./system-proxy";

export interface HttpOptions {
  offline?: boolean;
  /** How long a connection may stay silent. */
  timeoutMs?: number;
  /** The first pause before a retry. Each later one is twice as long. */
  backoffMs?: number;
  /** How long a page or metadata may take to arrive. */
  answerMs?: number;
  /** Asked in place of the settings that pip reads. */
  systemProxy?: SystemProxy;
}

export interface HttpRequest {
  headers?: Record<string, string>;
  /** More headers for one address, which may be where a redirect leads. A validator means nothing anywhere else. */
  conditions?(url: string): Record<string, string> | undefined;
  /** Gives up sooner, because there is another way or the answer is not needed. */
  isOptional?: boolean;
  /** In place of the logins that the indexes have. */
  credentials?: Credentials;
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
const MAX_REDIRECTS = 30;
const MAX_BACKOFF_MS = 4000;
const MAX_RETRY_AFTER_MS = 60_000;
const BUSY_STATUSES = new Set([408, 429, 500, 502, 503, 504, 520, 527]);

/** Each failure spends its cost of this. */
const RETRY_BUDGET = 8;
const OPTIONAL_RETRY_BUDGET = 3;

export class HttpClient {
  readonly traffic: Traffic = { requests: 0, bytes: 0 };
  readonly offline: boolean;
  readonly credentials = new Credentials();
  private readonly allRoutes = new Map<string, Routes>();
  routes: Routes;
  vetKeyring?: (origin: string) => void;

  constructor(private readonly options: HttpOptions = {}) {
    this.offline = options.offline ?? false;
    this.routes = this.routesFor({ trustedHosts: [] });
  }

  /**
   * Applies to the requests from now on. The connections of earlier settings stay, for work that is under way.
   * `vetKeyring` throws unless keyring may be asked about a server.
   */
  configure(settings: NetworkSettings, vetKeyring?: (origin: string) => void): void {
    this.routes = this.routesFor(settings);
    this.vetKeyring = vetKeyring;
    this.credentials.refresh();
  }

  /** `consume` runs inside the retry loop, so a connection cut in the middle of a body is tried again too. */
  async request<T>(url: string, request: HttpRequest, consume: (response: HttpResponse) => Promise<T>): Promise<T> {
    if (this.offline) throw new NetworkError(url, "not in the cache, and Unknot is offline");
    const { backoffMs = BACKOFF_MS } = this.options;
    const budget = request.isOptional ? OPTIONAL_RETRY_BUDGET : RETRY_BUDGET;
    for (let spent = 0, pause = backoffMs; ; pause = Math.min(pause * 2, MAX_BACKOFF_MS)) {
      try {
        return await this.attempt(url, request, consume);
      } catch (failure) {
        request.signal.throwIfAborted();
        if (!(failure instanceof AttemptFailed)) throw failure;
        if (failure.cost === 0) [spent, pause] = [0, backoffMs];
        spent += failure.cost;
        if (spent > budget) throw failure.error;
        const jittered = pause * (0.5 + Math.random() / 2);
        await sleep(Math.max(jittered, failure.waitMs), undefined, { signal: request.signal });
      }
    }
  }

  hasLoginFor(url: string): boolean {
    return this.credentials.for(new URL(url)) !== undefined;
  }

  forgetProxies(): void {
    for (const routes of this.allRoutes.values()) routes.forgetProxies();
  }

  close(): void {
    for (const routes of this.allRoutes.values()) routes.close();
  }

  private routesFor(settings: NetworkSettings): Routes {
    return getOrCreate(this.allRoutes, JSON.stringify(settings), () => new Routes(settings, this.options.systemProxy));
  }

  private async attempt<T>(
    start: string,
    request: HttpRequest,
    consume: (response: HttpResponse) => Promise<T>,
  ): Promise<T> {
    const { credentials = this.credentials } = request;
    const access = { credentials, routes: this.routes, vetKeyring: this.vetKeyring };
    const url = new URL(start.includes("@") ? credentials.take(start) : start);
    const tried = new Set<string>();
    let hop: Hop = { url, login: credentials.for(url), viaTemporaryRedirect: false };
    for (let count = 0; count <= MAX_REDIRECTS; count++) {
      const outcome = await this.exchange(hop, request, async (response): Promise<{ next: Hop } | { result: T }> => {
        const { status, headers } = response;
        if (BUSY_STATUSES.has(status))
          throw new AttemptFailed(unexpectedStatus(response), 1, retryAfterMs(headers["retry-after"]));
        if ([301, 302, 303, 307, 308].includes(status) && headers.location)
          return { next: redirected(hop, status, headers.location, access) };
        const login =
          status === 401 || status === 403 ? await otherLogin(hop, status, tried, request.signal, access) : undefined;
        return login ? { next: { ...hop, login } } : { result: await consume(response) };
      });
      if ("result" in outcome) return outcome.result;
      hop = outcome.next;
    }
    throw new NetworkError(start, "too many redirects");
  }

  private exchange<T>(hop: Hop, request: HttpRequest, read: (response: HttpResponse) => Promise<T>): Promise<T> {
    const { routes } = this;
    const url = hop.url.href;
    return routes.inTurn(hop.url, async () => {
      const proxy = await routes.proxyFor(hop.url);
      const message = await this.send(hop, routes, proxy, request).catch((error) =>
        Promise.reject(error instanceof UnknotError ? error : attemptFailed(url, error, proxy)),
      );
      try {
        return await read({
          url,
          hadLogin: hop.login !== undefined,
          viaTemporaryRedirect: hop.viaTemporaryRedirect,
          status: message.statusCode ?? 0,
          headers: message.headers,
          body: this.bodyOf(url, message),
          collect: (limit: number) => this.collect(url, message, limit),
        });
      } finally {
        // Draining a short unread body keeps the connection alive. A long one is not worth its bytes.
        if (message.complete || Number(message.headers["content-length"]) < 65_536) message.resume();
        else message.destroy();
      }
    });
  }

  private send(
    { url, login }: Hop,
    routes: Routes,
    proxy: URL | undefined,
    { headers, conditions, signal }: HttpRequest,
  ): Promise<IncomingMessage> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      this.traffic.requests++;
      let answer: IncomingMessage | undefined;
      const outgoing = routes.request(url, proxy, {
        timeout: routes.settings.timeoutMs ?? this.options.timeoutMs ?? TIMEOUT_MS,
        headers: {
          "user-agent": `unknot/${version}`,
          accept: "*/*",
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
        .on("timeout", () => stop(timedOut()))
        .on("error", reject)
        .on("close", release)
        .end();
    });
  }

  private collect(url: string, message: IncomingMessage, limit: number): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      const cut = (): void => reject(message.errored ? attemptFailed(url, message.errored) : cutShort(url));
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
      // What arrived before the cut need not be asked for again.
      const rest: Buffer | null = message.read();
      this.traffic.bytes += rest?.length ?? 0;
      if (rest) yield rest;
      throw attemptFailed(url, error);
    }
  }
}

function retryAfterMs(header = "0"): number {
  const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Math.min(wait || 0, MAX_RETRY_AFTER_MS);
}
