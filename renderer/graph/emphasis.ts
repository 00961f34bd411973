import { createContext } from "react";

export interface Emphasis {
  selected?: string;
  /** The nodes and edges to bring forward. The rest fade. */
  lit?: ReadonlySet<string>;
}

/** Kept out of the nodes' data, so that a new selection renders only those that are in view. */
export const EmphasisContext = createContext<Emphasis>({});
