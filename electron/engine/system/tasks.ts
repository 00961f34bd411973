import { setMaxListeners } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import pLimit from "p-limit";
import { getOrCreate } from "../../../shared/collections";

/** Runs `work` with a signal that fires when the outer one does, and when the work ends, to stop its stragglers. */
export async function withScope<T>(
  outer: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  outer?.throwIfAborted();
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const abort = (): void => controller.abort(outer?.reason);
  outer?.addEventListener("abort", abort);
  try {
    return await work(controller.signal);
  } finally {
    outer?.removeEventListener("abort", abort);
    controller.abort();
  }
}

const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/** Returns what ends the listening. A signal's own list is searched at each change, and may be thousands long. */
export function whenAborted(signal: AbortSignal, listener: () => void): () => void {
  const all = getOrCreate(listeners, signal, () => {
    const fresh = new Set<() => void>();
    signal.addEventListener("abort", () => {
      for (const each of fresh) each();
    });
    return fresh;
  });
  all.add(listener);
  return () => all.delete(listener);
}

/** A parallel map. After a failure it stops the other tasks and waits for them, so that cleaning up is safe. */
export async function mapConcurrently<T, R>(
  items: readonly T[],
  { concurrency, signal: outer }: { concurrency: number; signal?: AbortSignal },
  work: (item: T, signal: AbortSignal) => Promise<R>,
): Promise<R[]> {
  const limit = pLimit(concurrency);
  let tasks: Promise<R>[] = [];
  try {
    return await withScope(outer, (signal) => {
      tasks = items.map((item) =>
        limit(() => {
          signal.throwIfAborted();
          return work(item, signal);
        }),
      );
      return Promise.all(tasks);
    });
  } finally {
    await Promise.allSettled(tasks);
  }
}

/** The result of `work`, or undefined if it takes longer than this. The work is not stopped. */
export function orAfter<T>(milliseconds: number, work: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(resolve, Math.max(0, milliseconds), undefined);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

const PAUSE_EVERY_MS = 40;
let lastPause = 0;

/** Work that never waits calls this often, and awaits any answer, so that a cancellation can be heard. */
export function pauseIfDue(): Promise<void> | undefined {
  if (performance.now() - lastPause < PAUSE_EVERY_MS) return undefined;
  lastPause = performance.now();
  return nextTurn();
}
