import { isCancellation, messageOf } from "../../shared/errors";
import { Graph } from "../../shared/model/graph";
import type { Progress } from "../../shared/model/progress";
import type { Solved } from "../../shared/protocol/api";
import { call } from "../backend/connection";
import type { Slice } from "./state";

export type SolveStatus =
  | { kind: "idle" }
  | { kind: "running"; progress?: Progress }
  /** The conflicts are on show, and fixes for them are still coming in. */
  | { kind: "fixing" }
  | { kind: "cancelled" }
  | { kind: "failed"; message: string };

export interface SolveSlice {
  status: SolveStatus;
  /** The last answer. It stays on show while the next is worked out, and if that fails. */
  solved?: Solved;
  graph?: Graph;
  solve(): Promise<void>;
  cancelSolve(): void;
}

export const createSolveSlice: Slice<SolveSlice> = (set, get) => {
  let running: AbortController | undefined;
  return {
    status: { kind: "idle" },

    async solve() {
      running?.abort();
      const { project } = get();
      if (!project) return;
      running = new AbortController();
      const { signal } = running;
      set({ status: { kind: "running" } });
      try {
        const onProgress = (progress: Progress): void => {
          if (!signal.aborted && get().status.kind === "running") set({ status: { kind: "running", progress } });
        };
        const show = (kind: "fixing" | "idle") => (solved: Solved) => {
          if (!signal.aborted) set({ status: { kind }, solved, graph: new Graph(solved.resolution) });
        };
        const { source, draft } = project;
        show("idle")(await call("resolve", { source, draft }, { signal, onProgress, onPartial: show("fixing") }));
      } catch (error) {
        if (!signal.aborted && !isCancellation(error)) set({ status: { kind: "failed", message: messageOf(error) } });
      }
    },

    cancelSolve() {
      running?.abort();
      set(({ status }) => ({ status: { kind: status.kind === "fixing" ? "idle" : "cancelled" } }));
    },
  };
};
