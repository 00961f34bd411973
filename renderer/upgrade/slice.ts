import { isCancellation } from "../../shared/errors";
import { type Fix, Graph, type Progress, withFix } from "../../shared/model";
import type { Planned } from "../../shared/protocol/api";
import { call } from "../backend/connection";
import { Runner } from "../backend/runner";
import { changeBetween } from "../preview/change";
import type { Slice } from "../store/state";
import { type Aim, goalsOf, type UpgradeOptions } from "./candidates";

/** What the user has asked of an upgrade. */
export interface Wishes {
  picks: ReadonlyMap<string, Aim>;
  options: UpgradeOptions;
  /** Those that the plan is made with. They become a part of the draft only along with it. */
  fixes: { fix: Fix; title: string }[];
}

export interface Planning {
  /** "stopping" waits for the best plan so far. */
  step: "running" | "stopping" | "done";
  progress?: Progress;
  planned?: Planned;
  failure?: unknown;
}

export interface UpgradeSlice {
  wishes: Wishes;
  /** Absent until the wishes as they stand have been taken up. */
  planning?: Planning;
  /** Without an aim, a package is unticked. */
  pick(changes: [name: string, aim?: Aim][]): void;
  wish(change: Partial<Wishes>): void;
  planUpgrade(): Promise<void>;
  stopPlanning(): void;
  dropPlan(): void;
  previewPlan(): void;
  applyPlan(): void;
}

export const NO_WISHES: Wishes = { picks: new Map(), options: {}, fixes: [] };

/** Lets the user tick a few in a row. */
const TICKING_MS = 200;

export const createUpgradeSlice: Slice<UpgradeSlice> = (set, get) => {
  const runner = new Runner();
  /** Tells a search that was stopped, whose answer still counts, from one that was replaced. */
  let current: AbortSignal | undefined;
  return {
    wishes: NO_WISHES,

    pick(changes) {
      const picks = new Map(get().wishes.picks);
      for (const [name, aim] of changes) {
        if (aim) picks.set(name, aim);
        else picks.delete(name);
      }
      get().wish({ picks });
    },

    wish(change) {
      const wishes = { ...get().wishes, ...change };
      const isEmpty = !goalsOf(wishes.picks, wishes.options);
      // The plan takes the place of the selected package.
      set({ wishes: isEmpty ? { ...wishes, fixes: [] } : wishes, selection: undefined });
    },

    async planUpgrade() {
      const { question, project, wishes } = get();
      const goals = goalsOf(wishes.picks, wishes.options);
      if (!question || !project || !goals) return;
      const signal = runner.start();
      current = signal;
      const update = (change: Partial<Planning>): void => {
        if (current === signal) set(({ planning }) => ({ planning: { step: "running", ...planning, ...change } }));
      };
      set({ planning: { step: "running" } });
      await new Promise((resolve) => setTimeout(resolve, TICKING_MS));
      try {
        const draft = wishes.fixes.reduce((each, { fix }) => withFix(each, project.files, fix), question.draft);
        const planned = await call(
          "upgrade",
          { ...question, draft, goals },
          { signal, onProgress: (progress) => update({ progress }), onPartial: (planned) => update({ planned }) },
        );
        update({ step: "done", planned });
        if (current === signal && get().preview?.isUpgrade) get().previewPlan();
      } catch (error) {
        update({ step: "done", failure: isCancellation(error) ? undefined : error });
      }
    },

    stopPlanning() {
      set(({ planning }) => ({ planning: { ...planning, step: "stopping" } }));
      runner.cancel();
    },

    dropPlan() {
      current = undefined;
      runner.cancel();
      set(({ preview }) => ({ planning: undefined, preview: preview?.isUpgrade ? undefined : preview }));
    },

    previewPlan() {
      const { graph, planning, endPreview, arrange } = get();
      if (!graph || !planning?.planned) return;
      const { upgrade, draft, advisories } = planning.planned;
      endPreview();
      const change = changeBetween(graph, new Graph(upgrade));
      set({ preview: { title: "the upgrade", isUpgrade: true, draft, change, advisories }, selection: undefined });
      arrange({ view: "graph" });
    },

    applyPlan() {
      const draft = get().planning?.planned?.draft;
      if (!draft) return;
      get().edit(draft);
      set(({ wishes }) => ({ wishes: { ...NO_WISHES, options: { ...wishes.options, toPython: undefined } } }));
      get().arrange({ view: "graph" });
    },
  };
};
