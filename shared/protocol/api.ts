import type { BuildQuestion } from "../errors";
import type { AdvisoryReport } from "../model/advisory";
import type { Outdated, PackageFacts, RuleEffect, Withdrawn } from "../model/answers";
import type { BundleReview, Made, Matrix } from "../model/bundle";
import type { Audit, Diff } from "../model/inventory";
import type { Overview } from "../model/overview";
import type { HistoryEntry, Plan, Review } from "../model/plan";
import type { Progress, Traffic } from "../model/progress";
import type { RulesMoved } from "../model/project";
import type { IndexInUse, Origin, Resolution, Trace } from "../model/resolution";
import type { Rule } from "../model/rule";
import type { Upgrade } from "../model/upgrade";
import type { Evidence, Verification } from "../model/verification";
import type { Warned } from "../model/warning";
import type { MenuCommand } from "./commands";
import type { Arrangement, BuildAnswer, Draft, EnvironmentChoice, Method, Params, Source } from "./schemas";

export interface Welcome {
  /** What the command line asked to open. */
  launch?: Source;
  folder: string;
  /** Projects and requirement files in `folder`. */
  files: { path: string; name: string }[];
  /** Whether `browse` can show a native dialog. */
  canBrowse: boolean;
  /** The latest first. */
  recent: { source: Source; name: string; place: string; isUnsaved: boolean }[];
  arrangement: Arrangement;
  /** Whether the command line said to use only the cache. */
  offline: boolean;
}

/** A Python that is on this machine. It has been found, and not run. */
export interface FoundEnvironment {
  /** Of its interpreter. */
  path: string;
  name: string;
  /** Such as "pyenv" or "PATH". */
  foundBy: string;
  version?: string;
}

export type ListRole = "requirement" | "constraint" | "relax" | "override";

/** A plain list of the user's or, with the role "pyproject", a manifest of any kind. Its text is in the draft, under `path`. */
export interface ListFile {
  path: string;
  /** As origins name it. */
  source: string;
  role: ListRole | "pyproject";
  /** Whether it is the manifest of the folder that is open. New requirements go there. */
  isManifest?: boolean;
}

/** The extras and dependency groups that the TOML inputs have. */
export interface Offers {
  extras: string[];
  groups: string[];
  /** The groups that the project's tool takes unasked. */
  defaultGroups?: string[];
}

export interface Opened {
  kind: "project" | "new" | "environment" | "sample";
  name: string;
  draft: Draft;
  files: ListFile[];
  offers?: Offers;
  /** Stands for the state of the disk, for `watch`. */
  stamp: string;
  /** Edits that were never saved, and the draft that they were made to. */
  recovered?: { draft: Draft; saved: Draft; lostSecrets?: boolean };
  /** Where `save` writes the rules. Absent for the sample and an environment, which cannot be saved or installed. */
  projectFile?: string;
  /** Whether saving the project would write the command line's index into it. */
  savesIndex?: boolean;
  suggestedVenv?: string;
  /** The interpreter or environment that the command line named. */
  python?: string;
  /** Where to install, if not into `suggestedVenv`. The page keeps here what was last reviewed. */
  environment?: EnvironmentChoice;
  /** What opening it brought about, such as the rollback of an interrupted install. */
  notice?: string;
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
  hasHashes: boolean;
}

/** What the user asks for. */
export interface Asked {
  requirements: InputLine[];
  constraints: InputLine[];
  /** Rules that come from other files, and that the window cannot edit. */
  otherRules: { rule: Rule; origin: Origin }[];
  /** If the project or its lock forbids the target: its range of Pythons, and the nearest version in that. */
  wantedPython?: { range: string; version: string; origin: Origin };
}

export interface Solved extends Asked {
  resolution: Resolution;
  traffic: Traffic;
  /** Sources that were passed over because the user has not said whether they may be built. */
  unbuilt?: BuildQuestion[];
  /** Whether it is the lock as it is written, ahead of the real answer. */
  isProvisional?: boolean;
}

/** What the indexes say of the packages of a result. */
export interface Standing {
  outdated: Outdated[];
  withdrawn: Withdrawn[];
}

export interface Advised {
  /** Absent while there is no copy of the data. */
  report?: AdvisoryReport;
  /** Why the data could not be fetched or read. */
  error?: string;
  /** Where the data comes from, without credentials. Absent if fetching is turned off. */
  address?: string;
  /** What lets it be fetched: that the command line names it, or that the user has agreed. */
  leave?: "named" | "agreed";
}

/** A partial answer has only `upgrade`. */
export interface Planned {
  upgrade: Upgrade;
  planId?: string;
  /** For an environment, how to carry the plan out. */
  next?: string;
  /** Those that remain afterwards. */
  advisories?: AdvisoryReport;
}

export interface Results {
  welcome: Welcome;
  environments: FoundEnvironment[];
  /** Null if the user cancels. */
  browse: string | null;
  arrange: null;
  /** Takes it off the list of recent ones. */
  forget: null;
  open: Opened;
  /** Answers once the disk no longer matches the stamp. */
  watch: Opened;
  /** Puts unsaved edits where they survive a crash. */
  keep: null;
  /** What to open from now on. */
  save: Source;
  resolve: Solved;
  /** For when the solve fails. It asks no index. */
  inputs: Asked & { indexes?: IndexInUse[] };
  /** Null for an environment, which is not solved. */
  steps: Trace | null;
  /** A solve of a draft that the user is only considering. It has no fixes. */
  preview: Resolution;
  facts: PackageFacts;
  outdated: Outdated[];
  standing: Standing;
  advisories: Advised;
  allowAdvisories: null;
  /** A cancelled search still answers, if it has found a plan. */
  upgrade: Planned;
  /** The draft that was planned with, with the plan applied. */
  applyUpgrade: Draft;
  overview: Overview;
  /** HTML. */
  report: string;
  ruleEffects: RuleEffect[];
  /** Of this and of `verify`, a partial answer has the verdicts and no remedies yet. */
  evidence: Evidence;
  verify: Verification;
  review: Review & { planId?: string };
  reviewUninstall: { plan: Plan; planId: string };
  reviewUndo: { plan: Plan; planId: string };
  /** Carries out a plan of any of the three kinds. */
  install: Warned;
  /** The latest first. */
  history: HistoryEntry[];
  export: string;
  rulesToUv: RulesMoved & { draft: Draft };
  matrix: Matrix;
  reviewBundle: BundleReview & { planId?: string };
  bundle: Made[];
  showBundle: null;
  diff: Diff;
  audit: Audit;
  /** `unknown` are the packages with no record of their origin. */
  sbom: { text: string; packages: number; unknown: string[] };
  buildAnswers: BuildAnswer[];
  answerBuild: null;
  /** All that the project may do now. */
  consent: string[];
}

export interface CallOptions<Result = never> {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** A usable answer that later ones will improve on. */
  onPartial?: (result: Result) => void;
}

/** The worker's side of the protocol. */
export type Api = { [M in Method]: (params: Params[M], options: CallOptions<Results[M]>) => Promise<Results[M]> };

export type Reply =
  | { id: number; kind: "progress"; progress: Progress }
  | { id: number; kind: "partial" | "result"; result: unknown }
  | {
      id: number;
      kind: "error";
      message: string;
      cancelled: boolean;
      unreachable: boolean;
      log?: string;
      question?: BuildQuestion;
      /** The permissions that a project needs. */
      wishes?: string[];
    }
  | { kind: "command"; command: MenuCommand };

/** One end of a message port or WebSocket. Messages are JSON texts, so both transports behave alike. */
export interface Channel {
  send(message: string): void;
  onMessage(listener: (message: unknown) => void): void;
  onClose(listener: () => void): void;
}
