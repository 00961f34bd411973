import type { VcsType } from "../packaging/location";
import { formatMarker } from "../packaging/marker";
import type { Requirement } from "../packaging/requirement";
import { formatSpecifier } from "../packaging/specifier";
import type { VersionChange } from "./changes";
import type { ProjectStatus } from "./project";
import type { Rule } from "./rule";
import type { InstallOrigin } from "./source";
import type { StatusMarker } from "./status-marker";
import type { Evidence, Verification } from "./verification";
import type { Warned } from "./warning";

/** Where the user wrote something. Without a file, `line` is absent too. */
export interface Origin {
  /** A path, or a place such as "the command line". */
  source: string;
  line?: number;
  /** Only where it points at a fault. */
  column?: number;
}

/** The source of the requirements that stand for an installed environment. */
export const ENVIRONMENT_SOURCE = "the environment";

export function describeOrigin({ source, line, column }: Origin): string {
  return line === undefined ? source : `${source}, line ${line}${column === undefined ? "" : `, column ${column}`}`;
}

/** A place in which packages are looked for. */
export interface IndexInUse {
  /** Without credentials. A folder is a file: URL. */
  url: string;
  /** A "tied" one serves only the packages that index rules name. */
  kind: "main" | "extra" | "find-links" | "tied";
  /** Whether --trusted-host names its host. */
  trusted?: boolean;
  /** What names it. Absent for the default. */
  origin?: Origin;
}

/** The outcome of a solve, as plain data. It holds all that the window and the exports need. */
export interface Resolution extends Warned {
  schema: 1;
  status: "resolved" | "conflict";
  target: { label: string; python: string };
  /** The path of the installed environment that this describes, if it was read and not solved. */
  environment?: string;
  /** If a folder was opened as a project. */
  project?: ProjectStatus;
  indexes?: IndexInUse[];
  /** By name. With a conflict, the best effort. */
  packages: ResolvedPackage[];
  dependencies: Dependency[];
  conflicts: Conflict[];
  /** Best first. Each one alone makes the whole input resolve. */
  fixes: Fix[];
  /** How far the search for fixes got. Absent if there was none. */
  fixSearch?: "searching" | "complete" | "out-of-time" | "cancelled" | "failed";
  trace?: Trace;
  /** These two are present if the packages' code was read. The second needs an input that resolves. */
  ruleEvidence?: { rule: Rule; evidence: Evidence }[];
  verification?: Verification;
}

export interface ResolvedPackage {
  name: string;
  /** The name as its authors spell it. */
  displayName?: string;
  version: string;
  summary?: string;
  license?: string;
  /** Whether `license` is an SPDX expression. */
  isSpdx?: boolean;
  /** Those that something asked for. */
  extras: string[];
  /** Whether the user's own requirements name it. */
  requested: boolean;
  /** Absent for a release that is already installed, or that comes from a recording. */
  file?: WheelFile;
  /** The index or --find-links location that listed its file. */
  index?: string;
  /** The other indexes that have a project of this name. */
  alsoOn?: string[];
  /** Whether an index rule allows no other index. */
  tied?: boolean;
  /** If an index says that the project is not active. */
  projectStatus?: StatusMarker;
  /** Its versions in the lock and in the environment of a folder's project. */
  locked?: string;
  installed?: string;
  /** For a package of an environment. */
  installation?: {
    installer?: string;
    /** On disk, by its own record. */
    size?: number;
    origin?: InstallOrigin;
    /** Its folder, if that is not the environment's own, as the system's is not. */
    outside?: string;
  };
}

/** A wheel or, with `source`, what one is built from. */
export interface WheelFile {
  filename: string;
  /** Never holds credentials. */
  url: string;
  hashes: Record<string, string>;
  size?: number;
  /** Whether the user named this URL, in place of letting an index choose. */
  direct?: boolean;
  /** For a direct one, the URL as a requirement has it: with its revision, its fragment and any `${VARIABLE}` login. */
  link?: string;
  source?: SourceTree;
}

export type SourceTree = {
  subdirectory?: string;
  editable?: boolean;
  /** The back end's config settings, as KEY=VALUE. */
  settings?: string[];
  /** Whether --no-binary is why no wheel was taken. */
  forced?: boolean;
} & ({ kind: "archive" | "directory" } | { kind: VcsType; commit: string; revision?: string });

/** An edge of the graph: a declaration, or a requirement of the user's, that applies to the target. */
export interface Dependency {
  /** Null for the user's own requirement. */
  from: string | null;
  /** It is missing from `packages` if a rule dropped the dependency, or if no release can be used. */
  to: string;
  /** The whole requirement as declared. */
  requirement: string;
  specifier: string;
  /** The extra of `from` that brings it in. */
  extra?: string;
  /** The extras of `to` that it asks for. */
  extras?: string[];
  marker?: string;
  origin?: Origin;
  /** Whether it is no requirement of the user's, but an entry of a lock that nothing is known to need. */
  isLockEntry?: boolean;
  /** In an environment: the package was installed by name, and another needs it as well. */
  isNeededToo?: boolean;
  /** "overruled": it is not met because a rule says so. "unmet": it is not met because of a conflict. */
  state: "met" | "overruled" | "unmet";
  /** The rules that changed it. */
  rules?: Rule[];
}

export interface Conflict {
  /** Where the requirements meet. */
  package: string;
  kind: "clash" | Unavailability | Absence;
  title: string;
  /** The sentences of the causes, in paragraphs. */
  explanation: string;
  advice: string;
  /** For a project that does not exist, near names that do. */
  suggestions?: string[];
  /** None can be left out. */
  causes: Cause[];
  /** Best first. Each clears this conflict and makes no new one, with the other conflicts set aside. */
  fixes: Fix[];
}

/** The first package whose declaration bears directly on the one in conflict. */
export function firstDeclarer({ package: name, causes }: Conflict): string | undefined {
  return causes.flatMap((cause) => (cause.kind === "dependency" && cause.package === name ? cause.from : []))[0];
}

/** The installed packages that an install would break. */
export function bystandersIn({ conflicts }: Resolution): string[] {
  const names = conflicts
    .flatMap(({ causes }) => causes)
    .flatMap((cause) =>
      cause.kind === "requirement" && cause.origin.source === ENVIRONMENT_SOURCE ? cause.package : [],
    );
  return [...new Set(names)].sort();
}

/** Why there is no release to choose. With "no-files" an index knows the name, but has nothing that can be installed. */
export type Absence = "no-project" | "no-files" | "quarantined" | "no-version";

/** Why a release that exists cannot be used. */
export type Unavailability =
  | "no-wheel"
  | "source-only"
  | "python"
  | "yanked"
  | "prerelease"
  | "too-new"
  | "hash"
  | "url"
  | "bad-metadata"
  | "no-source"
  | "build-failed";

/**
 * One fact of a conflict. `package` is the project that it restricts, and `text` says it in a sentence.
 * The last cause of a paragraph may have an `upshot`: what follows from the causes so far.
 */
export type Cause = { package: string; text: string; upshot?: string } & (
  | { kind: "requirement"; requirement: string; specifier: string; origin: Origin; rules?: Rule[] }
  | { kind: "constraint"; requirement: string; specifier: string; origin: Origin }
  | { kind: "rule"; rule: Rule; specifier: string; origin: Origin }
  | { kind: "dependency"; from: string; extra?: string; declarations: Declared[]; rules?: Rule[] }
  | { kind: "unavailable"; reason: Unavailability | Absence; versions: string[] }
);

/** What some releases of one project have in common. */
export interface Declared {
  versions: string[];
  requirement: string;
  specifier: string;
}

export interface Edit {
  /** As the user wrote it. */
  from: string;
  /** Null removes the line. */
  to: string | null;
  package: string;
  /** Every place that has this line. */
  origins: Origin[];
  /** Whether it takes a pin away so that the user's local copy of the project is used. */
  useLocal?: boolean;
  /** The project that `to` names in place of a mistyped one. That it exists does not make it trustworthy. */
  replacement?: string;
}

/** A project's own list of requirements with these edits made. */
export function withEdits(requirements: readonly string[], edits: readonly Edit[]): string[] {
  return requirements.flatMap((line) => {
    const edit = edits.find(({ from }) => from === line.trim());
    return edit ? (edit.to ?? []) : line;
  });
}

/** Changes that have been checked by solving with them. */
export interface Fix {
  edits: Edit[];
  rules: Rule[];
  /** Another Python version for the target. */
  python?: string;
  /** Whether it is proven that no fix of the same sort makes fewer changes. */
  smallest: boolean;
  /** The conflicts that it is known to clear, by their places in the list of conflicts, from 0. */
  clears?: number[];
  /** How the packages would differ from the best effort. */
  moves: VersionChange[];
  /** Present if the packages' code was read. */
  evidence?: Evidence;
}

export type TraceStep = { package: string } & (
  | { kind: "pick"; version: string }
  /** `over` names the packages whose known versions ruled it out. */
  | { kind: "reject"; version: string; over: string[] }
  | { kind: "backjump"; undone: number }
);

/** The last steps of the first solve, and how many came before them. */
export interface Trace {
  steps: TraceStep[];
  omitted: number;
}

/** A dependency of which only the two names are known. */
export function bareEdge(from: string | null, to: string): Dependency {
  return { from, to, requirement: to, specifier: "", state: "met" };
}

/** The part of a dependency that its requirement alone decides. */
export function edgeTo({
  name,
  specifier,
  extras,
  marker,
}: Requirement): Omit<Dependency, "from" | "requirement" | "state"> {
  return {
    to: name,
    specifier: formatSpecifier(specifier),
    extras: extras.length ? [...extras] : undefined,
    marker: marker && formatMarker(marker),
  };
}
