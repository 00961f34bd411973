import type { Conflict, Rule } from "../../shared/model";
import type { Asked, Solved } from "../../shared/protocol/api";
import type { Scope } from "../graph/scope";
import type { Placed } from "../graph/use-layout";
import type { Slice, State } from "./state";

export type Selection =
  { kind: "package"; name: string } | { kind: "edge"; from: string; to: string } | { kind: "conflict" };

export interface ViewSlice {
  selection?: Selection;
  conflictIndex: number;
  /** Absent until the user chooses one. */
  scope?: Scope;
  /** A package that was chosen outside the graph, whose paths the graph must therefore bring into view. */
  revealed?: string;
  /** Whether its paths are drawn by themselves in any case. */
  isIsolated: boolean;
  /** The packages that the user unfolded (true) or folded. The last is the one that must not move. */
  folds: ReadonlyMap<string, boolean>;
  /** The same for the paths to a package, in which it is the dependents that fold. */
  pathFolds: ReadonlyMap<string, boolean>;
  /** Whether the user asked for the edges that the picture would leave out. */
  hasAllEdges: boolean;
  /** What the graph shows, for exporting it. */
  drawn?: Placed;
  showsSteps: boolean;
  select(selection?: Selection): void;
  reveal(name: string): void;
  /** Draws its paths by themselves, even if the graph has them all. */
  showPaths(name: string): void;
  revealEdge(edge: { from: string; to: string }): void;
  showConflict(index: number): void;
  stepConflict(by: number): void;
  /** Also brings the graph to the front. */
  setScope(scope?: Scope): void;
  setFold(name: string, isOpen: boolean): void;
  toggleAllEdges(): void;
  toggleSteps(): void;
}

const NO_FOLDS: ViewSlice["folds"] = new Map();

/** What the user did to one picture does not carry over to the next. */
const NEW_PICTURE = { pathFolds: NO_FOLDS, hasAllEdges: false, isIsolated: false };

export const FRESH_VIEW = {
  selection: undefined,
  conflictIndex: 0,
  scope: undefined,
  revealed: undefined,
  folds: NO_FOLDS,
  ...NEW_PICTURE,
  drawn: undefined,
};

export const createViewSlice: Slice<ViewSlice> = (set, get) => ({
  ...FRESH_VIEW,
  showsSteps: false,
  select: (selection) => set(({ revealed }) => ({ selection, revealed: selection && revealed })),
  reveal: (name) => set({ selection: { kind: "package", name }, revealed: name, ...NEW_PICTURE }),
  showPaths: (name) => set({ selection: { kind: "package", name }, revealed: name, ...NEW_PICTURE, isIsolated: true }),
  revealEdge: ({ from, to }) => set({ selection: { kind: "edge", from, to }, revealed: from, ...NEW_PICTURE }),

  showConflict(conflictIndex) {
    get().endPreview();
    const keepsScope = get().scope?.kind === "all";
    set({
      selection: { kind: "conflict" },
      conflictIndex,
      revealed: undefined,
      ...NEW_PICTURE,
      ...(!keepsScope && { scope: undefined, folds: NO_FOLDS }),
    });
  },

  stepConflict(by) {
    const total = get().graph?.resolution.conflicts.length;
    if (total) get().showConflict((currentIndex(get()) + by + total) % total);
  },

  setScope(scope) {
    get().endPreview();
    set({ scope, revealed: undefined, folds: NO_FOLDS, ...NEW_PICTURE });
    get().arrange({ view: "graph" });
  },
  setFold(name, isOpen) {
    const key = get().drawn?.picture.pathsTo ? "pathFolds" : "folds";
    set({ [key]: new Map([...[...get()[key]].filter(([each]) => each !== name), [name, isOpen]]) });
  },
  toggleAllEdges: () => set(({ hasAllEdges }) => ({ hasAllEdges: !hasAllEdges })),
  toggleSteps: () => set(({ showsSteps }) => ({ showsSteps: !showsSteps })),
});

/** The selected package, while the graph or its preview has it. */
export function selectedName({ selection, graph, preview }: State): string | undefined {
  if (selection?.kind !== "package") return undefined;
  return graph?.has(selection.name) || preview?.change?.after.has(selection.name) ? selection.name : undefined;
}

/** Once a conflict is cleared, the next takes its place. */
export function currentIndex({ conflictIndex, graph }: State): number {
  return Math.min(conflictIndex, (graph?.resolution.conflicts.length ?? 0) - 1);
}

/** Without its fixes, so that it stays the same object while they come in. */
export function currentConflict(state: State): Conflict | undefined {
  return state.graph?.resolution.conflicts[currentIndex(state)];
}

/** Whether the result on show is that of the draft, so that its line numbers and fixes can be used. */
export function isCurrent({ status }: State): boolean {
  return status.kind === "idle" || status.kind === "fixing";
}

/** Whether the draft as it stands has been solved, with no conflict. */
export function isResolved({ status, graph }: State): boolean {
  return status.kind === "idle" && graph?.resolution.status === "resolved";
}

/** The user's lines. They are there even if the solve has failed. */
export function inputLines({ solved, unsolved }: State): Asked | undefined {
  return unsolved ?? solved;
}

/** The draft's own rules, and those from other files. */
export function allRules(own: readonly Rule[], solved: Solved | undefined): Rule[] {
  return [...own, ...(solved?.otherRules.map(({ rule }) => rule) ?? [])];
}
