// Files that go through the browser: dropped or chosen ones, and downloads.
import { UnknotError } from "../../shared/errors";

const MAX_BYTES = 4 * 2 ** 20;

/** UTF-8, or UTF-16 as PowerShell writes it. */
export async function textOf(file: File): Promise<string> {
  if (file.size > MAX_BYTES) throw new UnknotError(`${file.name} is too large to be a list of requirements`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const [first, second] = bytes;
  const encoding = first === 0xff || second === 0 ? "utf-16le" : first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes("\0")) throw new UnknotError(`${file.name} is not a text file`);
  return text;
}

/** The desktop asks where to put it. */
export function download(name: string, content: string | Blob): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
