// A new file may take its group from its folder. A staged one was made in another folder, and a rename changes nothing.
import { chmodSync, lchownSync, type Stats, statSync } from "node:fs";
import path from "node:path";
import { attempt, listTree } from "../system";

const SETGID = 0o2000;

/** The group of what is made in a folder. Linux hands the folder's down only if it is setgid, and the BSDs always. */
function groupIn({ mode, gid }: Stats): number {
  return process.platform === "linux" && !(mode & SETGID) ? (process.getegid?.() ?? gid) : gid;
}

/** Whether new files and folders come out alike in both. One that does not exist yet has nothing of its own to give. */
export function givesSameGroup(a: string, b: string): boolean {
  const [one, other] = [a, b].map((folder) => statSync(folder, { throwIfNoEntry: false }));
  if (process.platform === "win32" || !one || !other) return true;
  return groupIn(one) === groupIn(other) && (one.mode & SETGID) === (other.mode & SETGID);
}

/** Gives a staged file or tree the group, and its folders the setgid bit, that it would have if made in `home`. */
export function adoptGroup(staged: string, home: string): void {
  if (givesSameGroup(path.dirname(staged), home)) return;
  const to = statSync(home);
  const { files, folders } = listTree(staged);
  // Only a member of the group may do this, and the files serve without it.
  for (const each of [...folders, ...files]) attempt(() => lchownSync(each, -1, groupIn(to)));
  for (const folder of process.platform === "linux" ? folders : [])
    attempt(() => chmodSync(folder, (statSync(folder).mode & ~SETGID) | (to.mode & SETGID)));
}
