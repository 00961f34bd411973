// Runs packages' code under guard.py, so that no process outlives its time limit, the trial or Unknot.
import * as z from "zod";
import { UnknotError } from "../../../../shared/errors";
import { attempt, causeOf, startProgram, whenAborted } from "../../system";
import { BARE_PYTHON, type Scratch } from "./scratch";

export interface GuardedRun {
  cwd: string;
  env: Record<string, string | undefined>;
  limitSeconds: number;
  signal: AbortSignal;
  /** Gets both of its streams. If it returns true, the time limit starts anew. */
  onOutput(text: string): boolean;
}

export interface Ending {
  /** Minus the number of the signal, if one ended it. Null if it was stopped. */
  code: number | null;
  timedOut: boolean;
}

const fateSchema = z.object({ code: z.number().nullable().default(null), unstarted: z.string().optional() });

/** A daemon that got away may hold the output open for good. */
const LINGER_MS = 1000;
/** With a longer delay, a timer fires at once. */
const MAX_DELAY_MS = 2 ** 31 - 1;

export async function runGuarded(
  { python, scripts }: Scratch,
  words: readonly string[],
  { cwd, env, limitSeconds, signal, onOutput }: GuardedRun,
): Promise<Ending> {
  signal.throwIfAborted();
  // In a session of its own, it survives a kill of Unknot's group. On Windows it dies with Unknot, and its job with it.
  const detached = process.platform !== "win32";
  const options = { cwd, env, detached, windowsHide: true };
  const guard = startProgram(python, [...BARE_PYTHON, scripts.guard, ...words], options);
  const stop = (): unknown => guard.stdin?.destroy();
  let timedOut = false;
  const timer = setTimeout(
    () => {
      timedOut = true;
      stop();
    },
    Math.min(limitSeconds * 1000, MAX_DELAY_MS),
  );
  const stopListening = whenAborted(signal, stop);
  let said = "";
  guard.stdin?.on("error", () => {});
  guard.stdout?.setEncoding("utf8").on("data", (text: string) => {
    said += text;
  });
  guard.stderr?.setEncoding("utf8").on("data", (text: string) => {
    if (onOutput(text) && !timedOut) timer.refresh();
  });
  try {
    await new Promise((resolve, reject) => {
      guard
        .on("error", (error) => reject(new UnknotError(`${python} could not be started: ${causeOf(error)}`)))
        .on("exit", () => setTimeout(() => guard.stderr?.destroy(), LINGER_MS).unref())
        .on("close", resolve);
    });
  } finally {
    clearTimeout(timer);
    stopListening();
    stop();
  }
  signal.throwIfAborted();
  const { code = null, unstarted } = attempt(() => fateSchema.parse(JSON.parse(said))) ?? {};
  if (unstarted) throw new UnknotError(`${words[0]} could not be started: ${unstarted}`);
  return { code, timedOut: timedOut && code === null };
}
