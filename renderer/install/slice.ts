import { isCancellation } from "../../shared/errors";
import type { Plan } from "../../shared/model/plan";
import type { Progress } from "../../shared/model/progress";
import type { CallOptions, Results } from "../../shared/protocol/api";
import type { EnvironmentChoice } from "../../shared/protocol/schemas";
import { call } from "../backend/connection";
import type { Slice } from "../store/state";

export type InstallState =
  | { step: "choosing"; failure?: unknown }
  | { step: "planning"; progress?: Progress }
  | { step: "reviewing"; review: Results["review"] }
  | { step: "installing"; plan: Plan; progress?: Progress }
  | { step: "installed"; plan: Plan; warnings: string[] };

export interface InstallSlice {
  /** Present while the dialog is open. */
  install?: InstallState;
  chooseEnvironment(): void;
  review(environment: EnvironmentChoice): Promise<void>;
  commit(): Promise<void>;
  /** Stops what is running, or else closes the dialog. */
  cancelInstall(): void;
}

export const createInstallSlice: Slice<InstallSlice> = (set, get) => {
  let running: AbortController | undefined;

  async function run(
    state: InstallState,
    cancelled: string | undefined,
    work: (options: CallOptions<unknown>) => Promise<InstallState>,
  ): Promise<void> {
    running = new AbortController();
    set({ install: state });
    try {
      set({
        install: await work({
          signal: running.signal,
          onProgress: (progress) => set({ install: Object.assign({ progress }, state) }),
        }),
      });
    } catch (error) {
      set({ install: { step: "choosing", failure: isCancellation(error) ? cancelled : error } });
    } finally {
      running = undefined;
    }
  }

  return {
    chooseEnvironment: () => set({ install: { step: "choosing" } }),

    async review(environment) {
      const { project, offline } = get();
      if (!project) return;
      set({ project: { ...project, environment } });
      await run({ step: "planning" }, undefined, async (options) => ({
        step: "reviewing",
        review: await call("review", { source: project.source, draft: project.draft, offline, environment }, options),
      }));
    },

    async commit() {
      const { install } = get();
      const { plan, planId } = install?.step === "reviewing" ? install.review : {};
      if (!plan || !planId) return;
      await run({ step: "installing", plan }, "Cancelled. The environment is as it was.", async (options) => ({
        step: "installed",
        plan,
        ...(await call("install", { planId }, options)),
      }));
    },

    cancelInstall: () => (running ? running.abort() : set({ install: undefined })),
  };
};
