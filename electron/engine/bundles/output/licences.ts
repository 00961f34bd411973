import { parseHeaders } from "../../../../shared/packaging";
import { type ByteSource, readEntry } from "../../archive";
import type { Wheel } from "../../install";

const LICENCE_NAME = /(?:^|\/)(?:(?:un)?licen[cs]e|copying|copyright|notice)[^/]*$/i;
const NOT_A_TEXT = /\.(?:py[cdio]?|so|dll|js|json)$/i;
const MAX_BYTES = 8 * 2 ** 20;
/** A shorter License field is a name, and not a text. */
const MIN_TEXT_LENGTH = 200;

/** The licence texts in a wheel, by their names within the package's folder of licences. */
export async function licencesIn(
  { items, distInfo, readInfo }: Wheel,
  source: ByteSource,
): Promise<Map<string, Buffer>> {
  const metadata = await readInfo("METADATA");
  const declared = parseHeaders(metadata).get("license-file") ?? [];
  const small = items.filter(({ entry }) => entry.size <= MAX_BYTES);
  const inInfo = small.flatMap(({ entry, path }) => {
    const name = path.startsWith(`${distInfo}/`) ? path.slice(distInfo.length + 1) : "";
    const bare = name.replace(/^(?:licenses|license_files)\//, "");
    return bare !== name || LICENCE_NAME.test(name) || (name && declared.includes(name)) ? { entry, name: bare } : [];
  });
  // Old wheels have it among the code, and so do the libraries that a package carries along.
  const elsewhere = small.flatMap(({ entry, path }) =>
    !path.startsWith(`${distInfo}/`) && LICENCE_NAME.test(path) && !NOT_A_TEXT.test(path) ? { entry, name: path } : [],
  );
  const texts = new Map<string, Buffer>();
  for (const { entry, name } of [...inInfo, ...elsewhere])
    if (!texts.has(name)) texts.set(name, await readEntry(source, entry));
  const field = /^License:[ \t]*(.*(?:\r?\n[ \t].*)*)/m.exec(metadata)?.[1] ?? "";
  if (inInfo.length === 0 && !texts.has("LICENSE") && field.length >= MIN_TEXT_LENGTH)
    texts.set("LICENSE", Buffer.from(`${field.replace(/^[ \t]{1,8}\|?/gm, "")}\n`));
  // The two places may have one name for a file and for a folder.
  const isFolder = (name: string): boolean => [...texts.keys()].some((other) => other.startsWith(`${name}/`));
  return new Map([...texts].map(([name, text]) => [isFolder(name) ? `${name}.txt` : name, text]));
}
