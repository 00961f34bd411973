// The loopback index that all the tools use. It runs in this process, which is idle while one of them is timed.
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type OutgoingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { zipSync } from "fflate";
import { readWheelMetadata } from "../../electron/engine/archive";
import { getOrCreate } from "../../shared/collections";
import type { Traffic } from "../../shared/model/progress";
import { parseWheelName } from "../../shared/packaging/filename";
import type { Index, Release } from "./workloads";

export interface Conditions {
  latencyMs: number;
  /** Whether PEP 658 files are offered. */
  metadata: boolean;
}

interface Wheel {
  filename: string;
  /** End to end they are the file. Padded wheels share one of them. */
  parts: Buffer[];
  metadata: Buffer;
  release?: Release;
}

/** Gives the wheels of a project. */
export type Stock = (project: string) => Wheel[];

const sha256 = (parts: Buffer[], encoding: "hex" | "base64url" = "hex"): string =>
  parts.reduce((hash, part) => hash.update(part), createHash("sha256")).digest(encoding);
const sizeOf = (parts: Buffer[]): number => parts.reduce((sum, { length }) => sum + length, 0);

/** Each wheel holds one tiny module, and `padKb` of noise after its .dist-info. */
export function madeUpWheels(index: Index, padKb = 0): Stock {
  const padding = randomBytes(padKb * 1024);
  const paddingDigest = sha256([padding], "base64url");
  function wheelOf(name: string, version: string, release: Release, tag: string): Wheel {
    const stem = `${name.replaceAll("-", "_")}-${version}`;
    const [module, info] = [`bench_${name.replaceAll("-", "_")}`, `${stem}.dist-info`];
    const fields = [
      `Metadata-Version: 2.1\nName: ${name}\nVersion: ${version}`,
      ...(release.python ? [`Requires-Python: ${release.python}`] : []),
      ...(release.extras ?? []).map((extra) => `Provides-Extra: ${extra}`),
      ...release.requires.map((line) => `Requires-Dist: ${line}`),
    ];
    const metadata = Buffer.from(`${fields.join("\n")}\n`);
    const files: Record<string, Buffer> = {
      [`${module}/__init__.py`]: Buffer.from("\n"),
      [`${info}/METADATA`]: metadata,
      [`${info}/WHEEL`]: Buffer.from(`Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: ${tag}\n`),
      ...(padKb > 0 && { [`${module}/data.bin`]: padding }),
    };
    const rows = Object.entries(files).map(
      ([file, bytes]) =>
        `${file},sha256=${bytes === padding ? paddingDigest : sha256([bytes], "base64url")},${bytes.length}\n`,
    );
    files[`${info}/RECORD`] = Buffer.from(`${rows.join("")}${info}/RECORD,,\n`);
    const zip = Buffer.from(zipSync(files, { level: 0, mtime: new Date(2020, 0) }).buffer);
    const at = padKb > 0 ? zip.indexOf(padding.subarray(0, 32)) : zip.length;
    const parts = [Buffer.from(zip.subarray(0, at)), padding, Buffer.from(zip.subarray(at + padding.length))];
    return { filename: `${stem}-${tag}.whl`, parts, metadata, release };
  }
  return (name) =>
    Object.entries((Object.hasOwn(index, name) && index[name]) || {}).flatMap(([version, release]) =>
      (release.tags ?? ["py3-none-any"]).map((tag) => wheelOf(name, version, release, tag)),
    );
}

export async function realWheels(folder: string): Promise<Stock> {
  const wheels = new Map<string, Wheel[]>();
  for (const filename of readdirSync(folder)) {
    const [bytes, { name }] = [readFileSync(path.join(folder, filename)), parseWheelName(filename)];
    const source = { size: bytes.length, read: async (start: number, end: number) => bytes.subarray(start, end) };
    const metadata = Buffer.from(await readWheelMetadata(source, name));
    getOrCreate(wheels, name, () => []).push({ filename, parts: [bytes], metadata });
  }
  return (name) => wheels.get(name) ?? [];
}

function slice(parts: Buffer[], start: number, end: number): Buffer[] {
  let at = 0;
  return parts.map((part) => {
    at += part.length;
    return part.subarray(Math.max(0, start - at + part.length), Math.max(0, end - at + part.length));
  });
}

export interface Served {
  url: string;
  /** Since it was last asked. */
  takeTraffic(): Traffic;
}

export async function withServer<T>(
  stock: Stock,
  conditions: Conditions,
  use: (served: Served) => Promise<T>,
): Promise<T> {
  const projects = new Map<string, { wheels: Map<string, Wheel>; page: Buffer }>();
  const projectOf = (name: string): { wheels: Map<string, Wheel>; page: Buffer } =>
    getOrCreate(projects, name, () => {
      const wheels = stock(name);
      const files = wheels.map(({ filename, parts, metadata, release }) => ({
        filename,
        url: `../../files/${name}/${encodeURIComponent(filename)}`,
        hashes: { sha256: sha256(parts) },
        size: sizeOf(parts),
        "requires-python": release?.python,
        yanked: release?.yanked ?? false,
        "core-metadata": conditions.metadata && { sha256: sha256([metadata]) },
      }));
      const page = Buffer.from(JSON.stringify({ meta: { "api-version": "1.1" }, name, files }));
      return { wheels: new Map(wheels.map((each) => [each.filename, each])), page };
    });

  function answer({ url = "", headers: asked }: IncomingMessage): [number, OutgoingHttpHeaders, Buffer[]] {
    const [, kind, name = "", filename = ""] = url.split("/").map(decodeURIComponent);
    const { wheels, page } = projectOf(name);
    if (kind === "simple" && wheels.size > 0) {
      // It outlasts the benchmark, so that a warm run is as warm at the end as at the start.
      return [
        200,
        { "content-type": "application/vnd.pypi.simple.v1+json", "cache-control": "max-age=86400, public" },
        [page],
      ];
    }
    const wheel = wheels.get(filename.replace(/\.metadata$/, ""));
    if (!wheel || (filename !== wheel.filename && !conditions.metadata)) return [404, {}, []];
    const headers = { "cache-control": "max-age=365000000, immutable, public", "accept-ranges": "bytes" };
    if (filename !== wheel.filename) return [200, headers, [wheel.metadata]];
    const [range, first, last] = /^bytes=(\d*)-(\d*)$/.exec(asked.range ?? "") ?? [];
    if (!range) return [200, headers, wheel.parts];
    const size = sizeOf(wheel.parts);
    const start = first ? Number(first) : Math.max(0, size - Number(last));
    const end = first && last ? Math.min(size, Number(last) + 1) : size;
    if (start >= end) return [416, { "content-range": `bytes */${size}` }, []];
    return [206, { ...headers, "content-range": `bytes ${start}-${end - 1}/${size}` }, slice(wheel.parts, start, end)];
  }

  let traffic: Traffic = { requests: 0, bytes: 0 };
  const server = createServer((request, response) => {
    traffic.requests++;
    const send = (): void => {
      const [status, headers, parts] = answer(request);
      const body = parts.length === 1 ? parts[0] : Buffer.concat(parts);
      if (request.method !== "HEAD") traffic.bytes += sizeOf(parts);
      response.writeHead(status, { ...headers, "content-length": sizeOf(parts) }).end(body);
    };
    if (conditions.latencyMs > 0) setTimeout(send, conditions.latencyMs);
    else send();
  });
  server.keepAliveTimeout = 60_000;
  await once(server.listen(0, "127.0.0.1"), "listening");
  function takeTraffic(): Traffic {
    const taken = traffic;
    traffic = { requests: 0, bytes: 0 };
    return taken;
  }
  try {
    return await use({ url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/simple/`, takeTraffic });
  } finally {
    server.close().closeAllConnections();
  }
}
