import type { Evidence, Fix, Progress, Verification } from "../../shared/model";
import type { TrialChoice } from "../../shared/protocol/schemas";
import { call } from "../backend/connection";
import { Runner } from "../backend/runner";
import type { Slice, State } from "../store/state";
import { isResolved } from "../store/view";

/** The answer about one rule or fix. With `isPartial`, its remedies are still being looked for. */
export interface Gathered {
  evidence?: Evidence;
  error?: string;
  isPartial?: boolean;
}

/** By `subjectKey`. */
export type GatheredEvidence = ReadonlyMap<string, Gathered>;

/** While "searching", the verdicts are on show and their remedies are not. */
export interface Verifying {
  step: "idle" | "reading" | "searching" | "running";
  progress?: Progress;
  failure?: unknown;
}

export interface VerifySlice {
  /** About the rules and fixes of the graph that is on show. */
  gathered: GatheredEvidence;
  /** Those that the table of conflicts shows, whose evidence is wanted first. */
  chosenFixes: readonly Fix[];
  /** Of the whole of that graph. */
  verification?: Verification;
  verifying: Verifying;
  /** Once the user has asked, each later result is read too, so that an edit does not hide a break. */
  keepsVerifying: boolean;
  /** Opens the dialog, and reads every package unless that has been done. */
  showVerification(): void;
  /** Reads every package. With `run`, which the user must have agreed to, it then runs them. */
  verify(run?: TrialChoice): Promise<void>;
  stopVerifying(): void;
  /** Stops at the user's wish, so a reading is not taken up again. */
  cancelVerify(): void;
}

export const NOTHING_READ: Pick<VerifySlice, "gathered" | "chosenFixes" | "verification"> = {
  chosenFixes: [],
  gathered: new Map(),
  verification: undefined,
};

/** An environment is verified as it is, whatever is wrong with it. */
export function canVerify(state: State): boolean {
  return isResolved(state) || (state.status.kind === "idle" && Boolean(state.graph?.isEnvironment));
}

export const createVerifySlice: Slice<VerifySlice> = (set, get) => {
  const runner = new Runner();
  return {
    ...NOTHING_READ,
    verifying: { step: "idle" },
    keepsVerifying: false,

    showVerification() {
      const { showDialog, verification, verifying, verify } = get();
      showDialog({ kind: "verify" });
      if (!verification && verifying.step === "idle") verify();
    },

    async verify(run) {
      const { question } = get();
      if (!question) return;
      const signal = runner.start();
      const step = run ? "running" : "reading";
      const update = (change: Partial<VerifySlice>): void => {
        if (!signal.aborted) set(change);
      };
      const onProgress = (progress: Progress): void => update({ verifying: { step, progress } });
      const onPartial = (verification: Verification): void =>
        update({ verification, verifying: { step: "searching" } });
      update({ verifying: { step }, keepsVerifying: true });
      await call("verify", { ...question, run }, { signal, onProgress, onPartial }).then(
        (verification) => update({ verification, verifying: { step: "idle" } }),
        (failure: unknown) => update({ verifying: { step: "idle", failure } }),
      );
    },

    stopVerifying() {
      runner.cancel();
      set({ verifying: { step: "idle" } });
    },

    cancelVerify() {
      if (get().verifying.step === "reading") set({ keepsVerifying: false });
      get().stopVerifying();
    },
  };
};
