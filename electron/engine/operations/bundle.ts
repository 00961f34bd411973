// Distributions of a project. Their code is loaded late, since most windows and programs never make one.
import { tryParse } from "../../../shared/errors";
import type { BundleReview, Made, Matrix } from "../../../shared/model";
import type { BundleSettings } from "../../../shared/protocol/schemas";
import type { BundlePlanOptions, BundleRequest, ChosenCells } from "../bundles";
import { emptyInputs, type Inputs, isOnServer } from "../projects";
import type { SolveOptions } from "../resolve";
import { expandVariables } from "../system";
import { advisoriesWith } from "./advisories";
import { chooseForBundles, consentCheckOf } from "./choose";
import type { OpenProject } from "./open";

/** A bundle's bases are fetched as a file of requirements is, and its paths may have variables too. */
function basesOf(settings: BundleSettings = {}): Inputs {
  const inputs = emptyInputs();
  const { base, lock, output, target = [] } = settings;
  for (const written of [base, lock, output, ...target.map((each) => each.base)]) {
    const location = tryParse(() => expandVariables(written?.trim() ?? "", inputs.used.variables));
    if (location && isOnServer(location)) inputs.used.files.add(location);
  }
  return inputs;
}

async function requestOf(project: OpenProject, only: ChosenCells, call: SolveOptions): Promise<BundleRequest> {
  const vet = await consentCheckOf(project);
  for (const { data } of project.sources) if (data.bundle) vet?.(basesOf(data.bundle));
  return chooseForBundles(project, only, call);
}

/** Resolves each flavour for each target. */
export async function resolveMatrix(project: OpenProject, only: ChosenCells, call: SolveOptions): Promise<Matrix> {
  const { solveMatrix } = await import("../bundles");
  const solved = await solveMatrix(project.engine, await requestOf(project, only, call), call);
  return { cells: solved.map(({ cell }) => cell) };
}

/** Plans every cell, or none if any is not ready. Nothing is written until a plan's writer is called. */
export async function reviewBundles(
  project: OpenProject,
  only: ChosenCells,
  call: BundlePlanOptions,
): Promise<BundleReview & { writers: ((call: SolveOptions) => Promise<Made>)[] }> {
  const { planBundles, writeBundle } = await import("../bundles");
  const { jobs, ...review } = await planBundles(project.engine, await requestOf(project, only, call), {
    ...call,
    advisoriesFor: (inputs) => advisoriesWith(project, inputs, { ...call, fetchAdvisories: "never" }),
  });
  return { ...review, writers: jobs.map((job) => (later) => writeBundle(project.engine, job, later)) };
}
