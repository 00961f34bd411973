import { randomBytes } from "node:crypto";
import { mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import path from "node:path";
import { getOrCreate, present } from "../../../shared/collections";
import { isCancellation, UnknotError } from "../../../shared/errors";
import type { CallOptions } from "../../../shared/protocol/api";
import { compareText } from "../../../shared/text";
import { attempt, describeError, entryAt, errorCode, listTree, missingFolders, pathKey, pauseIfDue } from "../system";
import { adoptGroup } from "./groups";
import { type Former, historyLimit, type Summary, writeEntry } from "./history";
import { Journal, type Step } from "./journal";
import { acquireLock, type Lock, LockLost } from "./lock";
import { recoverLocked, tidy } from "./recovery";
import { takeStep } from "./steps";
import { JOURNAL, STAGING, type Store, toStored, transactionFolders } from "./store";

export interface PlacingRules {
  /** Whether files may be written through this link to a folder. */
  mayFollow(link: string): boolean;
  goesLast: RegExp;
}

/** Changes a folder by journalled renames. Nothing is deleted or overwritten, so every step can be taken back. */
export class Transaction {
  private readonly folder: string;
  private readonly journal: Journal;
  private readonly former: Former = new Map();
  private serial = 0;
  private keptBytes = 0;

  constructor(
    private readonly store: Store,
    private readonly lock: Lock,
    private readonly signal?: AbortSignal,
  ) {
    const committed = transactionFolders(store).filter(({ state }) => state === "committed");
    const id = (committed.at(-1)?.id ?? 0) + 1;
    // The suffix keeps a process that was taken for dead out of its successor's folder.
    this.folder = path.join(store.folder, `${id}-${randomBytes(3).toString("hex")}`);
    this.journal = new Journal(this.folder);
    mkdirSync(path.join(this.folder, "old"), { recursive: true });
  }

  /** A new folder that stands for the root. `place` moves what is in it to the same places there. */
  newMirror(): string {
    const mirror = path.join(this.folder, STAGING, String(this.serial++));
    mkdirSync(mirror, { recursive: true });
    return mirror;
  }

  willMakeVenv(): void {
    this.journal.write([{ kind: "venv" }]);
  }

  /** For a folder that cannot be staged. A rollback removes it; an undo leaves it, as it may hold work by then. */
  async willMake(folder: string): Promise<void> {
    const made = await missingFolders(folder);
    this.journal.write(
      made.map((each) => ({ kind: "make", path: toStored(this.store.root, each), isShared: each !== folder })),
    );
  }

  /** Records what some folders hold now, so that a rollback can tell what others have added since. */
  noteContents(contents: readonly (readonly [folder: string, names: string[]])[]): void {
    const { root } = this.store;
    const stored = (folder: string): string => (folder === root ? "" : toStored(root, folder));
    this.journal.write(contents.map(([folder, infos]) => ({ kind: "site", path: stored(folder), infos })));
  }

  /** Takes away the files, each given with its project, and then each of the folders that has nothing else in it. */
  async remove(files: ReadonlyMap<string, string | undefined>, folders: Iterable<string>): Promise<void> {
    const steps: Step[] = [];
    const gone = new Map<string, number[]>();
    const take = (location: string, project?: string): void => {
      // Where case does not count, one file may be listed in two spellings.
      const inode = entryAt(location)?.ino ?? 0;
      const twins = getOrCreate(gone, pathKey(location), () => []);
      if (!twins.includes(inode)) steps.push(...this.taking(location, project));
      twins.push(inode);
    };
    for (const [file, project] of files) take(file, project);
    for (const folder of [...folders].sort((a, b) => b.length - a.length)) {
      const isEmptied = (): boolean => readdirSync(folder).every((name) => gone.has(pathKey(path.join(folder, name))));
      if (entryAt(folder)?.isDirectory() && isEmptied()) take(folder);
    }
    await this.run(steps);
  }

  /** Moves a mirror's content into the root, a new folder as a whole. Unless `isUndoable`, history will not know of it. */
  async place(mirror: string, { mayFollow, goesLast }: PlacingRules, isUndoable = true): Promise<void> {
    const groups: Step[][] = [];
    const visit = (relative: string): void => {
      const entries = readdirSync(path.join(mirror, relative), { withFileTypes: true });
      for (const entry of entries.sort((a, b) => compareText(a.name, b.name))) {
        const name = path.join(relative, entry.name);
        const [staged, location] = [path.join(mirror, name), path.join(this.store.root, name)];
        const existing = entryAt(location);
        if (existing && entry.isDirectory()) {
          if (!attempt(() => statSync(location))?.isDirectory())
            throw new UnknotError(`${location} is a file, and a package has a folder of that name`);
          if (existing.isSymbolicLink() && !mayFollow(location))
            throw new UnknotError(
              `${location} is a link that leads out of the environment, and a package has files there`,
            );
          visit(name);
          continue;
        }
        if (existing?.isDirectory())
          throw new UnknotError(`${location} is a folder, and a package has a file of that name`);
        adoptGroup(staged, path.dirname(location));
        groups.push([...this.taking(location), this.putting(staged, location, isUndoable)]);
      }
    };
    visit("");
    const lateness = (steps: Step[]): number =>
      Number(steps.some((step) => "path" in step && goesLast.test(step.path)));
    await this.run(groups.sort((a, b) => lateness(a) - lateness(b)).flat());
  }

  /** Without a summary, history keeps nothing of it. */
  async commit(summary?: Summary): Promise<void> {
    this.throwIfStopped();
    if (summary) await writeEntry(this.folder, summary, this.former, this.keptBytes);
    else rmSync(path.join(this.folder, JOURNAL), { force: true, maxRetries: 3 });
  }

  private taking(location: string, project?: string): Step[] {
    const stats = entryAt(location);
    if (!stats) return [];
    const stored = toStored(this.store.root, location);
    const kept = `old/${this.serial++}`;
    if (!this.former.has(stored)) this.former.set(stored, kept);
    if (!stats.isDirectory()) this.keptBytes += stats.size;
    return [{ kind: "take", path: stored, kept, project }];
  }

  private putting(staged: string, location: string, isUndoable: boolean): Step {
    const stored = toStored(this.store.root, location);
    const { files, folders } = listTree(staged);
    for (const each of isUndoable ? [...folders, ...files] : []) {
      const arriving = stored + each.slice(staged.length).replaceAll(path.sep, "/");
      if (!this.former.has(arriving)) this.former.set(arriving, null);
    }
    return { kind: "put", path: stored, staged: toStored(this.folder, staged) };
  }

  private async run(steps: readonly Step[]): Promise<void> {
    if (steps.length === 0) return;
    this.throwIfStopped();
    this.journal.write(steps);
    for (const step of steps) {
      await pauseIfDue();
      this.throwIfStopped();
      await takeStep(step, this.store, this.folder);
    }
  }

  private throwIfStopped(): void {
    this.signal?.throwIfAborted();
    this.lock.requireHeld();
  }
}

/** Runs `work` under the store's lock, after whatever was interrupted there has been rolled back. */
export async function withLock<T>(store: Store, call: CallOptions, work: (lock: Lock) => Promise<T>): Promise<T> {
  // Throws for an invalid UNKNOT_HISTORY_MB, before anything has changed.
  historyLimit();
  const lock = await acquireLock(store, call).then(present, (error: unknown) => {
    throw isCancellation(error) ? error : new UnknotError(`cannot write to ${store.root}: ${describeError(error)}`);
  });
  try {
    await recoverLocked(store, lock, call);
    return await work(lock);
  } finally {
    lock.release();
  }
}

/** All of `work` or none of it. What it returns goes into history. */
export function transact(
  store: Store,
  call: CallOptions,
  work: (transaction: Transaction) => Promise<Summary | undefined>,
): Promise<void> {
  return withLock(store, call, async (lock) => {
    try {
      const transaction = new Transaction(store, lock, call.signal);
      await transaction.commit(await work(transaction));
    } catch (error) {
      await tidy(store, lock).catch((failure: unknown) =>
        Promise.reject(failure instanceof LockLost ? failure : stuck(store, error, failure)),
      );
      const isOfTheSystem = errorCode(error) !== undefined && !isCancellation(error);
      throw isOfTheSystem ? new UnknotError(`${describeError(error)}. Nothing in ${store.root} has changed`) : error;
    }
    await tidy(store, lock).catch(() => {});
  });
}

function stuck({ root }: Store, error: unknown, failure: unknown): UnknotError {
  return new UnknotError(
    `the change failed (${describeError(error)}), and rolling it back did too (${describeError(failure)}). Nothing is lost: Unknot finishes the rollback when it next opens ${root}`,
  );
}
