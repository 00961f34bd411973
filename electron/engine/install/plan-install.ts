import { BuildFailed } from "../../../shared/errors";
import type { Review } from "../../../shared/model";
import type { InstallMode } from "../../../shared/protocol/schemas";
import { conflictSections } from "../../../shared/reports";
import { type Environment, interpreterTarget, ownEnvironment } from "../environments";
import type { Inputs } from "../projects";
import { type InstallForBuild, type Resolver, type ResolverCall, requireHashes } from "../resolve";
import { concealAll } from "../system";
import { install, unpackedCacheOf } from "./install";
import { listWheels } from "./plan/listing";
import { type InstallJob, readEnvironmentState, select, toInstallJob } from "./plan/plan";
import { solveInto } from "./plan/solve";
import { sourcesOf } from "./wheels/incoming";

export interface InstallPlanOptions extends ResolverCall {
  mode?: InstallMode;
  /** Fetches the wheels at once, for a caller who is sure to install them. */
  downloads?: boolean;
}

/** Resolves for the environment's own Python, keeping what is installed where it fits, and plans. Changes nothing. */
export async function planInstall(
  resolver: Resolver,
  inputs: Inputs,
  environment: Environment,
  options: InstallPlanOptions,
): Promise<Review & { job?: InstallJob }> {
  const { mode = {}, downloads, onProgress } = options;
  const before = await readEnvironmentState(environment);
  const target = interpreterTarget(environment.interpreter);
  const resolved = await resolver.withProblem(inputs, target, options, (problem, scoped) =>
    solveInto(problem, before, mode, scoped),
  );
  const resolution = concealAll(resolved.resolution);
  if (resolution.status === "conflict") return { resolution };

  // What would stop the install is better found now than after the downloads.
  requireHashes(resolved.solution, resolved.catalog);
  const selection = await select(resolved, before, mode);
  const unpacked = downloads ? unpackedCacheOf(resolver) : undefined;
  try {
    const agreed: ResolverCall = { ...options, buildsAgreed: true };
    const { listed, downloaded } = await resolver.withSources(inputs, target, agreed, async (sources, signal) => {
      for (const { file, terms } of sourcesOf(selection)) await sources.requireBuildable(file, terms);
      return listWheels(selection, resolver.client, { signal, onProgress, downloads, unpacked });
    });
    const job = { ...toInstallJob(selection, listed), downloaded, unpacked };
    return { resolution, plan: concealAll(job.plan), job };
  } catch (error) {
    await unpacked?.close();
    throw error;
  }
}

export const installForBuild: InstallForBuild = async (resolver, inputs, interpreter, call) => {
  const options = { ...call, downloads: true };
  const { resolution, job } = await planInstall(resolver, inputs, ownEnvironment(interpreter), options);
  if (!job)
    throw new BuildFailed(
      `${call.waiting?.at(-1)} could not be built: what its build needs cannot be installed`,
      conflictSections(resolution.conflicts).join("\n"),
    );
  await install(resolver, { ...job, isThrowaway: true }, call);
};
