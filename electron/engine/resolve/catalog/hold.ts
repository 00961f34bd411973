import type { VersionSet } from "../pubgrub/term";
import type { Project } from "./project";

/** A limit on a project that is not the user's line or rule, such as a goal of an upgrade. It pulls nothing in. */
export interface Hold {
  project: Project;
  allowed: VersionSet;
  /** As a sentence of an explanation. */
  text: string;
}

export interface Holds {
  /** The list may grow between solves. */
  on(project: Project): readonly Hold[];
  /** The answer may change between solves. */
  isInForce(hold: Hold): boolean;
}
