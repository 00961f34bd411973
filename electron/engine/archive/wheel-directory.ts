import { ParseError } from "../../../shared/errors";
import { formatBytes } from "../../../shared/text";
import { checkedEntries, MAX_UNPACKED_BYTES } from "./entries";
import { type ByteSource, readDirectory, type ZipEntry } from "./zip";

/** Several times that of the largest real wheels. */
const MAX_FILES = 500_000;

/** A wheel's files by their tidied names. Refuses one that is too large, is ambiguous, or leads out of its folder. */
export async function readWheelDirectory(source: ByteSource): Promise<Map<string, ZipEntry>> {
  const directory = await readDirectory(source);
  requireWithinLimits(directory, source);
  return checkedEntries(directory, "the environment", (earlier, later) => {
    // Whatever scanned the wheel may have seen the other one.
    if (earlier.crc !== later.crc || earlier.size !== later.size)
      throw new ParseError(
        `it holds "${later.name}" twice, with different content. Take another release, or unzip it and make it anew with "wheel pack"`,
      );
  });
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
