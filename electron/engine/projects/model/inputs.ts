import type { AcceptedAdvisory, Origin, Rule, Tool, Warning } from "../../../../shared/model";
import type { Marker, Requirement, Specifier, Version } from "../../../../shared/packaging";
import type { Distribution, IndexSettings, NetworkSettings, Tie } from "../../index";
import type { KeptLock, Lock, LockEntry } from "./lock";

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
  /** For an entry of a lock: its only files. Empty if it has a URL, or if the lock gives just hashes. */
  locked?: Distribution[];
  entry?: LockEntry;
  /** A manifest's line beside a lock's entries. It only shows why one of them is there. */
  isLockRoot?: boolean;
}

export interface UserRule {
  rule: Rule;
  origin: Origin;
  /** For an override by a folder. */
  editable?: boolean;
  /** The tool in whose settings it is written. */
  tool?: Tool;
  /** uv's overrides replace a dependency's extras with these. */
  extras?: readonly string[];
}

/** A version from an upgrade that was applied. */
export interface UpgradePin {
  name: string;
  version: Version;
  /** For a downgrade: the only version that it replaces. */
  from?: Version;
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

/** The manifest of a folder that is opened as a project. */
export interface Manifest {
  /** As origins name it. */
  source: string;
  folder: string;
  /** That of its workspace, or else its own. The lock and the environment are there. */
  root: string;
  name?: string;
  tool?: Tool;
  defaultGroups: string[];
  lock?: Lock;
}

/** The projects that the lines and the locks name, for any target. */
export function namesInInputs({ requirements, locks, manifest, outerNames = [] }: Inputs): string[] {
  const entries = [...locks, manifest?.lock].flatMap((lock) => lock?.entries ?? []);
  return [
    ...requirements.flatMap(({ requirement, entry }) => (requirement.url || entry ? [] : requirement.name)),
    ...entries.flatMap(({ name, url }) => (url ? [] : name)),
    ...outerNames,
  ];
}

/** All that the user asks for, gathered from every file and flag. */
export interface Inputs {
  requirements: UserRequirement[];
  constraints: UserRequirement[];
  /** For the environments of builds. */
  buildConstraints: UserRequirement[];
  rules: UserRule[];
  accepted: (AcceptedAdvisory & { origin: Origin })[];
  upgrades: UpgradePin[];
  indexes: IndexSettings;
  /** For a build: the projects that the user's own inputs name. One may show that an index serves pages. */
  outerNames?: string[];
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
  /** By project. It outranks `excludeNewer`. */
  excludeNewerFor: Map<string, number>;
  expectations: Expectation[];
  /** Those that are taken as they are. Their entries join the requirements once the target is known. */
  locks: Lock[];
  manifest?: Manifest;
  /** The manifest's lock, once the target is known. */
  kept?: KeptLock;
  /** Poetry and PDM take only releases that run on the oldest Python of the project. */
  oldestPython?: Version;
  /** Where locks say that packages are from, for when no index is named. */
  lockedIndexes?: ReadonlyMap<string, Tie>;
  /** Whether they have been fitted to a target. They then hold for that one only. */
  isForTarget?: boolean;
  warnings: Warning[];
  /** What reading them took: the user's variables by name, and files by path or URL. */
  used: { variables: Set<string>; files: Set<string> };
  /** Throws unless the user agrees to this repository, which a package has named. */
  requireConsentTo?(url: string): void;
  /** Throws unless the user agrees that keyring is asked for this server's login. */
  requireConsentToKeyring?(origin: string): void;
}

export function emptyInputs(): Inputs {
  return {
    requirements: [],
    constraints: [],
    buildConstraints: [],
    rules: [],
    accepted: [],
    upgrades: [],
    indexes: {
      extraIndexUrls: [],
      findLinks: [],
      noIndex: false,
      origins: new Map(),
      policies: new Map(),
      logins: [],
      open: new Set(),
    },
    network: { trustedHosts: [] },
    pre: false,
    releases: new Map(),
    formats: new Map(),
    configSettings: [],
    excludeNewerFor: new Map(),
    expectations: [],
    locks: [],
    warnings: [],
    used: { variables: new Set(), files: new Set() },
  };
}

/** The Pythons that the manifests are for. */
export function pythonsOf({ expectations }: Inputs): Specifier {
  return expectations.flatMap(({ python = [], isBinding }) => (isBinding ? [] : python));
}

/** Those that are taken as they are, and the project's own. */
export function everyLock({ locks, manifest }: Inputs): Lock[] {
  return manifest?.lock ? [...locks, manifest.lock] : locks;
}
