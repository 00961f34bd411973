import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import { createServer as createSecureServer, type ServerOptions as TlsOptions } from "node:https";
import { onTestFinished } from "vitest";
import { type IndexSpec, sha256, wheelsOf } from "./wheels";

export interface ServerOptions {
  html?: boolean;
  /** Whether PEP 658 files are offered. */
  metadata?: boolean;
  hashes?: boolean;
  ranges?: "ok" | "none" | "ignored" | "no-suffix" | "strict";
  cacheControl?: string;
  tls?: TlsOptions;
  /** More files to list, each with its project's `name`, its `filename` and its `bytes`. */
  files?: object[];
  /** Answers in place of the index if it returns true. */
  intercept?: (request, response) => unknown;
}

export async function listen(handler: RequestListener, tls?: TlsOptions) {
  const server = tls ? createSecureServer(tls, handler) : createServer(handler);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { server, origin: `${tls ? "https" : "http"}://127.0.0.1:${server.address().port}` };
}

/** A package index on loopback that logs what it serves. `wheels` may be changed while it runs. */
export async function serveIndex(index: IndexSpec, options: ServerOptions = {}) {
  const { html = false, metadata = true, hashes = true, ranges = "ok", cacheControl = "max-age=600" } = options;
  const wheels = [...wheelsOf(index), ...(options.files ?? []).map((file) => ({ release: {}, ...file }))];
  const log: {
    method: string;
    path: string;
    status: number;
    bytes: number;
    part?: number[];
    headers: Record<string, string>;
  }[] = [];
  const stats = { connections: 0 };

  function page(name: string) {
    const files = wheels.filter((wheel) => wheel.name === name);
    if (files.length === 0) return undefined;
    if (!html) {
      return JSON.stringify({
        meta: { "api-version": "1.1" },
        files: files.map((wheel) => ({
          filename: wheel.filename,
          url: `../../files/${encodeURIComponent(wheel.filename)}`,
          hashes: hashes ? { sha256: sha256(wheel.bytes) } : {},
          size: wheel.bytes.length,
          "upload-time": wheel.release.uploaded,
          "requires-python": wheel.release.python ?? null,
          yanked: wheel.release.yanked ?? false,
          "core-metadata": metadata && wheel.metadata !== undefined && { sha256: sha256(wheel.metadata) },
        })),
      });
    }
    const links = files.map(({ filename, bytes, release, metadata: text }) =>
      [
        `<a href="/files/${encodeURIComponent(filename)}${hashes ? `#sha256=${sha256(bytes)}` : ""}"`,
        release.python
          ? `data-requires-python="${release.python.replaceAll(">", "&gt;").replaceAll("<", "&lt;")}"`
          : "",
        release.yanked ? "data-yanked" : "",
        metadata && text ? `data-core-metadata="sha256=${sha256(text)}"` : "",
        `>${filename}</a>`,
      ].join(" "),
    );
    return `<!DOCTYPE html>${links.join("<br>\n")}`;
  }

  function answer({ url, headers }) {
    const [, kind, name] = url.replace(/\?.*/, "").split("/").map(decodeURIComponent);
    const wheel = wheels.find(({ filename }) => filename === name?.replace(/\.metadata$/, ""));
    const body =
      kind === "simple" ? page(name) : name?.endsWith(".metadata") ? metadata && wheel?.metadata : wheel?.bytes;
    if (!body) return { status: 404 };
    const common = { etag: `"${sha256(body)}"`, "cache-control": cacheControl };
    if (headers["if-none-match"] === common.etag) return { status: 304, headers: common };
    if (kind === "simple")
      return {
        status: 200,
        body,
        headers: { ...common, "content-type": html ? "text/html" : "application/vnd.pypi.simple.v1+json" },
      };

    const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(headers.range ?? "") ?? [];
    if (ranges !== "none") common["accept-ranges"] = "bytes";
    if (from === undefined || ranges === "none" || ranges === "ignored") return { status: 200, body, headers: common };
    if (from === "" && ranges === "no-suffix") return { status: 501 };
    const wanted = from === "" ? [body.length - Number(to), body.length] : [Number(from), Number(to) + 1];
    const part = [Math.max(0, wanted[0]), Math.min(body.length, wanted[1])];
    if (part[0] >= part[1] || (ranges === "strict" && String(part) !== String(wanted))) {
      return { status: 416, headers: { "content-range": `bytes */${body.length}` } };
    }
    return {
      status: 206,
      part,
      body: body.subarray(...part),
      headers: { ...common, "content-range": `bytes ${part[0]}-${part[1] - 1}/${body.length}` },
    };
  }

  const { server, origin } = await listen(async (request, response) => {
    if (await options.intercept?.(request, response)) return;
    const { status, headers, body = "", part } = answer(request);
    const bytes = Buffer.byteLength(body);
    log.push({
      method: request.method,
      path: request.url,
      status,
      part,
      bytes: request.method === "HEAD" ? 0 : bytes,
      headers: request.headers,
    });
    response.writeHead(status, { ...headers, "content-length": bytes }).end(body);
  }, options.tls);
  server.on("connection", () => stats.connections++);
  return {
    origin,
    url: `${origin}/simple/`,
    wheels,
    log,
    stats,
    wheelRequests: () => log.filter(({ path }) => path.endsWith(".whl")),
  };
}
