// Opens a bundle, be it a folder or an archive.

import { readFile } from "node:fs/promises";
import path from "node:path";
import { withVerdict } from "../../../shared/errors";
import { type Members, membersBelow, textOf, withMembers } from "../archive/members";
import { parseRecord, type RecordRow } from "../install/record";
import { statOf } from "../system/files";
import { MANIFEST, type Manifest, parseManifest } from "./manifest";

/** An archive has one folder at its top, unless someone has packed it anew. */
const isManifest = (name: string): boolean => path.posix.basename(name) === MANIFEST && name.split("/").length <= 2;

function manifestName(members: Members): string {
  return members.has(MANIFEST) ? MANIFEST : ([...members.keys()].find(isManifest) ?? MANIFEST);
}

function naming<T>(location: string, reading: Promise<T>): Promise<T> {
  return withVerdict(`${location} cannot be read`, reading);
}

async function textIn(file: string): Promise<string | undefined> {
  return (await statOf(file))?.isFile() ? readFile(file, "utf8") : undefined;
}

/** Undefined if it is not a bundle. */
export async function readManifest(location: string, signal?: AbortSignal): Promise<Manifest | undefined> {
  const json = (await statOf(location))?.isDirectory()
    ? await textIn(path.join(location, MANIFEST))
    : await naming(
        location,
        withMembers(location, { signal, until: isManifest }, (all) => textOf(all.get(manifestName(all)))),
      );
  return json === undefined ? undefined : parseManifest(json, path.join(location, MANIFEST));
}

export function withBundleFiles<T>(
  location: string,
  signal: AbortSignal | undefined,
  use: (members: Members) => Promise<T>,
): Promise<T> {
  const top = (all: Members): string => manifestName(all).slice(0, -MANIFEST.length - 1);
  return naming(
    location,
    withMembers(location, { signal }, (all) => use(membersBelow(all, top(all)))),
  );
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
