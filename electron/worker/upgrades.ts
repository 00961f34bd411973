// An upgrade's plan, with all that the page needs to draw and apply it.
import { UnknotError } from "../../shared/errors";
import type { CallOptions, Planned } from "../../shared/protocol/api";
import type { Draft, Params } from "../../shared/protocol/schemas";
import {
  askAdvisories,
  DEFAULT_FIX_BUDGET_MS,
  draftWithUpgrade,
  nextStep,
  type OpenProject,
  planUpgrade,
} from "../engine/operations";
import { AT_HAND } from "./advisories";

/** `apply` waits until it is asked for, since renewing a list's hashes may take downloads. */
export async function planForPage(
  project: OpenProject,
  { goals, draft }: Pick<Params["upgrade"], "goals" | "draft">,
  { signal, onProgress, onPartial }: CallOptions<Planned>,
): Promise<Planned & { apply(call: CallOptions): Promise<Draft> }> {
  const planned = await planUpgrade(project, goals, {
    ...AT_HAND,
    fixBudgetMs: DEFAULT_FIX_BUDGET_MS,
    signal,
    onProgress,
    onPlan: (upgrade) => onPartial?.({ upgrade }),
  });
  // These take no signal: a search that was stopped still gives the best plan that it found.
  return {
    upgrade: planned.upgrade,
    next: project.environment === undefined ? undefined : await nextStep(project, planned, {}),
    // Damaged data is reported where it is read for the graph, and is no reason to lose the plan.
    advisories: await askAdvisories(planned.after, AT_HAND).catch(() => undefined),
    async apply({ signal }) {
      const applied = await draftWithUpgrade(project, planned, draft, { signal });
      if (!applied) throw new UnknotError("There is nothing here that the plan could be applied to.");
      return applied;
    },
  };
}
