import { ParseError } from "../../../shared/errors";
import { requireReadable, type ZipEntry } from "./zip";

/** Several times that of the largest real wheels, which carry CUDA or ROCm. */
export const MAX_UNPACKED_BYTES = 50e9;

const FILE_TYPE = 0o170000;
const REGULAR_FILE = 0o100000;
const SYMBOLIC_LINK = 0o120000;

/** Nearly every name is like this. */
const TIDY = /^(?:\w[\w.+-]*\/)*\w[\w.+-]*$/;

export function isLink({ mode }: ZipEntry): boolean {
  return (mode & FILE_TYPE) === SYMBOLIC_LINK;
}

/** As pip has it, the bits count only if the entry says that it is a regular file. */
export function isExecutable({ mode }: ZipEntry): boolean {
  return (mode & FILE_TYPE) === REGULAR_FILE && (mode & 0o111) !== 0;
}

/** With forward slashes and no empty parts. Refuses a name that could end up outside `destination`, which is a description. */
export function tidyName(written: string, destination: string): string {
  if (TIDY.test(written)) return written;
  const segments = written.split(/[/\\]/);
  const escapes = segments[0] === "" || segments.some((segment) => /^\.\.[. ]*$|^[a-z]:|\0/i.test(segment));
  if (escapes) throw new ParseError(`its file "${written}" would land outside ${destination}`);
  return segments.filter((segment) => segment !== "" && segment !== ".").join("/");
}

/** The files by their tidied names. Of two with one name the last counts, as in pip, unless `onTwin` throws. */
export function checkedEntries(
  directory: readonly ZipEntry[],
  destination: string,
  onTwin?: (earlier: ZipEntry, later: ZipEntry) => void,
): Map<string, ZipEntry> {
  const entries = new Map<string, ZipEntry>();
  for (const entry of directory) {
    if (/[/\\]$/.test(entry.name)) continue;
    requireReadable(entry);
    const name = tidyName(entry.name, destination);
    const twin = entries.get(name);
    if (twin) onTwin?.(twin, entry);
    entries.set(name, entry);
  }
  return entries;
}
