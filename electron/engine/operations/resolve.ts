import { present } from "../../../shared/collections";
import type { Fix, Resolution, Trace } from "../../../shared/model";
import { everyLock, isAllLocked } from "../projects";
import {
  heldTo,
  onLock,
  type Resolved,
  type ResolverCall,
  requireHashes,
  resolve,
  resolveAsGiven,
  traceOf,
  withAllHashes,
  withProposal,
} from "../resolve";
import { concealAll } from "../system";
import { choose, withProblem } from "./choose";
import { handoverOf } from "./handover";
import type { OpenProject } from "./open";
import { statusOf } from "./status";

export interface ResolveCall extends ResolverCall {
  /** Downloads the files whose hash the index does not give, to learn it. */
  allHashes?: boolean;
  /** A missing hash is only a warning, even with --require-hashes. A window has to open a project to mend it. */
  allowsMissingHashes?: boolean;
}

/** Chooses a version of every package, or explains why there is none. An environment is read, and not solved. */
export async function resolveProject(project: OpenProject, call: ResolveCall): Promise<Resolution> {
  const { known, engine } = project;
  const { inputs, inspection } = await choose(project, call);
  if (inspection) return concealAll(inspection.resolution);
  // --generate-hashes runs on input that has none yet, so hash checking is off.
  const requiresHashes = inputs.requireHashes && !call.allHashes && !call.allowsMissingHashes;
  const lockDepth = call.allHashes ? "urls" : call.lockDepth;
  return withProblem(project, { ...call, requiresHashes, lockDepth }, async (problem, scoped) => {
    const withStatus = await statusOf(project, problem, call);
    const onSolved = (solved: Resolved): void => {
      known.baseline = solved;
      call.onSolved?.(solved);
    };
    // A lock's graph may have been drawn without its files.
    const lacksFiles = call.allHashes && known.baseline?.resolution.packages.some(({ file }) => !file);
    const earlier = known.baseline?.resolution.status === "resolved" && !lacksFiles && known.baseline;
    const onFixes = (partial: Resolution): void => call.onFixes?.(withStatus(partial));
    const resolved = earlier || (await resolve(problem, { ...scoped, onSolved, onFixes }));
    if (resolved.resolution.status === "conflict") return concealAll(withStatus(resolved.resolution));
    if (requiresHashes) requireHashes(resolved.solution, resolved.catalog);
    const hashed = call.allHashes && (await withAllHashes(resolved, engine.client.wheels, scoped));
    const resolution = withStatus(hashed || resolved.resolution);
    if (resolution.project)
      resolution.project.handover = await handoverOf(resolution.project, problem, resolved, scoped);
    return concealAll(resolution);
  });
}

/** The locks just as they are written, stale or not. It asks no index, so it is there at once. Undefined with no lock. */
export async function resolveAsLocked(project: OpenProject, call: ResolverCall): Promise<Resolution | undefined> {
  const { inputs } = await choose(project, call);
  if (everyLock(inputs).length === 0) return undefined;
  return withProblem(project, { ...call, lockDepth: "as-written" }, async (problem, scoped) => {
    const { kept } = problem.inputs;
    const held = onLock(problem) ?? (kept && !kept.unfit ? heldTo([...kept.chosen.values()], problem) : problem);
    if (!isAllLocked(held.inputs.requirements)) return undefined;
    const { resolution } = await resolveAsGiven(held, scoped);
    return concealAll((await statusOf(project, problem, call))(resolution));
  });
}

/** The solver's last steps. A solve is quick and always goes the same way, so it is run again for the few who look. */
export async function traceProject(project: OpenProject, limit: number, call: ResolverCall): Promise<Trace | null> {
  if (project.environment !== undefined) return null;
  return withProblem(project, call, (problem, scoped) => traceOf(problem, limit, scoped));
}

/** The project as it is with a fix made, once it has been resolved. No file is written or read again. */
export function fixedProject(project: OpenProject, fix: Fix): OpenProject {
  const retargeted = fix.python && { target: { ...project.target, python: fix.python }, targetOrigin: undefined };
  return { ...project, ...retargeted, known: { inputs: withProposal(present(project.known.inputs), fix) } };
}
