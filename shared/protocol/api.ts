import type { Review } from "../model/plan";
import type { Progress, Traffic } from "../model/progress";
import type { Origin, Resolution } from "../model/resolution";
import type { Rule } from "../model/rule";
import type { Draft, Method, Params, Source } from "./schemas";

export interface Welcome {
  /** What the command line asked to open. */
  launch?: Source;
  folder: string;
  /** Projects and requirement files in `folder`. */
  files: { path: string; name: string }[];
  /** Whether `browse` can show a native dialog. */
  canBrowse: boolean;
}

export interface Opened {
  name: string;
  draft: Draft;
  /** Where `save` writes. Absent for the sample, which can be neither saved nor installed. */
  projectFile?: string;
  suggestedVenv?: string;
  /** The interpreter or environment that the command line named. */
  python?: string;
}

/** One of the user's requirements or constraints. */
export interface InputLine {
  text: string;
  name: string;
  origin: Origin;
  /** False if its marker rules out the target. */
  applies: boolean;
  /** Whether it is in the draft, and not in a file of the user's. */
  editable: boolean;
}

export interface Solved {
  resolution: Resolution;
  requirements: InputLine[];
  constraints: InputLine[];
  /** Rules that come from other files, and that the window cannot edit. */
  otherRules: { rule: Rule; origin: Origin }[];
  traffic: Traffic;
}

export interface Results {
  welcome: Welcome;
  /** Null if the user cancels. */
  browse: string | null;
  open: Opened;
  resolve: Solved;
  /** What to open from now on. */
  save: Source;
  review: Review & { planId?: string };
  install: { warnings: string[] };
}

export interface CallOptions<Result = never> {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** A usable answer that later ones will improve on. */
  onPartial?: (result: Result) => void;
}

/** The worker's side of the protocol. */
export type Api = { [M in Method]: (params: Params[M], options: CallOptions<Results[M]>) => Promise<Results[M]> };

/** A command from the native menu. */
export type MenuCommand = "open" | "save" | "reload" | "close";

export type Reply =
  | { id: number; kind: "progress"; progress: Progress }
  | { id: number; kind: "partial" | "result"; result: unknown }
  | { id: number; kind: "error"; message: string; cancelled: boolean }
  | { kind: "command"; command: MenuCommand };

/** One end of a message port or WebSocket. Messages are JSON texts, so both transports behave alike. */
export interface Channel {
  send(message: string): void;
  onMessage(listener: (message: unknown) => void): void;
  onClose(listener: () => void): void;
}
