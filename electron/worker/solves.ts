// Solves for the page, and tells it how far that has got.

import type { BuildQuestion } from "../../shared/errors";
import type { Resolution, Traffic } from "../../shared/model";
import type { CallOptions, Solved } from "../../shared/protocol/api";
import type { Params } from "../../shared/protocol/schemas";
import {
  DEFAULT_FIX_BUDGET_MS,
  linesOf,
  Meter,
  type OpenProject,
  resolveAsLocked,
  resolveProject,
} from "../engine/operations";
import { concealAll } from "../engine/system";

export const MAX_TRACE_STEPS = 25_000;
const PROGRESS_EVERY_MS = 100;
/** A large resolution takes the page a while to read, and fixes can improve many times a second. */
const PARTIAL_EVERY_MS = 400;

export async function solveForPage(
  project: OpenProject,
  { trace, lockFirst }: Pick<Params["resolve"], "trace" | "lockFirst">,
  { signal, onProgress, onPartial }: CallOptions<Solved>,
): Promise<Solved> {
  const { traffic } = project.engine.client.http;
  const before = { ...traffic };
  const used = (): Traffic => ({ requests: traffic.requests - before.requests, bytes: traffic.bytes - before.bytes });
  const unbuilt = new Map<string, BuildQuestion>();
  const toSolved = (resolution: Resolution): Solved => ({
    resolution: concealAll(resolution),
    ...linesOf(project),
    traffic: used(),
    unbuilt: [...unbuilt.values()],
  });

  const asLocked = lockFirst && (await resolveAsLocked(project, { signal }));
  if (asLocked) {
    onPartial?.({ ...toSolved(asLocked), isProvisional: true });
    // The next solve would take the processor from the page while that draws.
    await new Promise((resolve) => setTimeout(resolve, Math.min(10 + asLocked.packages.length / 2, 500)));
  }

  let step = { picked: 0, current: "" };
  let isAtSource = false;
  let isSolved = project.environment !== undefined;
  let unsent: Resolution | undefined;
  let sentAt = -Infinity;
  const sendPartial = (): void => {
    if (!unsent || performance.now() - sentAt < PARTIAL_EVERY_MS) return;
    onPartial?.(toSolved(unsent));
    [unsent, sentAt] = [undefined, performance.now()];
  };
  const meter = new Meter();
  // On a timer, so that the page hears what is awaited even while the solver stands still.
  const timer = setInterval(() => {
    const reading = { ...used(), fetching: [...meter.awaited].slice(0, 3), wheelBytes: meter.wheelBytes };
    if (!isSolved && !isAtSource) onProgress?.({ phase: "resolve", ...step, reading });
    sendPartial();
  }, PROGRESS_EVERY_MS);
  const solving = resolveProject(project, {
    signal,
    trace,
    traceLimit: MAX_TRACE_STEPS,
    fixBudgetMs: DEFAULT_FIX_BUDGET_MS,
    allowsMissingHashes: true,
    onUnasked: (question) => unbuilt.set(question.subject, question),
    onProgress(progress) {
      isAtSource = progress.phase === "source";
      if (progress.phase === "resolve") step = progress;
      else onProgress?.(progress);
    },
    meter,
    onSolved() {
      isSolved = true;
    },
    onFixes(partial) {
      unsent = partial;
      sendPartial();
    },
  });
  return toSolved(await solving.finally(() => clearInterval(timer)));
}
