// Opens connections: to the first of a host's addresses that answers, or through a proxy's tunnel.
import dns, { type LookupAddress } from "node:dns";
import http from "node:http";
import https from "node:https";
import net from "node:net";
import type { Duplex } from "node:stream";
import { getOrCreate } from "../../../../shared/collections";
import { errorCode, whenAborted } from "../../system";
import { viaProxy } from "./proxies";

type Connect = (options: http.ClientRequestArgs) => Promise<net.Socket>;
type Done = (error: Error | null, stream: Duplex) => void;

/** How long an address has to itself, before the next is tried beside it. */
const HEAD_START_MS = 250;

export function timedOut(): Error {
  return Object.assign(new Error("timed out"), { code: "ETIMEDOUT" });
}

/** IPv6 and IPv4 in turn, since one of the two is often broken altogether. */
function inTurn(addresses: readonly LookupAddress[]): string[] {
  const first = addresses.filter(({ family }) => family === addresses[0]?.family);
  const second = addresses.filter((each) => !first.includes(each));
  return addresses.flatMap((_, i) => [first[i]?.address ?? [], second[i]?.address ?? []].flat());
}

/** Connects as RFC 8305 does. Node's own way gives each address 250 ms and then drops it, so a slow link never connects. */
export class Dialler {
  private closing = new AbortController();
  private readonly lookups = new Map<string, Promise<LookupAddress[]>>();
  /** By host, the address that answered last. */
  private readonly winners = new Map<string, string>();

  connect: Connect = async ({ host, port, timeout }) => {
    const name = host ?? "";
    const addresses = net.isIP(name) ? [name] : inTurn(await this.lookUp(name));
    const winner = this.winners.get(name);
    addresses.sort((a, b) => Number(b === winner) - Number(a === winner));
    const socket = await this.race(addresses, Number(port), timeout);
    this.winners.set(name, socket.remoteAddress ?? "");
    return socket;
  };

  /** Ends the attempts under way. The library goes on to use an engine that it has closed. */
  close(): void {
    this.closing.abort();
    this.closing = new AbortController();
  }

  /** Dozens of connections open at once, and can share one answer. */
  private lookUp(host: string): Promise<LookupAddress[]> {
    const options = { all: true, hints: process.platform === "win32" ? 0 : dns.ADDRCONFIG } as const;
    return getOrCreate(this.lookups, host, () =>
      new Promise<LookupAddress[]>((resolve, reject) =>
        dns.lookup(host, options, (error, addresses) => (error ? reject(error) : resolve(addresses))),
      ).finally(() => this.lookups.delete(host)),
    );
  }

  private race(untried: string[], port: number, timeout?: number): Promise<net.Socket> {
    const { signal } = this.closing;
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const running = new Set<net.Socket>();
      const errors: Error[] = [];
      let timer: NodeJS.Timeout | undefined;
      const release = whenAborted(signal, () => finish());

      function finish(winner?: net.Socket): void {
        clearTimeout(timer);
        release();
        for (const socket of running) if (socket !== winner) socket.destroy();
        // A family that this machine cannot use at all says least about the server.
        const telling = errors.find(
          (error) => !/^E(?:NETUNREACH|ADDRNOTAVAIL|AFNOSUPPORT)$/.test(errorCode(error) ?? ""),
        );
        if (winner) resolve(winner);
        else reject(telling ?? errors[0] ?? new Error("cancelled"));
      }

      function tryNext(): void {
        clearTimeout(timer);
        const host = untried.shift();
        if (host === undefined && running.size === 0) finish();
        if (host === undefined) return;
        const socket = net.connect({ host, port, timeout, noDelay: true });
        const giveUp = (): unknown => socket.destroy(timedOut());
        const fail = (error: Error): void => {
          errors.push(error);
          running.delete(socket);
          tryNext();
        };
        running.add(socket.once("timeout", giveUp).once("error", fail));
        socket.once("connect", () => finish(socket.setTimeout(0).off("timeout", giveUp).off("error", fail)));
        timer = setTimeout(tryNext, HEAD_START_MS);
      }
      tryNext();
    });
  }
}

/** Connects through a proxy's CONNECT. `agent` reaches the proxy itself. */
export function tunnelling(proxy: URL, agent: http.Agent): Connect {
  return ({ host, port, timeout }) =>
    new Promise((resolve, reject) => {
      const path = `${net.isIPv6(host ?? "") ? `[${host}]` : host}:${port}`;
      const first = viaProxy(proxy);
      const options = { ...first, method: "CONNECT", path, headers: { ...first.headers, host: path }, timeout, agent };
      const request = (first.protocol === "https:" ? https : http).request(options);
      request
        .on("connect", ({ statusCode = 0 }, socket) => {
          if (statusCode >= 200 && statusCode <= 299) return resolve(socket.setTimeout(0));
          socket.destroy();
          const refusal = new Error(`the proxy answered ${statusCode} ${http.STATUS_CODES[statusCode] ?? ""}`);
          reject(Object.assign(refusal, [502, 503, 504].includes(statusCode) && { code: "EPROXYBUSY" }));
        })
        .on("timeout", () => request.destroy(timedOut()))
        .on("error", reject)
        .end();
    });
}

function handOver(opening: Promise<Duplex | null | undefined>, done?: Done): undefined {
  opening.then(
    (stream) => stream && done?.(null, stream),
    (error: Error) => done?.(error, new net.Socket()),
  );
}

export class PlainAgent extends http.Agent {
  constructor(
    private readonly connect: Connect,
    options: http.AgentOptions,
  ) {
    super(options);
  }

  override createConnection(options: http.ClientRequestArgs, done?: Done): undefined {
    handOver(this.connect(options), done);
  }
}

export class SecureAgent extends https.Agent {
  constructor(
    private readonly connect: Connect,
    options: https.AgentOptions,
  ) {
    super(options);
  }

  override createConnection(options: https.RequestOptions, done?: Done): undefined {
    handOver(
      this.connect(options).then((socket) => super.createConnection(Object.assign({ socket }, options))),
      done,
    );
  }
}
