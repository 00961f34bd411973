// Changes to an environment. Each is planned first, and nothing changes until the plan's `commit` is called.

import {
  describeOrigin,
  type HistoryEntry,
  type Plan,
  type Review,
  type Warned,
  type Warning,
  warned,
  withWarnings,
} from "../../../shared/model";
import { type MarkerEnvironment, markerHolds, normalizeName } from "../../../shared/packaging";
import type { CallOptions } from "../../../shared/protocol/api";
import type { EnvironmentChoice } from "../../../shared/protocol/schemas";
import { firstCopies, locateEnvironment } from "../environments";
import {
  clearHistory,
  describeHistory,
  type InstallJob,
  type InstallPlanOptions,
  install,
  planInstall,
  planUndo,
  planUninstall,
  undo,
  uninstall,
} from "../install";
import { chosenAsItIs, UNNAMED } from "../projects";
import { isHashMode } from "../resolve";
import { installedLineup, knownBreaks, solvedLineup } from "../verify";
import { chooseForInstall } from "./choose";
import type { Engine } from "./engine";
import { readFlags } from "./launch";
import type { OpenProject } from "./open";

export interface PlannedChange {
  plan: Plan;
  /** Carries it out, all of it or none. It refuses if the environment has changed since. */
  commit(call: CallOptions): Promise<Warned>;
}

/** With a conflict there is no plan, and nothing to commit. */
export async function reviewInstall(
  project: OpenProject,
  choice: EnvironmentChoice,
  call: InstallPlanOptions,
): Promise<Review & Partial<PlannedChange>> {
  const { engine } = project;
  const { inputs, preferences, environment } = await chooseForInstall(project, choice, call);
  // The plan has to hold for local projects as they are now.
  engine.memory.folderMetadata.clear();
  const options = { ...call, preferences, requiresHashes: isHashMode(inputs) };
  const { job, ...review } = await planInstall(engine, inputs, environment, options);
  if (!job || !review.plan) return review;
  const breaks = await breaksIn(job, engine, call).catch(async (error: unknown) => {
    await job.unpacked?.close();
    throw error;
  });
  const plan = withWarnings(review.plan, breaks);
  return { ...review, plan, commit: (later) => install(engine, job, later).then(warned) };
}

function breaksIn(
  { resolved, changes, leaving, sitePackages }: InstallJob,
  { client }: Engine,
  { signal, onProgress, downloads }: InstallPlanOptions,
): Promise<Warning[]> {
  const { resolution, solution, catalog } = resolved;
  const { target } = catalog;
  const changed = new Set(changes.map(({ name }) => name));
  const staying = firstCopies(sitePackages.all.filter((each) => !leaving.includes(each))).values();
  const coming = [...solvedLineup(solution, target)].filter(([name]) => changed.has(name));
  const lineup = new Map([...installedLineup(staying, resolution, target), ...coming]);
  return knownBreaks({ lineup, changed, resolution, isAwaited: !downloads }, { client, target, signal, onProgress });
}

/** The packages that files name for a target. */
type ListedNames = (markers: MarkerEnvironment) => string[];

/** The lines of requirements files that name a package, for an uninstall. */
export async function readPackageLines(files?: string[]): Promise<{ lines: ListedNames; warnings: string[] }> {
  const { requirements, locks } = await readFlags({ flags: { "requirement-files": files } });
  const unnamed = requirements.filter(({ requirement }) => requirement.name === UNNAMED);
  return {
    lines: (markers) =>
      [
        ...requirements.flatMap((line) =>
          unnamed.includes(line) || !markerHolds(line.requirement.marker, markers) ? [] : line.requirement,
        ),
        ...locks.flatMap((lock) => chosenAsItIs(lock, markers)),
      ].map(({ name }) => name),
    warnings: unnamed.map(
      ({ text, origin }) => `${describeOrigin(origin)}: ${text} names no package, and is passed over`,
    ),
  };
}

export async function reviewUninstall(
  choice: EnvironmentChoice,
  { names, lines, orphans }: { names: string[]; lines?: ListedNames; orphans?: boolean },
  call: CallOptions,
): Promise<PlannedChange> {
  const environment = await locateEnvironment(choice, "change", call);
  const listed = lines?.(environment.interpreter.markers) ?? [];
  const job = await planUninstall(environment, [...names.map(normalizeName), ...listed], orphans);
  return { plan: job.plan, commit: (later) => uninstall(job, later).then(() => warned([])) };
}

/** Back to before the change with this id or, without one, before the latest that is still in effect. */
export async function reviewUndo(
  choice: EnvironmentChoice,
  id: number | undefined,
  call: CallOptions,
): Promise<PlannedChange> {
  const job = await planUndo(await locateEnvironment(choice, "change", call), id);
  return { plan: job.plan, commit: (later) => undo(job, later).then(() => warned([])) };
}

export async function listHistory(
  choice: EnvironmentChoice,
  clear: boolean | undefined,
  call: CallOptions,
): Promise<{ environment: string; entries: HistoryEntry[] }> {
  const environment = await locateEnvironment(choice, clear ? "change" : "read", call);
  if (clear) await clearHistory(environment, call);
  return { environment: environment.path, entries: await describeHistory(environment) };
}
