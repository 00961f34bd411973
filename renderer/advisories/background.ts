// Looks up the advisories of each result, once it is on show and no solve is under way.
import type { Question } from "../../shared/protocol/schemas";
import { useStore } from "../store";

/** Lets the graph be drawn first, and lets quick edits pass with no question. */
const SETTLING_MS = 150;

export function adviseInBackground(): void {
  let asked: Question | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  useStore.subscribe(({ status, question: solved, readAdvisories, stopReadingAdvisories }) => {
    const question = status.kind === "idle" ? solved : undefined;
    if (question === asked) return;
    asked = question;
    clearTimeout(timer);
    stopReadingAdvisories();
    if (question) timer = setTimeout(readAdvisories, SETTLING_MS);
  });
}
