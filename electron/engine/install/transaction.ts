import { lstatSync } from "node:fs";
import { mkdir, readdir, rmdir } from "node:fs/promises";
import path from "node:path";
import { UnknotError } from "../../../shared/errors";
import { describeError, ifExists, isInside, missingFolders, renamePatiently } from "../system/files";
import { pauseIfDue } from "../system/tasks";

type Step = { kind: "move"; from: string; to: string } | { kind: "mkdir"; folder: string };

/** Changes an environment by renames alone. Nothing is deleted or overwritten, so every step can be taken back. */
export class Transaction {
  private readonly steps: Step[] = [];
  private readonly knownFolders = new Set<string>();

  /** `backupFolder` is an empty folder on the environment's own disk. */
  constructor(private readonly backupFolder: string) {}

  /** Takes these away, and then the folders that this leaves empty, up to but not including the `roots`. */
  async remove(paths: readonly string[], roots: readonly string[]): Promise<void> {
    const parents = new Set<string>();
    for (const each of paths) {
      await this.setAside(each);
      parents.add(path.dirname(each));
    }
    const mayGo = (folder: string): boolean =>
      roots.some((root) => isInside(root, folder)) && !roots.some((root) => path.relative(root, folder) === "");
    for (let folder of parents) {
      for (; mayGo(folder) && (await ifExists(readdir(folder)))?.length === 0; folder = path.dirname(folder)) {
        await this.setAside(folder);
      }
    }
  }

  async place(staged: string, destination: string): Promise<void> {
    const parent = path.dirname(destination);
    if (!this.knownFolders.has(parent)) {
      for (const folder of await missingFolders(parent)) {
        await mkdir(folder);
        this.steps.push({ kind: "mkdir", folder });
      }
      this.knownFolders.add(parent);
    }
    const existing = lstatSync(destination, { throwIfNoEntry: false });
    if (existing?.isDirectory())
      throw new UnknotError(`${destination} is a folder, and a wheel has a file of that name`);
    if (existing) await this.setAside(destination);
    await this.move(staged, destination);
  }

  /** Takes back every step that it can, and returns what went wrong with the others. */
  async rollBack(): Promise<string[]> {
    const failures: string[] = [];
    for (const step of this.steps.splice(0).reverse()) {
      const undo = step.kind === "move" ? renamePatiently(step.to, step.from) : rmdir(step.folder);
      await undo.catch((error) => failures.push(describeError(error)));
    }
    return failures;
  }

  private setAside(location: string): Promise<void> {
    return this.move(
      location,
      path.join(this.backupFolder, `${this.steps.length}-${path.basename(location).slice(-64)}`),
    );
  }

  private async move(from: string, to: string): Promise<void> {
    await renamePatiently(from, to);
    this.steps.push({ kind: "move", from, to });
    await pauseIfDue();
  }
}
