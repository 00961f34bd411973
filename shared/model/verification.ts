// Whether chosen releases work together, as far as their code shows.
import type { Fix, Resolution } from "./resolution";
import type { PackageTrial, Trial } from "./trial";
import type { Warned } from "./warning";

/** "clear" says that nothing was found, which is no proof. */
export type Verdict = "breaks" | "suspect" | "clear" | "unread";

/** Something that one package takes from another, and that the chosen release does not give. */
export interface CodeFinding {
  verdict: "breaks" | "suspect";
  /** With "absent" the dependency is declared but not there. With "numpy-abi", `file` is an extension for NumPy 1. */
  kind: "name" | "module" | "base-class" | "absent" | "numpy-abi";
  /** The package that holds `file`. It may be one that the package with this finding imports. */
  package: string;
  version: string;
  dependency: string;
  dependencyVersion?: string;
  /** Such as "DEFAULT_CIPHERS" or, for a module, its dotted name. */
  name: string;
  /** The dependency's module in which the name was looked for. */
  module?: string;
  /** From site-packages, with forward slashes. */
  file: string;
  line?: number;
  source?: string;
  /** The modules that import each other, ending with that of `file`. */
  chain: string[];
  /** Why it is only suspect: it takes a call to get there, or the module may make names as it runs. */
  doubt?: "call" | "dynamic";
  /** The finding as a sentence. */
  text: string;
}

export interface VerifiedPackage {
  name: string;
  version: string;
  verdict: Verdict;
  /** Breaks first. */
  findings: CodeFinding[];
  /** How many names it takes from other packages. */
  names: number;
  /** Why it is unread. */
  reason?: string;
  /** Its files that could not be read as Python. */
  skipped?: string[];
  /** Present if it was imported. */
  trial?: PackageTrial;
}

/** What can be done about the breaks between one package and one dependency. */
export interface Remedy {
  package: string;
  dependency: string;
  names: string[];
  /** The dependency's nearest release that has the names, and its neighbour that does not. */
  boundary?: { has: string; lacks: string };
  /** Each was solved and read. */
  fixes: Fix[];
}

export interface Verification extends Warned {
  schema: 1;
  target: Resolution["target"];
  /** By name. */
  packages: VerifiedPackage[];
  remedies: Remedy[];
  /** Present if the packages were run, and not only read. */
  trial?: Trial;
}

/** What reading says about the dependencies that one rule or fix touches. */
export interface Evidence {
  verdict: Verdict;
  findings: CodeFinding[];
  /** How many names were looked for. */
  names: number;
  /** The packages whose code was searched for them. */
  users: string[];
  unread: { name: string; reason: string }[];
  /** How many more packages it touches, which are too many or too large to read unasked. */
  left?: number;
  remedies?: Remedy[];
}
