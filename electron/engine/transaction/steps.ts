// Taking a step, and taking it back. Whether a step was taken shows in the transaction's own folder, and taking it
// back erases that sign. So a rollback can be stopped anywhere and run again.
import { mkdirSync, statSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";
import { attempt, copyTree, entryAt, errorCode, listTree, pathKey, removeIfEmpty, renamePatiently } from "../system";
import type { Step } from "./journal";
import type { LaterWork, Store } from "./store";

const remove = (location: string): Promise<void> => rm(location, { recursive: true, force: true, maxRetries: 3 });

/** False if they are on different disks. To an overlay file system, so is a folder of a container's image. */
function tryRename(from: string, to: string): Promise<boolean> {
  return renamePatiently(from, to).then(
    () => true,
    (error: unknown) => (errorCode(error) === "EXDEV" ? false : Promise.reject(error)),
  );
}

/** `folder` is the transaction's own. */
export async function takeStep(step: Step, { root }: Store, folder: string): Promise<void> {
  if (step.kind === "take") {
    const [location, kept] = [path.join(root, step.path), path.join(folder, step.kept)];
    if (await tryRename(location, kept)) return;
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

export async function revertStep(step: Step, store: Store, folder: string, later: LaterWork): Promise<void> {
  if (step.kind === "venv") return store.removeVenv();
  const location = path.join(store.root, step.path);
  if (step.kind === "make") return step.isShared ? removeIfEmpty([location]) : remove(location);
  if (step.kind === "put") return revertPut(location, path.join(folder, step.staged), later);
  if (step.kind === "take" && !later.projects.has(step.project ?? ""))
    return revertTake(location, path.join(folder, step.kept), later);
}

function holdsLaterWork(location: string, { files }: LaterWork): boolean {
  return files.size > 0 && listTree(location).files.some((file) => files.has(pathKey(file)));
}

async function revertPut(location: string, staged: string, later: LaterWork): Promise<void> {
  if (entryAt(staged)) return;
  if (holdsLaterWork(location, later)) {
    const { files, folders } = listTree(location);
    for (const file of files) if (!later.files.has(pathKey(file))) await remove(file);
    removeIfEmpty(folders);
  } else if (entryAt(location) && (await tryRename(location, staged))) return;
  else await remove(location);
  mkdirSync(path.dirname(staged), { recursive: true });
  writeFileSync(staged, "");
}

async function revertTake(location: string, kept: string, later: LaterWork): Promise<void> {
  const backup = entryAt(kept);
  // A folder is taken only once it is empty, and may have been that of a project which is now another's.
  if (!backup || (backup.isDirectory() && later.projects.size > 0)) return;
  if (backup.isDirectory() && entryAt(location)?.isDirectory()) return remove(kept);
  const obstacle = obstacleTo(location, backup.isDirectory());
  if (holdsLaterWork(obstacle ?? location, later)) return;
  if (obstacle) await renamePatiently(obstacle, `${obstacle}.set-aside-${Date.now()}`);
  mkdirSync(path.dirname(location), { recursive: true });
  if (await tryRename(kept, location)) return;
  await remove(location);
  await copyTree(kept, location);
  await remove(kept);
}

/** What has appeared since and cannot be written over: a folder where a file was, or a file where a folder was. */
function obstacleTo(location: string, isFolder: boolean): string | undefined {
  if (!entryAt(location)) return obstacleTo(path.dirname(location), true);
  const isFolderNow = (isFolder ? attempt(() => statSync(location)) : entryAt(location))?.isDirectory() ?? false;
  return isFolderNow === isFolder ? undefined : location;
}
