import { UnknotError } from "../../../../shared/errors";
import type { Draft } from "../../../../shared/protocol/schemas";
import { displayPath, readTextFile, statOf } from "../../system";

export function changedElsewhere(file: string): UnknotError {
  return new UnknotError(
    `${displayPath(file)} was not saved: it holds changes that were not made in this window. Read the files again to merge them with yours`,
  );
}

/** The new bytes of each list that was edited, in its own encoding. Only the project's own files are written. */
export async function editedLists(draft: Draft, saved: Draft, own: ReadonlySet<string>): Promise<Map<string, Buffer>> {
  const contents = new Map<string, Buffer>();
  for (const [file, text] of Object.entries(draft.files ?? {})) {
    if (text === saved.files?.[file]) continue;
    if (!own.has(file)) throw new UnknotError(`${displayPath(file)} was not saved: the project no longer lists it`);
    const current = (await statOf(file)) && (await readTextFile(file));
    if (current && current.text !== saved.files?.[file]) throw changedElsewhere(file);
    contents.set(file, current ? current.encode(text) : Buffer.from(text));
  }
  return contents;
}
