import { createHash } from "node:crypto";
import { zipSync } from "fflate";

export interface ReleaseSpec {
  requires?: string[];
  extras?: string[];
  python?: string;
  summary?: string;
  yanked?: boolean | string;
  tag?: string;
  /** Listed as a source archive only. */
  sdist?: boolean;
  uploaded?: string;
  /** More entries, or replacements. An entry may be `[content, unixMode]`. */
  files?: Record<string, string | Uint8Array | [string, number]>;
  /** Entries that go after the .dist-info. */
  after?: Record<string, Uint8Array>;
  /** Replaces entries after RECORD has been written. */
  tamper?: Record<string, string>;
}

/** A release may be given as just its dependencies. */
export type IndexSpec = Record<string, Record<string, ReleaseSpec | string[]>>;

export const sha256 = (content: string | Uint8Array, encoding: "hex" | "base64url" = "hex") =>
  createHash("sha256").update(content).digest(encoding);

export function metadataOf(
  name: string,
  version: string,
  { requires = [], extras = [], python, summary }: ReleaseSpec,
) {
  return [
    "Metadata-Version: 2.1",
    `Name: ${name}`,
    `Version: ${version}`,
    ...(summary ? [`Summary: ${summary}`] : []),
    ...(python ? [`Requires-Python: ${python}`] : []),
    ...extras.map((extra) => `Provides-Extra: ${extra}`),
    ...requires.map((line) => `Requires-Dist: ${line}`),
    "",
  ].join("\n");
}

export function makeWheel(name: string, version: string, release: ReleaseSpec = {}) {
  const module = name.replaceAll("-", "_");
  const info = `${module}-${version}.dist-info`;
  const tag = release.tag ?? "py3-none-any";
  const metadata = metadataOf(name, version, release);
  const files = {
    [`${module}/__init__.py`]: `version = "${version}"\n`,
    [`${info}/METADATA`]: metadata,
    [`${info}/WHEEL`]: `Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: ${tag}\n`,
    ...release.files,
    ...release.after,
  };
  const bytesOf = (file: string | Uint8Array | [string, number]) => Buffer.from(Array.isArray(file) ? file[0] : file);
  const rows = Object.entries(files).map(
    ([path, file]) => `"${path}",sha256=${sha256(bytesOf(file), "base64url")},${bytesOf(file).length}\n`,
  );
  const all = { ...files, [`${info}/RECORD`]: `${rows.join("")}${info}/RECORD,,\n`, ...release.tamper };
  const entries = Object.entries(all).map(([path, file]) => [
    path,
    [bytesOf(file), { os: 3, attrs: (Array.isArray(file) ? file[1] : 0o100644) * 65536 }],
  ]);
  const bytes = Buffer.from(zipSync(Object.fromEntries(entries), { mtime: new Date(2020, 0) }));
  return {
    filename: release.sdist ? `${module}-${version}.tar.gz` : `${module}-${version}-${tag}.whl`,
    bytes,
    metadata,
    release,
  };
}

export function wheelsOf(index: IndexSpec) {
  return Object.entries(index).flatMap(([name, releases]) =>
    Object.entries(releases).map(([version, spec]) => ({
      name,
      ...makeWheel(name, version, Array.isArray(spec) ? { requires: spec } : spec),
    })),
  );
}

/** For `scratch`: a --find-links folder named wheels. */
export function wheelFolder(index: IndexSpec) {
  return Object.fromEntries(wheelsOf(index).map(({ filename, bytes }) => [`wheels/${filename}`, bytes]));
}
