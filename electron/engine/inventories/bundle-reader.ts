// Opens a bundle, be it a folder or an archive.

import { readFile } from "node:fs/promises";
import path from "node:path";
import { unique } from "../../../shared/collections";
import { withVerdict } from "../../../shared/errors";
import type { Inventory } from "../../../shared/model";
import { type MemberOptions, type Members, membersBelow, textOf, withMembers } from "../archive";
import { parseRecord, type RecordRow } from "../environments";
import { MANIFEST, type Manifest, parseManifest } from "../index";
import { statOf } from "../system";

export const ARCHIVE = /\.(?:zip|tar\.gz|tgz)$/i;
/** What Python and file managers leave behind by themselves. */
export const JUNK_FILE = /(?:^|\/)(?:__pycache__\/[^/]*|\.DS_Store|Thumbs\.db|desktop\.ini)$/;

/** An archive has one folder at its top, unless someone has packed it anew. */
const isManifest = (name: string): boolean => path.posix.basename(name) === MANIFEST && name.split("/").length <= 2;

function manifestName(members: Members): string {
  return members.has(MANIFEST) ? MANIFEST : ([...members.keys()].find(isManifest) ?? MANIFEST);
}

function readingMembers<T>(
  location: string,
  options: MemberOptions,
  use: (members: Members) => Promise<T>,
): Promise<T> {
  return withVerdict(`${location} cannot be read`, withMembers(location, options, use));
}

async function textIn(file: string): Promise<string | undefined> {
  return (await statOf(file))?.isFile() ? readFile(file, "utf8") : undefined;
}

/** Undefined if it is not a bundle. */
export async function readManifest(location: string, signal?: AbortSignal): Promise<Manifest | undefined> {
  const json = (await statOf(location))?.isDirectory()
    ? await textIn(path.join(location, MANIFEST))
    : await readingMembers(location, { signal, until: isManifest }, (all) => textOf(all.get(manifestName(all))));
  return json === undefined ? undefined : parseManifest(json, path.join(location, MANIFEST));
}

export function withBundleFiles<T>(
  location: string,
  signal: AbortSignal | undefined,
  use: (members: Members) => Promise<T>,
): Promise<T> {
  const top = (all: Members): string => manifestName(all).slice(0, -MANIFEST.length - 1);
  return readingMembers(location, { signal }, (all) => use(membersBelow(all, top(all))));
}

/** The RECORD of a package among these members, each row with its file's name there. */
export async function recordIn(
  members: Members,
  infoPath: string,
): Promise<(RecordRow & { name: string })[] | undefined> {
  const text = await textOf(members.get(`${infoPath}/RECORD`));
  const nameOf = (row: RecordRow): string => path.posix.join(infoPath, "..", row.path.replaceAll("\\", "/"));
  return text === undefined ? undefined : parseRecord(text).map((row) => ({ ...row, name: nameOf(row) }));
}

export function inventoryOf({ name, version, flavour, target, packages }: Manifest): Inventory {
  return {
    kind: "bundle",
    name: flavour ? `${name} ${flavour}` : name,
    version,
    python: target.python,
    ...(/^Python \d+\.\d+t? /.test(target.label) && { isMinorOnly: true }),
    packages: packages.map(({ file, origin, built, repacked, ...facts }) => ({
      ...facts,
      fromBase: !file,
      origins: origin ? [origin] : [],
      hashes: unique([file?.sha256, repacked?.original.sha256, origin?.sha256].flatMap((hash) => hash ?? [])),
      notes: {
        file: file?.name,
        built: built ? "from source" : undefined,
        repacked: repacked && `from ${repacked.original.name}`,
        included: file ? undefined : "with the base Python",
      },
    })),
  };
}
