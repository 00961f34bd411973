import { ParseError } from "../../../shared/errors";
import { parseWheelName } from "../../../shared/packaging/filename";
import { type CoreMetadata, parseHeaders, parseMetadata } from "../../../shared/packaging/metadata";
import { compareVersions } from "../../../shared/packaging/version";
import { formatBytes } from "../../../shared/text";
import { isMetadataOf } from "../archive/dist-info";
import { checkedEntries, isLink, MAX_UNPACKED_BYTES } from "../archive/entries";
import { type ByteSource, readDirectory, readEntry, type ZipEntry } from "../archive/zip";
import { SCHEMES, type Scheme } from "../python/environment";
import { CHECKOUT_RECORD, DIRECT_URL, PROVENANCE_URL } from "../python/origin";
import { parseRecord } from "./record";
import { type EntryPoint, parseEntryPoints } from "./scripts";
import { tagsIn } from "./soundness";

/** Several times that of the largest real wheels. */
const MAX_FILES = 500_000;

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
  readInfo(name: string): Promise<string>;
}

export interface Wheel extends WheelListing {
  metadata: CoreMetadata;
  /** What its own RECORD says, by entry. */
  recordedHashes: Map<string, string>;
}

/** Only the installer may say these things. */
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
  const directory = await readDirectory(source);
  requireWithinLimits(directory, source);
  const link = directory.find(isLink);
  if (link) throw new ParseError(`its file "${link.name}" is a link`);
  const entries = checkedEntries(directory, "the environment");
  const [metadataName, ...others] = [...entries.keys()].filter((name) => isMetadataOf(project, name));
  if (!metadataName || others.length) throw new ParseError(`it must hold exactly one .dist-info for ${project}`);
  const distInfo = metadataName.replace(/\/METADATA$/, "");
  const readInfo = async (name: string, fallback?: string): Promise<string> => {
    const entry = entries.get(`${distInfo}/${name}`);
    const text = entry ? (await readEntry(source, entry)).toString("utf8") : fallback;
    if (text === undefined) throw new ParseError(`it has no ${distInfo}/${name}`);
    return text;
  };

  if (!entries.has(`${distInfo}/RECORD`)) throw new ParseError(`it has no ${distInfo}/RECORD`);
  const wheelFile = await readInfo("WHEEL");
  const fields = parseHeaders(wheelFile);
  const [format = "missing"] = fields.get("wheel-version") ?? [];
  if (!/^1(?:\.|$)/.test(format)) throw new ParseError(`its Wheel-Version is ${format}, and Unknot knows version 1`);
  const rootScheme = fields.get("root-is-purelib")?.[0]?.toLowerCase() === "true" ? "purelib" : "platlib";
  const ours = new Set(INSTALLER_FILES.map((name) => `${distInfo}/${name}`.toLowerCase()));
  const items = [...entries].map(([name, entry]) => ({ entry, ...place(name, rootScheme) }));
  return {
    displayName: distInfo.replace(/-[^-]*\.dist-info$/, "").replaceAll("_", "-"),
    distInfo,
    rootScheme,
    tags: tagsIn(wheelFile),
    items: items.filter(({ path }) => !ours.has(path.toLowerCase())),
    entryPoints: parseEntryPoints(await readInfo("entry_points.txt", "")),
    readInfo,
  };
}

export async function openWheel(source: ByteSource, project: string, filename: string): Promise<Wheel> {
  const listing = await listWheel(source, project);
  const metadata = parseMetadata(await listing.readInfo("METADATA"));
  const { name, version } = parseWheelName(filename);
  if (name !== metadata.name || compareVersions(version, metadata.version) !== 0)
    throw new ParseError(`its metadata says that it is ${metadata.name} ${metadata.version.text}`);
  const rows = parseRecord(await listing.readInfo("RECORD"));
  return { ...listing, metadata, recordedHashes: new Map(rows.map(({ path, hash }) => [path, hash])) };
}

/** The directory's sizes can be relied on, since an entry is refused as soon as it outgrows its own. */
function requireWithinLimits(directory: readonly ZipEntry[], { size }: ByteSource): void {
  const total = (field: "size" | "compressedSize"): number => directory.reduce((sum, entry) => sum + entry[field], 0);
  if (directory.length > MAX_FILES)
    throw new ParseError(`it holds ${directory.length} files, and the limit is ${MAX_FILES}`);
  if (total("size") > MAX_UNPACKED_BYTES)
    throw new ParseError(
      `it unpacks to ${formatBytes(total("size"))}, and the limit is ${formatBytes(MAX_UNPACKED_BYTES)}`,
    );
  if (total("compressedSize") > size) throw new ParseError("its entries overlap");
}

function place(name: string, rootScheme: Scheme): { scheme: Scheme; path: string } {
  const [top = "", key, ...rest] = name.split("/");
  if (key === undefined || !/-.*\.data$/.test(top)) return { scheme: rootScheme, path: name };
  const scheme = SCHEMES.find((each) => each === key);
  if (!scheme || rest.length === 0) throw new ParseError(`its file "${name}" is in none of ${SCHEMES.join(", ")}`);
  return { scheme, path: rest.join("/") };
}
