// What could be upgraded, and the plan for it with all that the page needs to draw and apply it.
import { setImmediate } from "node:timers/promises";
import { UnknotError } from "../../shared/errors";
import type { CallOptions, Planned, Standing } from "../../shared/protocol/api";
import type { Draft, Params } from "../../shared/protocol/schemas";
import {
  askAdvisories,
  askFacts,
  askOutdated,
  DEFAULT_FIX_BUDGET_MS,
  draftWithUpgrade,
  nextStep,
  type OpenProject,
  planUpgrade,
} from "../engine/operations";
import { AT_HAND } from "./advisories";

/** A lock or an environment is read without its index, so its graph does not say what is yanked or archived. */
export async function standingForPage(
  project: OpenProject,
  { signal, onPartial }: CallOptions<Standing>,
): Promise<Standing> {
  let packages: { name: string; version: string }[] = [];
  const outdated = await askOutdated(project, {
    signal,
    onSolved({ resolution }) {
      packages = resolution.packages.filter(({ file }) => !file?.source || file.source.kind === "archive");
    },
  });
  onPartial?.({ outdated });
  const withdrawn: Standing["withdrawn"] = [];
  for (const { name, version } of packages) {
    // The pages are at hand by now, so nothing else would let a solve or a cancellation in.
    await setImmediate();
    signal?.throwIfAborted();
    const { releases, projectStatus } = await askFacts(project, name, { signal, lookUp: true });
    const isYanked = releases.some((each) => each.version === version && each.caveat === "was yanked");
    if (isYanked || projectStatus) withdrawn.push({ name, version, isYanked, projectStatus });
  }
  return { outdated, withdrawn };
}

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
