import { ParseError } from "../../../shared/errors";
import { type CoreMetadata, parseHeaders, parseMetadata } from "../../../shared/packaging/metadata";
import { isMetadataOf } from "../archive/dist-info";
import { checkedEntries, isLink } from "../archive/entries";
import { type ByteSource, readDirectory, readEntry, type ZipEntry } from "../archive/zip";
import { CHECKOUT_RECORD } from "./direct-url";
import { parseRecord } from "./record";
import { type EntryPoint, parseEntryPoints } from "./scripts";

const SCHEMES = ["purelib", "platlib", "scripts", "data", "headers"] as const;
export type Scheme = (typeof SCHEMES)[number];

export interface WheelItem {
  entry: ZipEntry;
  scheme: Scheme;
  /** Within the scheme's folder, with forward slashes. */
  path: string;
  /** What the wheel's own RECORD says. */
  recordedHash?: string;
}

/** A wheel whose structure has been checked. */
export interface Wheel {
  metadata: CoreMetadata;
  /** The name in its authors' capitals, as the folder for its headers has it. */
  displayName: string;
  distInfo: string;
  rootScheme: Scheme;
  items: WheelItem[];
  entryPoints: EntryPoint[];
}

/** Only the installer may say these things. */
const INSTALLER_FILES = [
  "RECORD",
  "RECORD.jws",
  "RECORD.p7s",
  "INSTALLER",
  "REQUESTED",
  "direct_url.json",
  CHECKOUT_RECORD,
];

export async function openWheel(source: ByteSource, project: string): Promise<Wheel> {
  const entries = checkedEntries(await readDirectory(source), "the environment");
  const link = [...entries.values()].find(isLink);
  if (link) throw new ParseError(`its file "${link.name}" is a link`);
  const [metadataName, ...others] = [...entries.keys()].filter((name) => isMetadataOf(project, name));
  if (!metadataName || others.length) throw new ParseError(`it must hold exactly one .dist-info for ${project}`);
  const distInfo = metadataName.replace(/\/METADATA$/, "");
  const read = async (name: string, fallback?: string): Promise<string> => {
    const entry = entries.get(`${distInfo}/${name}`);
    const text = entry ? (await readEntry(source, entry)).toString("utf8") : fallback;
    if (text === undefined) throw new ParseError(`it has no ${distInfo}/${name}`);
    return text;
  };

  const fields = parseHeaders(await read("WHEEL"));
  const [format = "missing"] = fields.get("wheel-version") ?? [];
  if (!/^1(?:\.|$)/.test(format)) throw new ParseError(`its Wheel-Version is ${format}, and Unknot knows version 1`);
  const rootScheme = fields.get("root-is-purelib")?.[0]?.toLowerCase() === "true" ? "purelib" : "platlib";
  const recorded = new Map(parseRecord(await read("RECORD")).map(({ path, hash }) => [path, hash]));
  const metadataText = await read("METADATA");
  const ours = new Set(INSTALLER_FILES.map((name) => `${distInfo}/${name}`));

  return {
    metadata: parseMetadata(metadataText),
    displayName: distInfo.replace(/-[^-]*\.dist-info$/, "").replaceAll("_", "-"),
    distInfo,
    rootScheme,
    items: [...entries]
      .filter(([name]) => !ours.has(name))
      .map(([name, entry]) => ({ entry, recordedHash: recorded.get(entry.name), ...place(name, rootScheme) })),
    entryPoints: parseEntryPoints(await read("entry_points.txt", "")),
  };
}

function place(name: string, rootScheme: Scheme): { scheme: Scheme; path: string } {
  const [top = "", key, ...rest] = name.split("/");
  if (key === undefined || !/-.*\.data$/.test(top)) return { scheme: rootScheme, path: name };
  const scheme = SCHEMES.find((each) => each === key);
  if (!scheme || rest.length === 0) throw new ParseError(`its file "${name}" is in none of ${SCHEMES.join(", ")}`);
  return { scheme, path: rest.join("/") };
}
