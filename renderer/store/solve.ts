import { isCancellation, messageOf } from "../../shared/errors";
import { type AdvisoryReport, Graph, isSame, type Progress } from "../../shared/model";
import type { Results, Solved } from "../../shared/protocol/api";
import type { Draft, Question } from "../../shared/protocol/schemas";
import { call } from "../backend/connection";
import { Runner } from "../backend/runner";
import { type Change, changeBetween } from "../preview/change";
import { NOTHING_READ } from "../verify/slice";
import type { Slice } from "./state";
import { currentConflict } from "./view";

export type SolveStatus =
  | { kind: "idle" }
  | { kind: "running" }
  /** The conflicts are on show, and fixes for them are still coming in. */
  | { kind: "fixing" }
  | { kind: "cancelled" }
  | { kind: "failed"; error: unknown };

/** A draft that is drawn without having been applied. */
export interface Preview {
  title: string;
  /** An upgrade has none until it is applied. */
  draft?: Draft;
  isUpgrade?: boolean;
  /** For a fix, the key of its evidence. */
  subject?: string;
  /** Absent until it has been solved. */
  change?: Change;
  advisories?: AdvisoryReport;
}

export interface SolveSlice {
  status: SolveStatus;
  progress?: Progress;
  /** The last answer. It stays on show while the next is worked out, and if that fails. */
  solved?: Solved;
  /** What the draft asks for, if its solve has failed. */
  unsolved?: Results["inputs"];
  /** One for each solve. Fixes come later, and are only in `solved`. */
  graph?: Graph;
  /** What was solved, for asking more about it. */
  question?: Question;
  /** What the last edit did. */
  change?: Change;
  preview?: Preview;
  solve(): Promise<void>;
  cancelSolve(): void;
  /** Lets questions about an environment use the index. */
  lookUp(): void;
  startPreview(title: string, draft: Draft, subject?: string): Promise<void>;
  endPreview(): void;
  dismissChange(): void;
}

export const NO_RESULT = {
  ...NOTHING_READ,
  solved: undefined,
  unsolved: undefined,
  graph: undefined,
  question: undefined,
  change: undefined,
  preview: undefined,
};

export const createSolveSlice: Slice<SolveSlice> = (set, get) => {
  const running = new Runner();
  const previewing = new Runner();
  return {
    status: { kind: "idle" },

    async solve() {
      running.cancel();
      previewing.cancel();
      const { project, offline, preview } = get();
      if (!project) return;
      const signal = running.start();
      const document = { source: project.source, draft: project.draft, offline };
      set({ status: { kind: "running" }, progress: undefined, preview: undefined });
      // What was previewed is on show already, and must not flick back while it is solved again.
      if (preview?.change && isSame(preview.draft, project.draft)) set({ preview });

      let isFirst = true;
      const show = (kind: "fixing" | "idle") => (solved: Solved) => {
        if (signal.aborted) return;
        const state = get();
        const graph = isFirst ? new Graph(solved.resolution) : undefined;
        const fresh = graph && {
          ...NOTHING_READ,
          graph,
          question: { ...document, lookUp: state.question?.lookUp },
          // The lock as it is written is only a stand-in, and its being replaced is no edit.
          change: state.solved?.isProvisional
            ? undefined
            : state.graph && changeBetween(state.graph, graph, currentConflict(state)),
          preview: undefined,
        };
        isFirst = Boolean(solved.isProvisional);
        set({ status: { kind: isFirst ? "running" : kind }, solved, unsolved: undefined, ...fresh });
        if (graph) performance.mark("result");
      };
      try {
        const onProgress = (progress: Progress): void => {
          if (!signal.aborted) set({ progress });
        };
        show("idle")(
          await call(
            "resolve",
            { ...document, trace: false, lockFirst: !get().graph },
            { signal, onProgress, onPartial: show("fixing") },
          ),
        );
      } catch (error) {
        if (signal.aborted || isCancellation(error)) return;
        set({ status: { kind: "failed", error }, preview: undefined });
        // If the inputs themselves are at fault, the failure has said so.
        const unsolved = await call("inputs", document, { signal }).catch(() => undefined);
        if (!signal.aborted) set({ unsolved });
      }
    },

    cancelSolve() {
      running.cancel();
      get().endPreview();
      set(({ status }) => ({ status: { kind: status.kind === "fixing" ? "idle" : "cancelled" } }));
    },

    lookUp: () => set(({ question }) => ({ question: question && { ...question, lookUp: true } })),

    async startPreview(title, draft, subject) {
      const signal = previewing.start();
      const state = get();
      const { question, graph } = state;
      if (!question || !graph) return;
      const preview = { title, draft, subject };
      set({ preview });
      state.arrange({ view: "graph" });
      try {
        const document = { source: question.source, offline: question.offline, draft };
        const after = await call("preview", document, { signal });
        if (signal.aborted) return;
        const drawn = { ...preview, change: changeBetween(graph, new Graph(after), currentConflict(state)) };
        set({ preview: drawn });
        if (!state.advised?.report) return;
        const { report } = await call("advisories", document, { signal });
        if (!signal.aborted) set({ preview: { ...drawn, advisories: report } });
      } catch (error) {
        if (!signal.aborted) set({ preview: undefined, notice: { text: messageOf(error), isError: true } });
      }
    },

    endPreview() {
      previewing.cancel();
      set({ preview: undefined });
    },
    dismissChange: () => set({ change: undefined }),
  };
};
