import { ParseError } from "../../../shared/errors";
import type { ZipEntry } from "./zip";

/** Several times that of the largest real wheels, which carry CUDA or ROCm. */
export const MAX_UNPACKED_BYTES = 50e9;

const FILE_TYPE = 0o170000;
const SYMBOLIC_LINK = 0o120000;

/** Nearly every name is like this. */
const TIDY = /^(?:\w[\w.+-]*\/)*\w[\w.+-]*$/;

export function isLink({ mode }: ZipEntry): boolean {
  return (mode & FILE_TYPE) === SYMBOLIC_LINK;
}

/** With forward slashes and no empty parts. Refuses a name that could end up outside `destination`, which is a description. */
export function tidyName(written: string, destination: string): string {
  if (TIDY.test(written)) return written;
  const segments = written.split(/[/\\]/);
  const escapes = segments[0] === "" || segments.some((segment) => /^\.\.[. ]*$|^[a-z]:|\0/i.test(segment));
  if (escapes) throw new ParseError(`its file "${written}" would land outside ${destination}`);
  return segments.filter((segment) => segment !== "" && segment !== ".").join("/");
}

/** The files by their tidied names. */
export function checkedEntries(directory: readonly ZipEntry[], destination: string): Map<string, ZipEntry> {
  const entries = new Map<string, ZipEntry>();
  for (const entry of directory) {
    if (/[/\\]$/.test(entry.name)) continue;
    const name = tidyName(entry.name, destination);
    if (entries.has(name)) throw new ParseError(`it holds "${name}" twice`);
    entries.set(name, entry);
  }
  return entries;
}
