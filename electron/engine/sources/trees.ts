// Archives, folders and repositories, as one thing: a place that has a project's source tree.
import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { type BuildQuestion, ParseError } from "../../../shared/errors";
import { displayUrl } from "../../../shared/model";
import { normalizeName, parseLocation } from "../../../shared/packaging";
import type { IndexClient, IndexFile, StoredWheel } from "../index";
import { attempt, conceal, copyTree, isInside, type ListedHashes, statOf, withTemporaryFolder } from "../system";

export interface Tree {
  /** Equal for equal content, from one run to the next. A folder has none, since it may change at any time. */
  identity?: string;
  /** For a folder: changes when a file that its metadata is likely to come from does. */
  stamp?: string;
  /** `use` gets the project's folder. Unless `toBuild`, it may only read. */
  visit<T>(toBuild: boolean, use: (folder: string) => Promise<T>): Promise<T>;
}

export interface TreeContext {
  client: IndexClient;
  python(source: string): Promise<string>;
  signal: AbortSignal;
}

export function questionAbout({ url, filename, direct, link, source }: IndexFile): BuildQuestion {
  const where = conceal(displayUrl(url));
  if (direct) {
    const within = source?.subdirectory ? ` (${source.subdirectory})` : "";
    const { revision } = parseLocation(link ?? "");
    return { subject: where + within, source: `${where}${revision ? `@${revision}` : ""}${within}` };
  }
  const place = url.startsWith("file:") ? path.dirname(where) : new URL(url).host;
  return { subject: `${normalizeName(filename.replace(/-\d.*/, ""))} from ${place}`, source: filename };
}

export async function projectIn(root: string, subdirectory: string | undefined): Promise<string> {
  if (subdirectory === undefined) return root;
  const folder = path.resolve(root, subdirectory);
  if (!isInside(root, folder) || !(await statOf(folder))?.isDirectory())
    throw new ParseError(`it has no subdirectory ${subdirectory}`);
  return folder;
}

export async function treeOf(file: IndexFile, listed: ListedHashes, context: TreeContext): Promise<Tree> {
  const { source = { kind: "archive" } } = file;
  if (source.kind === "directory") return folderTree(await projectIn(fileURLToPath(file.url), source.subdirectory));
  const kept = file.checkout;
  if (!kept) return archiveTree(file, listed, context);
  return {
    identity: `checkout ${path.basename(kept)} ${source.subdirectory ?? ""}`,
    async visit(toBuild, use) {
      if (!toBuild) return use(await projectIn(kept, source.subdirectory));
      return withTemporaryFolder(async (work) => {
        await copyTree(kept, path.join(work, "s"));
        return use(await projectIn(path.join(work, "s"), source.subdirectory));
      });
    },
  };
}

export function folderTree(folder: string): Tree {
  const names = readdirSync(folder).filter((name) => /\.(?:toml|cfg|py|txt|in)$/.test(name));
  const times = names.sort().map((name) => attempt(() => statSync(path.join(folder, name)).mtimeMs) ?? 0);
  return { stamp: JSON.stringify([folder, names, times]), visit: (_toBuild, use) => use(folder) };
}

async function archiveTree(
  file: IndexFile,
  listed: ListedHashes,
  { client, python, signal }: TreeContext,
): Promise<Tree> {
  const subdirectory = file.source?.subdirectory;
  const verified = (): Promise<StoredWheel> => client.wheels.fetchListed(file, listed, signal);
  // The index's hash saves a download, unless the user has listed hashes, which the file itself must match.
  const sha256 = (listed.length === 0 && file.hashes.sha256?.toLowerCase()) || (await verified()).sha256;
  return {
    identity: `archive ${sha256} ${subdirectory ?? ""}`,
    visit: (_toBuild, use) =>
      withTemporaryFolder(async (work) => {
        const { unpack } = await import("./unpack");
        const root = await unpack((await verified()).path, work, { python: () => python(file.filename), signal });
        return use(await projectIn(root, subdirectory));
      }),
  };
}
