// The folder in which Unknot keeps an environment's lock, journal and history. It moves and goes with the environment.

import { existsSync, readdirSync } from "node:fs";
import path from "node:path";
import { UnknotError } from "../../../shared/errors";
import { attempt, relativeName, UNTIDY_SEGMENT } from "../system";
import type { Step } from "./journal";

export const STORE_NAME = ".unknot";
export const TICKET_PREFIX = "lock-";
export const JOURNAL = "journal.jsonl";
export const STAGING = "new";
/** A transaction whose folder has this file is committed. */
export const ENTRY = "entry.json";

export interface Store {
  /** All that a transaction changes is below this folder. */
  root: string;
  folder: string;
  /** For a rollback: what other tools have put below the root since the steps of this transaction's folder. */
  findLaterWork(steps: readonly Step[], transactionFolder: string): LaterWork;
  /** For a rollback: removes the virtual environment that was created at the root, which no rename can undo. */
  removeVenv(): Promise<void>;
}

/** What a rollback leaves alone. */
export interface LaterWork {
  projects: Set<string>;
  /** By `pathKey`. */
  files: Set<string>;
}

/** Undefined if there is no store, or it may not be read. */
export function namesIn({ folder }: Store): string[] | undefined {
  return attempt(() => readdirSync(folder));
}

export interface TransactionFolder {
  id: number;
  path: string;
  /** "begun": the environment may have been touched. "idle": it has not been, or has been put back. */
  state: "committed" | "begun" | "idle";
}

/** Oldest first. */
export function transactionFolders(store: Store): TransactionFolder[] {
  const folders = (namesIn(store) ?? []).filter((name) => /^\d+-\w+$/.test(name));
  return folders
    .map((name): TransactionFolder => {
      const folder = path.join(store.folder, name);
      const has = (file: string): boolean => existsSync(path.join(folder, file));
      return {
        id: Number.parseInt(name, 10),
        path: folder,
        state: has(ENTRY) ? "committed" : has(JOURNAL) ? "begun" : "idle",
      };
    })
    .sort((a, b) => a.id - b.id);
}

/** Whether another Unknot is changing the environment, or was interrupted while it did. */
export function needsRecovery(store: Store): boolean {
  const names = namesIn(store);
  return (
    names !== undefined &&
    (names.length === 0 ||
      names.some((name) => name.startsWith(TICKET_PREFIX)) ||
      transactionFolders(store).some((each) => each.state !== "committed" || existsSync(path.join(each.path, STAGING))))
  );
}

/** Stored paths are relative and have forward slashes, so that they hold when the environment is moved. */
export function toStored(root: string, location: string): string {
  const stored = relativeName(root, location);
  if (!isStoredPath(stored)) throw new UnknotError(`${location} is outside ${root}`);
  return stored;
}

export function isStoredPath(text: string): boolean {
  return !path.isAbsolute(text) && !UNTIDY_SEGMENT.test(text);
}
