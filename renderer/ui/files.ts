// Files that go through the browser: dropped or chosen ones, and downloads.
import { decodeText } from "../../shared/encoding";
import { UnknotError } from "../../shared/errors";

const MAX_BYTES = 4 * 2 ** 20;

export async function textOf(file: File): Promise<string> {
  if (file.size > MAX_BYTES) throw new UnknotError(`${file.name} is too large to be a list of requirements`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  try {
    return decodeText(bytes).text;
  } catch {
    throw new UnknotError(`${file.name} is not a text file`);
  }
}

/** The desktop asks where to put it. */
export function download(name: string, content: string | Blob): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
