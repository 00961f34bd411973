import type { Plan, Progress, Resolution, Warning } from "../../shared/model";
import type { CallOptions } from "../../shared/protocol/api";
import type { EnvironmentChoice, InstallMode } from "../../shared/protocol/schemas";
import { call } from "../backend/connection";
import { Runner } from "../backend/runner";
import type { OpenProject } from "../store/project";
import type { Slice } from "../store/state";

/** A change to an environment that the user has asked to review. */
export type Task = { environment: EnvironmentChoice } & (
  | { kind: "install"; mode: InstallMode }
  | { kind: "uninstall"; names: string[]; orphans?: boolean }
  | { kind: "undo"; id: number }
);

export interface Reviewed {
  plan?: Plan;
  planId?: string;
  resolution?: Resolution;
}

export type InstallState =
  | { step: "choosing"; mode?: InstallMode; failure?: unknown }
  | { step: "history"; environment: EnvironmentChoice; failure?: unknown }
  | { step: "planning"; task: Task; progress?: Progress }
  | { step: "reviewing"; task: Task; review: Reviewed }
  | { step: "installing"; task: Task; progress?: Progress }
  | { step: "installed"; task: Task; plan: Plan; warningDetails: Warning[] }
  | { step: "failed"; task: Task; failure: unknown };

export interface InstallSlice {
  /** Present while the dialog is open. */
  install?: InstallState;
  chooseEnvironment(): void;
  /** By default, that of the open environment, or of the one that the project was last installed into. */
  showHistory(environment?: EnvironmentChoice): void;
  review(task: Task): Promise<void>;
  /** From a review to where it was asked for. */
  leaveReview(task: Task): void;
  commit(): Promise<void>;
  /** Stops what is running, or else closes the dialog. */
  cancelInstall(): void;
}

export function environmentOf({ kind, python, environment, suggestedVenv }: OpenProject): EnvironmentChoice {
  return kind === "environment" ? { python } : (environment ?? { venv: suggestedVenv, python });
}

function startOf(task: Task, failure?: unknown): InstallState | undefined {
  if (task.kind === "install") return { step: "choosing", mode: { ...task.mode, breakDependents: undefined }, failure };
  if (task.kind === "undo") return { step: "history", environment: task.environment, failure };
  return failure === undefined ? undefined : { step: "failed", task, failure };
}

function requestReview(
  task: Task,
  { source, draft }: OpenProject,
  offline: boolean,
  options: CallOptions<unknown>,
): Promise<Reviewed> {
  const { environment } = task;
  if (task.kind === "install") return call("review", { source, draft, offline, environment, mode: task.mode }, options);
  if (task.kind === "undo") return call("reviewUndo", { source, environment, id: task.id }, options);
  return call("reviewUninstall", { source, environment, names: task.names, orphans: task.orphans }, options);
}

export const createInstallSlice: Slice<InstallSlice> = (set, get) => {
  const runner = new Runner();

  async function run(
    state: Extract<InstallState, { step: "planning" | "installing" }>,
    cancelled: string | undefined,
    work: (options: CallOptions<unknown>) => Promise<InstallState>,
  ): Promise<void> {
    set({ install: state });
    const onProgress = (progress: Progress): void => {
      if (progress.phase === "recovered") get().notify({ text: progress.current });
      set({ install: { ...state, progress } });
    };
    const recover = (failure: unknown): InstallState | undefined => startOf(state.task, failure);
    set({ install: await runner.run((signal) => work({ signal, onProgress }), cancelled, recover) });
  }

  return {
    chooseEnvironment: () => set({ install: { step: "choosing" } }),

    showHistory(environment) {
      const { project } = get();
      if (project) set({ install: { step: "history", environment: environment ?? environmentOf(project) } });
    },

    async review(task) {
      const { project, offline } = get();
      if (!project) return;
      if (task.kind === "install") set({ project: { ...project, environment: task.environment } });
      await run({ step: "planning", task }, undefined, async (options) => ({
        step: "reviewing",
        task,
        review: await requestReview(task, project, offline, options),
      }));
    },

    leaveReview: (task) => set({ install: startOf(task) }),

    async commit() {
      const { install } = get();
      if (install?.step !== "reviewing") return;
      const {
        task,
        review: { plan, planId },
      } = install;
      if (!plan || !planId) return;
      await run({ step: "installing", task }, "Cancelled. The environment is as it was.", async (options) => ({
        step: "installed",
        task,
        plan,
        ...(await call("install", { planId }, options)),
      }));
    },

    cancelInstall: () => runner.cancel() || set({ install: undefined }),
  };
};
