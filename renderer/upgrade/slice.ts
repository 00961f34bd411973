import { isCancellation } from "../../shared/errors";
import { type Fix, Graph, type Progress, withFix } from "../../shared/model";
import type { Planned } from "../../shared/protocol/api";
import { call } from "../backend/connection";
import { Runner } from "../backend/runner";
import { OPENS_WHOLE_UP_TO } from "../graph/scope";
import { changeBetween } from "../preview/change";
import type { Slice, State } from "../store/state";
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
  step: "running" | "stopping" | "done" | "applying";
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
  planUpgrade(): void;
  stopPlanning(): void;
  dropPlan(): void;
  previewPlan(): void;
  applyPlan(): Promise<void>;
}

export const NO_WISHES: Wishes = { picks: new Map(), options: {}, fixes: [] };

/** Lets the user tick a few in a row. */
const TICKING_MS = 200;

/** An environment has no draft to edit. */
export function canApply({ project, planning, wishes }: State): boolean {
  const upgrade = planning?.planned?.upgrade;
  if (upgrade?.status !== "resolved" || project?.kind === "environment") return false;
  const hasEffect = upgrade.changes.length + wishes.fixes.length > 0 || upgrade.goals.toPython !== undefined;
  return hasEffect && planning?.step !== "applying" && planning?.failure === undefined;
}

export const createUpgradeSlice: Slice<UpgradeSlice> = (set, get) => {
  const runner = new Runner();
  /** Tells a search that was stopped, whose answer still counts, from one that was replaced. */
  let current: AbortSignal | undefined;
  let searching = Promise.resolve();

  function update(signal: AbortSignal | undefined, change: Partial<Planning>): void {
    if (current === signal) set(({ planning }) => ({ planning: planning && { ...planning, ...change } }));
  }
  const failed = (signal: AbortSignal, error: unknown): void =>
    update(signal, { step: "done", failure: isCancellation(error) ? undefined : error });

  async function search(signal: AbortSignal): Promise<void> {
    const { question, project, wishes } = get();
    const goals = goalsOf(wishes.picks, wishes.options);
    if (!question || !project || !goals) return;
    set({ planning: { step: "running" } });
    await new Promise((resolve) => setTimeout(resolve, TICKING_MS));
    const draft = wishes.fixes.reduce((each, { fix }) => withFix(each, project.files, fix), question.draft);
    const planned = await call(
      "upgrade",
      { ...question, draft, goals },
      {
        signal,
        onProgress: (progress) => update(signal, { progress }),
        onPartial: (partial) => update(signal, { planned: partial }),
      },
    );
    update(signal, { step: "done", planned });
    // Only now is it known which advisories remain.
    if (current === signal)
      set(({ preview }) => ({
        preview: preview?.isUpgrade ? { ...preview, advisories: planned.advisories } : preview,
      }));
  }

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

    planUpgrade() {
      const signal = runner.start();
      current = signal;
      searching = search(signal).catch((error: unknown) => failed(signal, error));
    },

    stopPlanning() {
      update(current, { step: "stopping" });
      runner.cancel();
    },

    dropPlan() {
      current = undefined;
      runner.cancel();
      // One that has been applied stays on show until its draft is solved.
      set(({ preview }) => ({
        planning: undefined,
        preview: preview?.isUpgrade && !preview.draft ? undefined : preview,
      }));
    },

    previewPlan() {
      const { graph, planning, endPreview, arrange } = get();
      if (!graph || !planning?.planned) return;
      const { upgrade, advisories } = planning.planned;
      endPreview();
      const change = changeBetween(graph, new Graph(upgrade));
      set({ preview: { title: "the upgrade", isUpgrade: true, change, advisories }, selection: undefined });
      arrange({ view: "graph" });
    },

    async applyPlan() {
      // The moves are settled before the fixes are looked for, so that search need not be waited for.
      const shown = current;
      if (get().planning?.step === "running") get().stopPlanning();
      await searching;
      const { planId, upgrade } = get().planning?.planned ?? {};
      if (current !== shown || !planId || !upgrade || !canApply(get())) return;
      const signal = runner.start();
      current = signal;
      update(signal, { step: "applying" });
      try {
        const draft = await call("applyUpgrade", { planId }, { signal });
        signal.throwIfAborted();
        set(({ preview, wishes }) => ({
          preview: preview?.isUpgrade ? { ...preview, draft } : undefined,
          wishes: { ...NO_WISHES, options: { ...wishes.options, toPython: undefined } },
        }));
        const { graph, edit, arrange } = get();
        edit(draft);
        // A large graph opens folded, which would hide what has moved.
        if (graph && graph.packages.size > OPENS_WHOLE_UP_TO) set({ scope: { kind: "changes" }, revealed: undefined });
        arrange({ view: "graph" });
      } catch (error) {
        // A plan is carried out only once.
        update(signal, { planned: undefined });
        failed(signal, error);
      }
    },
  };
};
