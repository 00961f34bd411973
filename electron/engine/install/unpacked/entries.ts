// The cache's unpacked wheels. All of this may run in a worker thread.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import {
  type ByteSource,
  grant,
  isExecutable,
  readWheelDirectory,
  streamEntry,
  withFileSource,
  type ZipEntry,
} from "../../archive";
import { attempt } from "../../system";

/** The permissions that pip gives whatever the umask. */
export const GRANTED = { executable: 0o111, entryPoint: 0o555 };

const MANIFEST = "manifest.json";
const CHUNK = Buffer.allocUnsafe(2 ** 20);

/**
 * What a file was when it was unpacked. It is named after its entry's offset in the wheel, so no name that a wheel
 * chooses is ever a path here.
 */
type Unpacked = [sha256: string, size: number, modified: number, mode: number];
type Manifest = Record<number, Unpacked>;

export interface Unpacking {
  wheel: string;
  folder: string;
  /** Where it is until it is whole. If it never is, the caller removes that. */
  temporary: string;
}

export interface Placing {
  folder: string;
  /** Their folders need not exist. */
  files: { offset: number; destination: string }[];
  mayLink: boolean;
}

export async function unpack(
  { wheel, folder, temporary }: Unpacking,
  goOn?: () => Promise<void> | undefined,
): Promise<void> {
  fs.mkdirSync(temporary, { recursive: true });
  const manifest: Manifest = {};
  await withFileSource(wheel, async (source) => {
    for (const entry of (await readWheelDirectory(source)).values()) {
      manifest[entry.offset] = await unpackEntry(source, entry, `${temporary}${path.sep}${entry.offset}`);
      await goOn?.();
    }
  });
  const text = JSON.stringify(manifest);
  fs.writeFileSync(path.join(temporary, MANIFEST), `${digestOf(text)}\n${text}`);
  fs.renameSync(temporary, folder);
}

async function unpackEntry(source: ByteSource, entry: ZipEntry, file: string): Promise<Unpacked> {
  const hash = createHash("sha256");
  const descriptor = fs.openSync(file, "wx", isExecutable(entry) ? 0o777 : 0o666);
  try {
    if (isExecutable(entry)) grant(descriptor, GRANTED.executable);
    for await (const chunk of streamEntry(source, entry)) {
      hash.update(chunk);
      for (let at = 0; at < chunk.length; ) at += fs.writeSync(descriptor, chunk, at);
    }
  } finally {
    fs.closeSync(descriptor);
  }
  const { size, mtimeMs, mode } = fs.statSync(file);
  return [hash.digest("base64url"), size, mtimeMs, mode];
}

/** Gives the sha256 of each file, or null for one that was not as it should be, and so was not placed. */
export function place({ folder, files, mayLink }: Placing): (string | null)[] {
  const manifest = readManifest(folder);
  const made = new Set<string>();
  let owner: fs.Stats | undefined;
  const digests = files.map(({ offset, destination }) => {
    const unpacked = manifest?.[offset];
    if (!unpacked) return null;
    const parent = destination.slice(0, destination.lastIndexOf(path.sep));
    if (!made.has(parent)) attempt(() => fs.mkdirSync(parent, { recursive: true }));
    made.add(parent);
    // A file that is written here would have the owner and group of the folder that has just been made.
    owner ??= attempt(() => fs.statSync(parent));
    const file = `${folder}${path.sep}${offset}`;
    const isPlaced =
      owner && ((mayLink && link(file, destination, unpacked, owner)) || copy(file, destination, unpacked, owner));
    return isPlaced ? unpacked[0] : null;
  });
  if (digests.includes(null)) attempt(() => fs.rmSync(folder, { recursive: true }));
  return digests;
}

/**
 * A file is linked into one environment at most, so that an edit there can reach no other. If that environment has
 * gone, an edit that was made in it shows in the file's size, time or mode.
 */
function link(file: string, destination: string, [, size, modified, mode]: Unpacked, owner: fs.Stats): boolean {
  try {
    // Windows may refuse to take a link away again while another environment runs the file.
    if (process.platform === "win32" && fs.lstatSync(file).nlink > 1) return false;
    fs.linkSync(file, destination);
  } catch {
    return false;
  }
  // Asked afterwards, so that two installs at once cannot both be the only one.
  const stats = fs.lstatSync(destination);
  const isOnlyOurs = stats.nlink === 2 && stats.uid === owner.uid && stats.gid === owner.gid;
  if (isOnlyOurs && stats.size === size && stats.mtimeMs === modified && stats.mode === mode) return true;
  fs.unlinkSync(destination);
  return false;
}

/** A clone where the file system has those. The original may be in use, and being edited, so the copy is hashed. */
function copy(file: string, destination: string, [sha256, , , mode]: Unpacked, owner: fs.Stats): boolean {
  const isSound = attempt(() => {
    fs.copyFileSync(file, destination, fs.constants.COPYFILE_FICLONE | fs.constants.COPYFILE_EXCL);
    const descriptor = fs.openSync(destination, "r");
    try {
      const hash = createHash("sha256");
      for (let length = CHUNK.length; length > 0; hash.update(CHUNK.subarray(0, length)))
        length = fs.readSync(descriptor, CHUNK);
      const stats = fs.fstatSync(descriptor);
      // Some releases of Node give a copy the original's owner and group.
      if (stats.uid !== owner.uid || stats.gid !== owner.gid) fs.fchownSync(descriptor, owner.uid, owner.gid);
      return stats.mode === mode && hash.digest("base64url") === sha256;
    } finally {
      fs.closeSync(descriptor);
    }
  });
  if (!isSound) attempt(() => fs.rmSync(destination));
  return Boolean(isSound);
}

function digestOf(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}

function readManifest(folder: string): Manifest | undefined {
  const [digest, text = ""] = attempt(() => fs.readFileSync(path.join(folder, MANIFEST), "utf8"))?.split("\n") ?? [];
  return digest === digestOf(text) ? JSON.parse(text) : undefined;
}
