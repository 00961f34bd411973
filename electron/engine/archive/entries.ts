import { ParseError } from "../../../shared/errors";
import type { ZipEntry } from "./zip";

const FILE_TYPE = 0o170000;
const SYMBOLIC_LINK = 0o120000;

export function isLink({ mode }: ZipEntry): boolean {
  return (mode & FILE_TYPE) === SYMBOLIC_LINK;
}

/** The files by their tidied names. Refuses any that could end up outside `destination`, which is a description. */
export function checkedEntries(directory: readonly ZipEntry[], destination: string): Map<string, ZipEntry> {
  const entries = new Map<string, ZipEntry>();
  for (const entry of directory) {
    if (/[/\\]$/.test(entry.name)) continue;
    const segments = entry.name.split(/[/\\]/);
    const escapes = segments[0] === "" || segments.some((segment) => /^\.\.[. ]*$|^[a-z]:|\0/i.test(segment));
    if (escapes) throw new ParseError(`its file "${entry.name}" would land outside ${destination}`);
    const name = segments.filter((segment) => segment !== "" && segment !== ".").join("/");
    if (entries.has(name)) throw new ParseError(`it holds "${name}" twice`);
    entries.set(name, entry);
  }
  return entries;
}
