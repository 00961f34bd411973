import { create } from "zustand";
import { createAdvisorySlice } from "../advisories/slice";
import { createBundleSlice } from "../bundle/slice";
import { createInstallSlice } from "../install/slice";
import { createUpgradeSlice } from "../upgrade/slice";
import { createVerifySlice } from "../verify/slice";
import { createDiskSlice } from "./disk";
import { createProjectSlice, isDirty } from "./project";
import { createSessionSlice } from "./session";
import { createSolveSlice } from "./solve";
import type { State } from "./state";
import { createViewSlice } from "./view";

export const useStore = create<State>()((...store) => ({
  ...createSessionSlice(...store),
  ...createProjectSlice(...store),
  ...createDiskSlice(...store),
  ...createSolveSlice(...store),
  ...createViewSlice(...store),
  ...createInstallSlice(...store),
  ...createBundleSlice(...store),
  ...createVerifySlice(...store),
  ...createAdvisorySlice(...store),
  ...createUpgradeSlice(...store),
}));

export function hasUnsavedWork(state: State): boolean {
  return isDirty(state.project) || state.install?.step === "installing" || state.bundling.step === "writing";
}
