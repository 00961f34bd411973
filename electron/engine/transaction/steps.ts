// Taking a step, and taking it back. Whether a step was taken shows in the transaction's own folder, and taking it
// back erases that sign. So a rollback can be stopped anywhere and run again.
import { mkdirSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";
import { removeUnusedVenv } from "../python/venv";
import { copyTree, entryAt, errorCode, renamePatiently } from "../system/files";
import type { Step } from "./journal";

export interface Place {
  root: string;
  /** The transaction's. */
  folder: string;
}

const remove = (location: string): Promise<void> => rm(location, { recursive: true, force: true, maxRetries: 3 });

/** False if they are on different disks. To an overlay file system, so is a folder of a container's image. */
function tryRename(from: string, to: string): Promise<boolean> {
  return renamePatiently(from, to).then(
    () => true,
    (error: unknown) => (errorCode(error) === "EXDEV" ? false : Promise.reject(error)),
  );
}

export async function takeStep(step: Step, { root, folder }: Place): Promise<void> {
  if (step.kind === "take") {
    const [location, kept] = [path.join(root, step.path), path.join(folder, step.kept)];
    // Where case does not count, one file may be listed in two spellings.
    if (!entryAt(location) || (await tryRename(location, kept))) return;
    await copyTree(location, `${kept}.part`);
    await renamePatiently(`${kept}.part`, kept);
    await remove(location);
  } else if (step.kind === "put") {
    const [location, staged] = [path.join(root, step.path), path.join(folder, step.staged)];
    if (await tryRename(staged, location)) return;
    const leaving = path.join(folder, "crossing");
    await renamePatiently(staged, leaving);
    await copyTree(leaving, location);
    await remove(leaving);
  }
}

export async function revertStep(step: Step, { root, folder }: Place): Promise<void> {
  if (step.kind === "venv") return removeUnusedVenv(root);
  const location = path.join(root, step.path);
  if (step.kind === "make") return remove(location);
  if (step.kind === "put") {
    const staged = path.join(folder, step.staged);
    if (entryAt(staged) || (entryAt(location) && (await tryRename(location, staged)))) return;
    await remove(location);
    return writeFileSync(staged, "");
  }
  const kept = path.join(folder, step.kept);
  const backup = entryAt(kept);
  if (!backup) return;
  if (backup.isDirectory() && entryAt(location)?.isDirectory()) return remove(kept);
  mkdirSync(path.dirname(location), { recursive: true });
  if (await tryRename(kept, location)) return;
  await remove(location);
  await copyTree(kept, location);
  await remove(kept);
}
