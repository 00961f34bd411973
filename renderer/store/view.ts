import type { Conflict } from "../../shared/model/resolution";
import type { Rule } from "../../shared/model/rule";
import type { Slice, State } from "./state";

export type Selection = { kind: "package"; name: string } | { kind: "conflict"; index: number };

/** Which part of the graph is drawn. */
export type Scope = { kind: "all" | "requested" | "conflict" } | { kind: "package"; name: string };

export interface ViewSlice {
  selection?: Selection;
  /** Absent until the user chooses one. */
  scope?: Scope;
  /** The rule in the form. With an index, it replaces that rule of the draft. */
  ruleForm?: { rule: Rule; index?: number };
  select(selection?: Selection): void;
  setScope(scope?: Scope): void;
  setRuleForm(ruleForm?: ViewSlice["ruleForm"]): void;
}

export const createViewSlice: Slice<ViewSlice> = (set) => ({
  select: (selection) =>
    set(({ scope }) => ({
      selection,
      scope: selection?.kind === "conflict" && scope?.kind !== "all" ? undefined : scope,
    })),
  setScope: (scope) => set({ scope }),
  setRuleForm: (ruleForm) => set({ ruleForm }),
});

/** The selected package, while the graph still has it. */
export function selectedName({ selection, graph }: State): string | undefined {
  return selection?.kind === "package" && graph?.dependentsOf(selection.name).length ? selection.name : undefined;
}

/** The selected conflict or, with none selected, the first. */
export function currentConflict({ selection, solved }: State): Conflict | undefined {
  const conflicts = solved?.resolution.conflicts ?? [];
  return conflicts[Math.min(selection?.kind === "conflict" ? selection.index : 0, conflicts.length - 1)];
}
