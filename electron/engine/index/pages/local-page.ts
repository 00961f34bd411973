import { readdir } from "node:fs/promises";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { LIMITS } from "../../../../shared/limits";
import { readWithin, statOf } from "../../system";
import { fileAt } from "./links";
import { type Page, parsePage } from "./simple-api";

/** The files in a folder with those that its index.html links to, the links of an HTML file, or one file. */
export async function readLocalPage(url: string): Promise<Page | undefined> {
  const location = fileURLToPath(url);
  const stats = await statOf(location);
  if (!stats) return undefined;
  if (!stats.isDirectory()) {
    if (!/\.html?$/i.test(location)) return { files: [fileAt(new URL(url))] };
    return parsePage({ url, contentType: "text/html", body: await readWithin(location, LIMITS.pageBytes) });
  }
  const { files: linked = [], marker } =
    (await readLocalPage(pathToFileURL(path.join(location, "index.html")).href)) ?? {};
  const linkedUrls = new Set(linked.map((file) => file.url));
  const present = (await readdir(location)).sort().map((name) => fileAt(pathToFileURL(path.join(location, name))));
  return { files: [...linked, ...present.filter((file) => !linkedUrls.has(file.url))], marker };
}
