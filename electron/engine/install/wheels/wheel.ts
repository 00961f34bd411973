import { present } from "../../../../shared/collections";
import { ParseError } from "../../../../shared/errors";
import {
  type CoreMetadata,
  compareVersions,
  parseHeaders,
  parseMetadata,
  parseWheelName,
  tagsIn,
} from "../../../../shared/packaging";
import { type ByteSource, isMetadataOf, readEntry, readWheelDirectory, type ZipEntry } from "../../archive";
import { CHECKOUT_RECORD, DIRECT_URL, PROVENANCE_URL, parseRecord, SCHEMES, type Scheme } from "../../environments";
import { type EntryPoint, parseEntryPoints } from "./scripts";

export interface WheelItem {
  entry: ZipEntry;
  scheme: Scheme;
  /** Within the scheme's folder, with forward slashes. */
  path: string;
}

/** What a wheel holds, once its structure has been checked. Reading it takes little more than the ZIP's directory. */
export interface WheelListing {
  /** The name in its authors' capitals, as the folder for its headers has it. */
  displayName: string;
  distInfo: string;
  rootScheme: Scheme;
  tags: string[];
  items: WheelItem[];
  entryPoints: EntryPoint[];
  /** By their tidied names. */
  entries: ReadonlyMap<string, ZipEntry>;
}

export interface Wheel extends WheelListing {
  metadata: CoreMetadata;
  /** Reads a file of its .dist-info. Without a fallback, a missing one is a ParseError. */
  readInfo(name: string, fallback?: string): Promise<string>;
  /** What its own RECORD says, by entry. */
  recordedHashes: Map<string, string>;
}

/** Files of a .dist-info that the installer writes. A wheel's own copies are not installed. */
export const INSTALLER_FILES = [
  "RECORD",
  "RECORD.jws",
  "RECORD.p7s",
  "INSTALLER",
  "REQUESTED",
  DIRECT_URL,
  PROVENANCE_URL,
  CHECKOUT_RECORD,
];

export async function listWheel(source: ByteSource, project: string): Promise<WheelListing> {
  const entries = await readWheelDirectory(source);
  const [metadataName, ...others] = [...entries.keys()].filter(
    (name) => name.endsWith("/METADATA") && isMetadataOf(project, name),
  );
  if (!metadataName || others.length) throw new ParseError(`it must hold exactly one .dist-info for ${project}`);
  const distInfo = metadataName.replace(/\/METADATA$/, "");
  const readInfo = infoReader(source, entries, distInfo);

  if (!entries.has(`${distInfo}/RECORD`)) throw new ParseError(`it has no ${distInfo}/RECORD`);
  const wheelFile = await readInfo("WHEEL");
  const fields = parseHeaders(wheelFile);
  const [format = "missing"] = fields.get("wheel-version") ?? [];
  if (!/^1(?:\.|$)/.test(format)) throw new ParseError(`its Wheel-Version is ${format}, and Unknot knows version 1`);
  const rootScheme = fields.get("root-is-purelib")?.[0]?.toLowerCase() === "true" ? "purelib" : "platlib";
  const ours = new Set(INSTALLER_FILES.map((name) => `${distInfo}/${name}`.toLowerCase()));
  const items = Array.from(entries.keys(), (name) => toItem(name, present(entries.get(name)), rootScheme));
  return {
    displayName: distInfo.replace(/-[^-]*\.dist-info$/, "").replaceAll("_", "-"),
    distInfo,
    rootScheme,
    tags: tagsIn(wheelFile),
    items: items.filter(({ path }) => !ours.has(path.toLowerCase())),
    entryPoints: parseEntryPoints(await readInfo("entry_points.txt", "")),
    entries,
  };
}

function infoReader(source: ByteSource, entries: WheelListing["entries"], distInfo: string): Wheel["readInfo"] {
  return async (name, fallback) => {
    const entry = entries.get(`${distInfo}/${name}`);
    const text = entry ? (await readEntry(source, entry)).toString("utf8") : fallback;
    if (text === undefined) throw new ParseError(`it has no ${distInfo}/${name}`);
    return text;
  };
}

/** One that `isDirect` was named by path or URL, and its file name need not have its version. */
export async function openWheel(
  source: ByteSource,
  listing: WheelListing,
  filename: string,
  isDirect = false,
): Promise<Wheel> {
  const readInfo = infoReader(source, listing.entries, listing.distInfo);
  const metadata = parseMetadata(await readInfo("METADATA"));
  const { name, version } = parseWheelName(filename);
  if (name !== metadata.name || (!isDirect && compareVersions(version, metadata.version) !== 0))
    throw new ParseError(`its metadata says that it is ${metadata.name} ${metadata.version.text}`);
  const rows = parseRecord(await readInfo("RECORD"));
  return { ...listing, readInfo, metadata, recordedHashes: new Map(rows.map((row) => [row.path, row.hash])) };
}

function toItem(name: string, entry: ZipEntry, rootScheme: Scheme): WheelItem {
  if (!/^[^/]*-[^/]*\.data\//.test(name)) return { entry, scheme: rootScheme, path: name };
  const [, key, ...rest] = name.split("/");
  const scheme = SCHEMES.find((each) => each === key);
  if (!scheme || rest.length === 0) throw new ParseError(`its file "${name}" is in none of ${SCHEMES.join(", ")}`);
  return { entry, scheme, path: rest.join("/") };
}
