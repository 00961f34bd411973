import type { StateCreator } from "zustand";
import type { AdvisorySlice } from "../advisories/slice";
import type { BundleSlice } from "../bundle/slice";
import type { InstallSlice } from "../install/slice";
import type { UpgradeSlice } from "../upgrade/slice";
import type { VerifySlice } from "../verify/slice";
import type { DiskSlice } from "./disk";
import type { ProjectSlice } from "./project";
import type { SessionSlice } from "./session";
import type { SolveSlice } from "./solve";
import type { ViewSlice } from "./view";

export type State = SessionSlice &
  ProjectSlice &
  DiskSlice &
  SolveSlice &
  ViewSlice &
  InstallSlice &
  BundleSlice &
  VerifySlice &
  AdvisorySlice &
  UpgradeSlice;

export type Slice<T> = StateCreator<State, [], [], T>;
