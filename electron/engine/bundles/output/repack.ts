// Writes the user's rules into a wheel's own metadata, so that pip and pip check accept what was chosen.
import { createHash } from "node:crypto";
import { closeSync, openSync } from "node:fs";
import { present } from "../../../../shared/collections";
import {
  contains,
  formatRequirement,
  formatSpecifier,
  markerHolds,
  parseRequirement,
  parseWheelName,
  type Requirement,
} from "../../../../shared/packaging";
import { compareText } from "../../../../shared/text";
import { type ByteSource, readDirectory, readEntry, streamCompressed, type ZipEntry, ZipWriter } from "../../archive";
import { formatRecord, parseRecord } from "../../environments";
import type { BundledPackage } from "../../index";
import type { Pick, Resolved } from "../../resolve";
import { publicRule } from "../../system";

export type Rewrite = NonNullable<BundledPackage["repacked"]>["changes"][number];

const asHeader = (requirement: Requirement): string => `Requires-Dist: ${formatRequirement(requirement)}`;

/** The declarations of a release that the solution breaks with a rule's leave, and what the rule makes of each. */
export function rewritesFor({ metadata, extras }: Pick, { solution, catalog }: Resolved): Rewrite[] {
  const {
    user: { rulebook },
    target,
    python,
  } = catalog;
  const rewrites = metadata.requires.flatMap((declared): Rewrite[] => {
    if (!["", ...extras].some((extra) => markerHolds(declared.marker, target.markers, extra))) return [];
    const version = solution.picks.get(declared.name)?.release.version;
    if (version && contains(declared.specifier, version)) return [];
    const { accepts, rules } = rulebook.apply(declared, metadata);
    const change = { from: asHeader(declared), rules: rules.map(publicRule) };
    if (accepts.length === 0) return [{ ...change, to: null }];
    // A requirement cannot say "these or those", so of a relaxed one the part that holds is kept.
    const holding = version && accepts.find(({ specifier }) => contains(specifier, version));
    return holding ? [{ ...change, to: asHeader({ ...declared, specifier: holding.specifier, url: undefined }) }] : [];
  });
  const rules = rulebook.about(metadata.name, "ignore-python").map(publicRule);
  if (rules.length && !contains(metadata.requiresPython, python))
    rewrites.push({ from: `Requires-Python: ${formatSpecifier(metadata.requiresPython)}`, to: null, rules });
  return rewrites;
}

export function isRewritten(declared: Requirement, rewrites: readonly Rewrite[]): boolean {
  return rewrites.some(({ from }) => from === asHeader(declared));
}

/** Gives a header's new line. Null removes it, and undefined keeps it. */
type HeaderEdit = (name: string, value: string) => string | null | undefined;

/** Gives each header, with its folded lines, to `edit`. Bytes that are not UTF-8 survive. */
function editHeaders(file: Buffer, edit: HeaderEdit, added = ""): Buffer {
  const text = file.toString("latin1");
  const gap = /\n\r?\n/.exec(text);
  const [head, body] = gap
    ? [text.slice(0, gap.index + 1), text.slice(gap.index + 1)]
    : [text.replace(/\n?$/, "\n"), ""];
  const edited = head.replace(
    /^([\w-]+):(.*(?:\r?\n[ \t].*)*)(\r?\n)/gm,
    (whole, name: string, value: string, end: string) => {
      const line = edit(name.toLowerCase(), Buffer.from(value, "latin1").toString().replace(/\r?\n/g, "").trim());
      return line === undefined ? whole : line === null ? "" : Buffer.from(line + end).toString("latin1");
    },
  );
  return Buffer.from(edited + added + body, "latin1");
}

/** A build tag above the wheel's own. The higher one wins, so pip takes the repacked wheel before the original. */
function buildTagAfter(filename: string): string {
  return `${(parseWheelName(filename).build?.[0] ?? 0) + 1}unknot`;
}

export function repackedName(filename: string): string {
  const parts = filename.split("-");
  return [...parts.slice(0, 2), buildTagAfter(filename), ...parts.slice(-3)].join("-");
}

async function editedFiles(
  read: (name: string) => Promise<Buffer>,
  { distInfo, filename }: Original,
  rewrites: readonly Rewrite[],
): Promise<Map<string, Buffer>> {
  const [metadata, wheel, record] = [`${distInfo}/METADATA`, `${distInfo}/WHEEL`, `${distInfo}/RECORD`];
  const rewritten: HeaderEdit = (name, value) => {
    if (name === "requires-python") return rewrites.find(({ from }) => from.startsWith("Requires-Python"))?.to;
    const header = name === "requires-dist" && value && asHeader(parseRequirement(value, "lenient"));
    return rewrites.find(({ from }) => from === header)?.to;
  };
  const withoutBuild: HeaderEdit = (name) => (name === "build" ? null : undefined);
  const files = new Map([
    [metadata, editHeaders(await read(metadata), rewritten)],
    [wheel, editHeaders(await read(wheel), withoutBuild, `Build: ${buildTagAfter(filename)}\n`)],
  ]);
  const rows = parseRecord((await read(record)).toString()).map((row) => {
    const bytes = files.get(row.path);
    const hash = bytes && `sha256=${createHash("sha256").update(bytes).digest("base64url")}`;
    return hash ? { path: row.path, hash, size: String(bytes.length) } : row;
  });
  return files.set(record, Buffer.from(formatRecord(rows)));
}

interface Original {
  source: ByteSource;
  filename: string;
  distInfo: string;
}

/** With no rewrites, it only gives the entries one date and one order, which a wheel that was just built lacks. */
export async function repack(original: Original, rewrites: readonly Rewrite[], destination: string): Promise<void> {
  const { source, distInfo } = original;
  const isInfo = ({ name }: ZipEntry): number => Number(name.startsWith(`${distInfo}/`));
  const entries = (await readDirectory(source))
    .filter(({ name }) => !name.endsWith("/") && !(rewrites.length && /\.dist-info\/RECORD\.(?:jws|p7s)$/.test(name)))
    .sort((a, b) => isInfo(a) - isInfo(b) || compareText(a.name, b.name));
  const read = (name: string): Promise<Buffer> =>
    readEntry(source, present(entries.find((each) => each.name === name)));
  const edited = rewrites.length ? await editedFiles(read, original, rewrites) : undefined;
  const descriptor = openSync(destination, "w");
  try {
    const writer = new ZipWriter(descriptor);
    for (const entry of entries) {
      const bytes = edited?.get(entry.name);
      await (bytes ? writer.text(entry.name, bytes) : writer.copy(entry, streamCompressed(source, entry)));
    }
    writer.finish();
  } finally {
    closeSync(descriptor);
  }
}
