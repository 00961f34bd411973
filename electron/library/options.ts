// What callers give. These types name nothing of zod's, so that a caller needs no other package to check them.
import type { BundleKind } from "../../shared/model/bundle";
import type { Progress } from "../../shared/model/progress";
import type { Rule } from "../../shared/model/rule";
import type { UpgradeGoals } from "../../shared/model/upgrade";

export interface Call {
  /** Cancels. An install that is under way is rolled back first. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** Each is the command line's flag of that name. With no requirement and no project, it is the working folder's project. */
export interface InputOptions extends Call {
  requirements?: string[];
  /** Requirements files, manifests and locks. */
  requirementFiles?: string[];
  constraintFiles?: string[];
  /** A project's folder, its manifest, or an unknot.toml, which can hold every setting that is not here. */
  project?: string;
  rules?: Rule[];
  extras?: string[];
  allExtras?: boolean;
  groups?: string[];
  allGroups?: boolean;
  noDefaultGroups?: boolean;
  flavour?: string;
  indexUrl?: string;
  extraIndexUrls?: string[];
  findLinks?: string[];
  noIndex?: boolean;
  pre?: boolean;
  /** Never runs a package's code. Otherwise a source is built, as in a terminal. */
  noBuild?: boolean;
  /** An interpreter or an environment. */
  python?: string;
  /** Leaves out pip's configuration. */
  isolated?: boolean;
  offline?: boolean;
  refresh?: boolean;
  refreshPackages?: string[];
  cacheDir?: string;
  /** A copy of OSV's advisories, by path or URL. */
  advisories?: string;
  /** A lock or a pinned list, whose versions are kept where they fit. */
  lock?: string;
  /** How long to look for fixes: 20 by default, 0 for not at all. */
  fixSeconds?: number;
}

export interface ResolveOptions extends InputOptions {
  pythonVersion?: string;
  pythonPlatform?: string;
}

export interface FixOptions extends ResolveOptions {
  /** Reads the packages' code, for evidence on each fix and rule. */
  verify?: boolean;
}

export interface VerifyOptions extends ResolveOptions {
  /** Also imports the packages, or runs a command with them, in a throw-away environment. It is no sandbox. */
  run?: boolean | { command?: string[]; timeLimitSeconds?: number };
}

export interface OverviewOptions extends ResolveOptions {
  /** Reads the packages' code, for imports that will fail. */
  verify?: boolean;
  /** Lets the index be asked about an environment, for ages and caps. */
  lookUp?: boolean;
}

export interface UpgradeOptions extends ResolveOptions, UpgradeGoals {
  /** How long to look for a smaller plan: 60 by default. */
  searchSeconds?: number;
  /** False leaves the fixes without evidence. */
  verify?: boolean;
  /** Updates the lock, if it is a pinned list or Unknot's own. */
  write?: boolean;
}

export interface PlanOptions extends InputOptions {
  /** A virtual environment, which `python` creates if it is missing. */
  venv?: string;
  /** Removes what is not asked for. */
  exact?: boolean;
  compile?: boolean;
}

export interface BundleOptions extends ResolveOptions {
  /** A folder, a .zip or a .tar.gz. */
  output?: string;
  kind?: BundleKind;
  base?: string;
  name?: string;
  version?: string;
  repack?: boolean;
  /** Makes the plans, and writes nothing. */
  dryRun?: boolean;
}
