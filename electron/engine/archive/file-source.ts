import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import type { ByteSource } from "./zip";

/** Reads synchronously: a wheel has thousands of small entries, and a trip to the thread pool costs more than each. */
export async function withFileSource<T>(file: string, use: (source: ByteSource) => Promise<T>): Promise<T> {
  const descriptor = openSync(file, "r");
  try {
    return await use({
      size: fstatSync(descriptor).size,
      async read(start, end) {
        const buffer = Buffer.allocUnsafe(end - start);
        return buffer.subarray(0, readSync(descriptor, buffer, 0, buffer.length, start));
      },
    });
  } finally {
    closeSync(descriptor);
  }
}
