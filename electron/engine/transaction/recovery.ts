import { rmSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";
import { isCancellation, UnknotError } from "../../../shared/errors";
import type { CallOptions } from "../../../shared/protocol/api";
import { describeError } from "../system/files";
import { pauseIfDue } from "../system/tasks";
import { trimHistory } from "./history";
import { readJournal } from "./journal";
import { acquireLock } from "./lock";
import { revertStep } from "./steps";
import { JOURNAL, STAGING, type Store, transactionFolders } from "./store";

/** Rolls back what was begun and not committed, and clears away what is left. It needs the lock. */
export async function tidy(store: Store): Promise<{ rolledBack: boolean }> {
  let rolledBack = false;
  for (const { path: folder, state } of transactionFolders(store).reverse()) {
    if (state === "begun") {
      // Earlier steps count on the later ones being undone, so the first failure ends this attempt.
      for (const step of readJournal(folder).reverse()) {
        await revertStep(step, { root: store.root, folder });
        await pauseIfDue();
      }
      rolledBack = true;
    }
    rmSync(path.join(folder, JOURNAL), { force: true, maxRetries: 3 });
    // Windows lets a loaded library be renamed but not deleted. It does no harm here, and goes another time.
    await rm(state === "committed" ? path.join(folder, STAGING) : folder, { recursive: true, force: true }).catch(
      () => {},
    );
  }
  await trimHistory(store);
  return { rolledBack };
}

/** The same for whoever has just got the lock, and finds another's work unfinished. */
export async function recoverLocked(store: Store, { onProgress }: CallOptions): Promise<void> {
  const { rolledBack } = await tidy(store).catch((error: unknown) => Promise.reject(unrecovered(store, error)));
  if (rolledBack)
    onProgress?.({
      phase: "recovered",
      current: `A change to ${store.root} was interrupted, and has been rolled back.`,
    });
}

/** For a reader. It waits for another Unknot only while that one is changing files. */
export async function recover(store: Store, call: CallOptions): Promise<void> {
  const isMidway = (): boolean => transactionFolders(store).some(({ state }) => state === "begun");
  const lock = await acquireLock(store, call, isMidway).catch((error: unknown) => {
    if (isCancellation(error)) throw error;
    if (isMidway()) throw unrecovered(store, error);
    return undefined;
  });
  if (lock) await recoverLocked(store, call).finally(() => lock.release());
}

function unrecovered({ root }: Store, error: unknown): UnknotError {
  return new UnknotError(`an interrupted change to ${root} cannot be rolled back yet: ${describeError(error)}`);
}
