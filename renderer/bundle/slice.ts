import type { Made, Progress } from "../../shared/model";
import type { CallOptions, Results } from "../../shared/protocol/api";
import type { BundleSettings } from "../../shared/protocol/schemas";
import { call } from "../backend/connection";
import { Runner } from "../backend/runner";
import type { Slice } from "../store/state";

export type Bundling =
  | { step: "choosing"; failure?: unknown }
  | { step: "planning" | "writing"; progress?: Progress }
  | { step: "reviewing"; review: Results["reviewBundle"]; leftOut: string[] }
  | { step: "written"; made: Made[] };

export interface BundleSlice {
  bundling: Bundling;
  editBundle(change: (settings: BundleSettings) => BundleSettings): void;
  /** `leftOut` describes the other cells. */
  reviewBundles(cells: string[], leftOut: string[]): Promise<void>;
  writeBundles(): Promise<void>;
  /** Stops what is running, or else goes back to the settings. */
  leaveBundleStep(): void;
}

export const DEFAULT_OUTPUT = "bundle";

/** So that the project file has no key that says nothing. */
function pruned(settings: BundleSettings): BundleSettings | undefined {
  const json = JSON.stringify(settings, (_key, value) =>
    Array.isArray(value) && value.length === 0 ? undefined : value,
  );
  return json === "{}" ? undefined : JSON.parse(json);
}

export const createBundleSlice: Slice<BundleSlice> = (set, get) => {
  const runner = new Runner();

  async function run(
    step: "planning" | "writing",
    cancelled: string | undefined,
    work: (options: CallOptions<unknown>) => Promise<Bundling>,
  ): Promise<void> {
    set({ bundling: { step } });
    const onProgress = (progress: Progress): void => set({ bundling: { step, progress } });
    const recover = (failure: unknown): Bundling => ({ step: "choosing", failure });
    set({ bundling: await runner.run((signal) => work({ signal, onProgress }), cancelled, recover) });
  }

  return {
    bundling: { step: "choosing" },

    editBundle(change) {
      const { draft } = get().project ?? {};
      const bundle = pruned(change(draft?.bundle ?? {}));
      const flavour = bundle?.flavour?.find(({ name }) => name === draft?.flavour)?.name;
      set({ bundling: { step: "choosing" } });
      get().edit({ bundle, flavour });
    },

    async reviewBundles(cells, leftOut) {
      const { project, offline } = get();
      if (!project) return;
      const { source, draft } = project;
      const bundle = { ...draft.bundle, output: draft.bundle?.output ?? DEFAULT_OUTPUT };
      await run("planning", undefined, async (options) => ({
        step: "reviewing",
        leftOut,
        review: await call("reviewBundle", { source, draft: { ...draft, bundle }, offline, cells }, options),
      }));
    },

    async writeBundles() {
      const { bundling } = get();
      const { planId, plans = [] } = bundling.step === "reviewing" ? bundling.review : {};
      if (!planId) return;
      const cancelled =
        plans.length > 1
          ? "Cancelled. Each bundle is either complete or as it was."
          : "Cancelled. Nothing was written.";
      await run("writing", cancelled, async (options) => ({
        step: "written",
        made: await call("bundle", { planId }, options),
      }));
    },

    leaveBundleStep: () => runner.cancel() || set({ bundling: { step: "choosing" } }),
  };
};
