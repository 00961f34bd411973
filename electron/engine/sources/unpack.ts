import { cp, mkdir, readdir, symlink, writeFile } from "node:fs/promises";
import path from "node:path";
import { extract } from "tar";
import { messageOf, ParseError } from "../../../shared/errors";
import { checkedEntries, isExecutable, readDirectory, streamEntry, withFileSource } from "../archive";
import { isInside, runProgram } from "../system";

/** Node has neither of these, and whoever builds from source has a Python. */
const DECOMPRESS =
  "import importlib, shutil, sys; shutil.copyfileobj(importlib.import_module(sys.argv[1]).open(sys.argv[2]), open(sys.argv[3], 'wb', 0))";

export interface UnpackOptions {
  python(): Promise<string>;
  signal: AbortSignal;
}

/** Unpacks a source archive, whatever its name says that it is, inside `work`. Returns the folder of its content. */
export async function unpack(archive: string, work: string, { python, signal }: UnpackOptions): Promise<string> {
  const folder = path.join(work, "s");
  await mkdir(folder);
  const magic = await withFileSource(archive, async (source) => (await source.read(0, 6)).toString("latin1"));
  const isLzma = magic === "\xfd7zXZ\0" || magic.startsWith("]\0\0");
  const module = magic.startsWith("BZh") ? "bz2" : isLzma ? "lzma" : undefined;
  if (magic.startsWith("PK")) await unzip(archive, folder, signal);
  else if (!module) await untar(archive, folder);
  else {
    const plain = path.join(work, "plain.tar");
    const { succeeded, log } = await runProgram(
      await python(),
      ["-I", "-S", "-c", DECOMPRESS, module, archive, plain],
      {
        signal,
      },
    );
    if (!succeeded) throw new ParseError(`it cannot be unpacked: ${log.trim().split("\n").at(-1)}`);
    await untar(plain, folder);
  }
  const [only, ...others] = (await readdir(folder, { withFileTypes: true })).filter(
    ({ name }) => !/^(?:__MACOSX$|\._)/.test(name),
  );
  return only?.isDirectory() && others.length === 0 ? path.join(folder, only.name) : folder;
}

async function untar(file: string, cwd: string): Promise<void> {
  let escaping: string | undefined;
  const links = new Map<string, string>();
  try {
    await extract({
      file,
      cwd,
      preserveOwner: false,
      filter: (name, entry) => {
        if (/^[/\\]|(?:^|[/\\])\.\.(?:[/\\]|$)/.test(name)) escaping ??= name;
        // As in pip, only the right to run a file is kept. A build has to write over files that were packed read-only.
        if ("type" in entry) entry.mode = entry.type === "Directory" || (entry.mode ?? 0) & 0o111 ? 0o777 : 0o666;
        const isLink = "type" in entry && entry.type === "SymbolicLink";
        if (isLink) links.set(path.join(cwd, name), entry.linkpath ?? "");
        return escaping === undefined && !isLink;
      },
    });
  } catch (error) {
    if (error instanceof Error && "syscall" in error) throw error;
    throw new ParseError(`it cannot be unpacked: ${messageOf(error).replace(/^TAR_\w+: /, "")}`);
  }
  if (escaping) throw new ParseError(`its file "${escaping}" would land outside its folder`);
  await makeLinks(links, cwd);
}

/** Last, so that no file is written through one. A link that leads outside is left out, and Windows gets copies. */
async function makeLinks(links: ReadonlyMap<string, string>, root: string): Promise<void> {
  for (const [link, target] of links) {
    const destination = path.resolve(path.dirname(link), target);
    const isBelowLink = [...links.keys()].some((other) => isInside(other, link));
    if (isBelowLink || !isInside(root, destination)) continue;
    await mkdir(path.dirname(link), { recursive: true });
    await (process.platform === "win32" ? cp(destination, link, { recursive: true }) : symlink(target, link)).catch(
      () => {},
    );
  }
}

function unzip(file: string, folder: string, signal: AbortSignal): Promise<void> {
  return withFileSource(file, async (source) => {
    for (const [name, entry] of checkedEntries(await readDirectory(source), "its folder")) {
      const destination = path.join(folder, name);
      await mkdir(path.dirname(destination), { recursive: true });
      await writeFile(destination, streamEntry(source, entry), { mode: isExecutable(entry) ? 0o777 : 0o666, signal });
    }
  });
}
