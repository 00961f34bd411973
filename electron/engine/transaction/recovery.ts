import { rmSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";
import { isCancellation, UnknotError } from "../../../shared/errors";
import type { CallOptions } from "../../../shared/protocol/api";
import { someOf } from "../../../shared/text";
import { attempt, describeError, pauseIfDue } from "../system";
import { historyLimit, trimHistory } from "./history";
import { readJournal } from "./journal";
import { acquireLock, type Lock } from "./lock";
import { revertStep } from "./steps";
import { JOURNAL, type LaterWork, STAGING, type Store, transactionFolders } from "./store";

/** Rolls back uncommitted transactions and removes leftovers. After a rollback, it returns what it left alone. */
export async function tidy(store: Store, lock: Lock): Promise<LaterWork | undefined> {
  let later: LaterWork | undefined;
  for (const { path: folder, state } of transactionFolders(store).reverse()) {
    lock.requireHeld();
    if (state === "begun") {
      const steps = readJournal(folder);
      later = store.findLaterWork(steps, folder);
      // Earlier steps count on the later ones being undone, so the first failure ends this attempt.
      for (const step of steps.reverse()) {
        await pauseIfDue();
        lock.requireHeld();
        await revertStep(step, store, folder, later);
      }
    }
    rmSync(path.join(folder, JOURNAL), { force: true, maxRetries: 3 });
    // Windows lets a loaded library be renamed but not deleted. It does no harm here, and goes another time.
    await rm(state === "committed" ? path.join(folder, STAGING) : folder, { recursive: true, force: true }).catch(
      () => {},
    );
  }
  // An invalid UNKNOT_HISTORY_MB is ignored here. `withLock` reports it before any change.
  const limit = attempt(historyLimit);
  if (limit) await trimHistory(store, limit);
  return later;
}

/** Runs `tidy` for a caller that has just got the lock, and reports any rollback to the user. */
export async function recoverLocked(store: Store, lock: Lock, { onProgress }: CallOptions): Promise<void> {
  const later = await tidy(store, lock).catch((error: unknown) => Promise.reject(unrecovered(store, error)));
  if (!later) return;
  const spared = later.projects.size
    ? ` Another tool has installed ${someOf([...later.projects])} since, which was left as it is; "unknot check" shows whether anything is missing.`
    : "";
  onProgress?.({
    phase: "recovered",
    current: `A change to ${store.root} was interrupted, and has been rolled back.${spared}`,
  });
}

/** Recovers a store before it is read. It waits for another Unknot only while that one is changing files. */
export async function recover(store: Store, call: CallOptions): Promise<void> {
  const isMidway = (): boolean => transactionFolders(store).some(({ state }) => state === "begun");
  const lock = await acquireLock(store, call, isMidway).catch((error: unknown) => {
    if (isCancellation(error)) throw error;
    if (isMidway()) throw unrecovered(store, error);
    return undefined;
  });
  if (lock) await recoverLocked(store, lock, call).finally(() => lock.release());
}

function unrecovered({ root, folder }: Store, error: unknown): UnknotError {
  return new UnknotError(
    `an interrupted change to ${root} cannot be rolled back yet: ${describeError(error)}. To give up on that and leave the files as they are, move ${folder} away`,
  );
}
