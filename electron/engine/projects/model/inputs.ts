import type { Origin, Rule, Warning } from "../../../../shared/model";
import type { Marker, Requirement, Specifier } from "../../../../shared/packaging";
import type { Distribution, IndexSettings, NetworkSettings } from "../../index";

/** The name of a path or URL until it has been looked at. */
export const UNNAMED = "";

/** A requirement or constraint of the user's. */
export interface UserRequirement {
  requirement: Requirement;
  /** As written, less any credentials. */
  text: string;
  origin: Origin;
  /** From --hash, as "sha256:…". The chosen file must have one of them. */
  hashes: string[];
  /** A question, which no override may rewrite. */
  verbatim?: boolean;
  /** Not the user's, but an installed package that an install must not break. */
  bystander?: boolean;
  /** From `pin`. The user chose it in place of any hashed line, so its index's hash will do. */
  isPin?: boolean;
  /** For a line with no name yet: it is dropped if it turns out to be one of these. */
  unless?: string[];
  editable?: boolean;
  noDeps?: boolean;
  /** From --config-settings, as KEY=VALUE. */
  settings?: string[];
  /** It stands for what its project depends on, which only a build can tell. */
  dependenciesOnly?: boolean;
  /** An entry of a lock file. Unless it has a URL, these are its only files. */
  locked?: Distribution[];
}

export interface UserRule {
  rule: Rule;
  origin: Origin;
  /** For an override by a folder. */
  editable?: boolean;
}

/** What a file says of the targets that it is for. */
export interface Expectation {
  origin: Origin;
  python?: Specifier;
  /** One of them must hold. */
  environments?: Marker[];
  /** What is wrong with a line that matters only on some targets. */
  fault?: string;
  /** It applies only where this holds. */
  marker?: Marker;
  /** A project may be tried on another Python. A lock may not. */
  isBinding: boolean;
}

/** Two options that take projects from each other, as --only-binary and --no-binary do. ":all:" is every other project. */
export type Choice<Option extends string> = Map<string, Option>;

export function chosenFor<Option extends string>(choice: Choice<Option>, project: string): Option | undefined {
  return choice.get(project) ?? choice.get(":all:");
}

/** All that the user asks for, gathered from every file and flag. */
export interface Inputs {
  requirements: UserRequirement[];
  constraints: UserRequirement[];
  /** For the environments of builds. */
  buildConstraints: UserRequirement[];
  rules: UserRule[];
  indexes: IndexSettings;
  network: NetworkSettings;
  pre: boolean;
  releases: Choice<"all-releases" | "only-final">;
  formats: Choice<"only-binary" | "no-binary">;
  preferBinary?: boolean;
  noBuild?: boolean;
  /** The projects, or ":all:", that a bundle may build where they have no wheel. */
  buildHere?: string[];
  /** What `drop` and `pin` name, and whether a line of the user's had that name. */
  adjusted?: { key: "drop" | "pin"; name: string; hadLine: boolean }[];
  noBuildIsolation?: boolean;
  /** For every build, as KEY=VALUE. */
  configSettings: string[];
  /** If it is not said, any --hash turns it on. */
  requireHashes?: boolean;
  noDeps?: boolean;
  ignoreRequiresPython?: boolean;
  /** In milliseconds since 1970. */
  excludeNewer?: number;
  expectations: Expectation[];
  /** Whether they have been fitted to a target. They then hold for that one only. */
  isForTarget?: boolean;
  warnings: Warning[];
  /** What reading them took: the user's variables by name, and files by path or URL. */
  used: { variables: Set<string>; files: Set<string> };
  /** Throws unless the user agrees to this repository, which a package has named. */
  requireConsentTo?(url: string): void;
}

export function emptyInputs(): Inputs {
  return {
    requirements: [],
    constraints: [],
    buildConstraints: [],
    rules: [],
    indexes: { extraIndexUrls: [], findLinks: [], noIndex: false, origins: new Map() },
    network: { trustedHosts: [] },
    pre: false,
    releases: new Map(),
    formats: new Map(),
    configSettings: [],
    expectations: [],
    warnings: [],
    used: { variables: new Set(), files: new Set() },
  };
}
