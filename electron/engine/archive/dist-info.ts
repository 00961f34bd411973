import { ParseError } from "../../../shared/errors";
import { inMib, LIMITS } from "../../../shared/limits";
import { normalizeName } from "../../../shared/packaging";
import { type ByteSource, findEntry, readEntry } from "./zip";

/** Whether a path in a wheel is the project's own METADATA, and not that of something it vendors. */
export function isMetadataOf(project: string, entryName: string): boolean {
  const stem = /^([^/]+)\.dist-info\/METADATA$/.exec(entryName)?.[1];
  return stem !== undefined && normalizeName(stem).startsWith(`${project}-`);
}

export async function readWheelMetadata(source: ByteSource, project: string): Promise<string> {
  const entry = await findEntry(source, (name) => isMetadataOf(project, name));
  if (!entry) throw new ParseError(`it holds no METADATA for ${project}`);
  if (entry.size > LIMITS.metadataBytes)
    throw new ParseError(`its METADATA is larger than ${inMib(LIMITS.metadataBytes)}`);
  return (await readEntry(source, entry)).toString("utf8");
}
