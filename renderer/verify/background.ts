// Reads code for whatever is on show, and only while no solve is under way.
import { messageOf } from "../../shared/errors";
import type { EvidenceSubject, Question } from "../../shared/protocol/schemas";
import { call } from "../backend/connection";
import { useStore } from "../store";
import { canVerify, type Gathered } from "./slice";
import { subjectKey, subjectsOnShow } from "./subjects";

/** The questions about one result. Each is asked once, when the one before it has its verdict. */
class Round {
  private readonly controller = new AbortController();
  private awaited?: string;

  constructor(readonly question: Question) {}

  goOn(): void {
    const state = useStore.getState();
    if (this.awaited !== undefined && !state.gathered.has(this.awaited)) return;
    const next = subjectsOnShow(state).find((subject) => !state.gathered.has(subjectKey(subject)));
    if (next) this.ask(next);
  }

  cancel(): void {
    this.controller.abort();
  }

  private ask(subject: EvidenceSubject): void {
    const { signal } = this.controller;
    const key = subjectKey(subject);
    this.awaited = key;
    const record = (answer: Gathered): void => {
      if (!signal.aborted) useStore.setState(({ gathered }) => ({ gathered: new Map(gathered).set(key, answer) }));
    };
    call(
      "evidence",
      { ...this.question, subject },
      { signal, onPartial: (evidence) => record({ evidence, isPartial: true }) },
    ).then(
      (evidence) => record({ evidence }),
      // A search for remedies that fails does not take the verdict back.
      (error: unknown) =>
        record({ evidence: useStore.getState().gathered.get(key)?.evidence, error: messageOf(error) }),
    );
  }
}

export function readInBackground(): void {
  let round: Round | undefined;
  useStore.subscribe((state, before) => {
    const question = state.status.kind === "idle" ? state.question : undefined;
    const isNew = round?.question !== question;
    if (isNew) {
      round?.cancel();
      round = question && new Round(question);
      if (state.keepsVerifying && canVerify(state)) state.verify();
      else state.stopVerifying();
      if (state.verifying.step === "running") state.notify({ text: "The project changed, so the run was stopped." });
    }
    const isOther = state.conflictIndex !== before.conflictIndex || state.chosenFixes !== before.chosenFixes;
    if (isNew || isOther || state.gathered !== before.gathered) round?.goOn();
  });
}
