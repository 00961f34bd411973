// What each bundle would be. Nothing is built here, and no output is touched.
import { realpathSync } from "node:fs";
import path from "node:path";
import { present } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import {
  type BundlePlan,
  type BundleReview,
  hasNoHash,
  toWarning,
  versionChanges,
  versionsByName,
  type Warning,
  warned,
  withWarnings,
} from "../../../shared/model";
import { contains } from "../../../shared/packaging";
import { someOf } from "../../../shared/text";
import { type Advisories, changesBetween, listedIn, listedOf } from "../advisories";
import type { InstalledPackage } from "../environments";
import { overrulingsOf, type PlannedPackage, unmetIn, type Wanted } from "../install";
import { inventoryOf } from "../inventories";
import { type Inputs, pathOf } from "../projects";
import { type Resolved, type Resolver, type SolveOptions, versionsOf } from "../resolve";
import { concealAll, isInside } from "../system";
import { knownBreaks, solvedLineup } from "../verify";
import { type Base, describeBase, glibcOf } from "./base/base";
import { type BundleRequest, type CellSettings, cellsOf } from "./matrix/cells";
import { type SolvedCell, solveMatrix } from "./matrix/matrix";
import { type Earlier, earlierBundle } from "./output/earlier";
import { outputFor, stateOf, sweep } from "./output/output";
import { isRewritten, type Rewrite, rewritesFor } from "./output/repack";
import { reusable, wantedOf } from "./output/wheels";

export interface BundleJob {
  plan: BundlePlan;
  settings: CellSettings;
  wanted: Wanted;
  base?: Base;
  /** The base's own packages that stay. */
  included: InstalledPackage[];
  /** By project. */
  rewrites: Map<string, Rewrite[]>;
  /** Wheels of the earlier bundle. */
  reused: string[];
  outputState: string;
}

interface Destination {
  output: string;
  outputState: string;
  earlier?: Earlier;
}

async function destinationOf(
  { id, output: named, sharesOutput }: CellSettings,
  signal?: AbortSignal,
): Promise<Destination> {
  if (!named)
    throw new UnknotError("say where the bundle goes: -o FOLDER, NAME.zip or NAME.tar.gz, or output under [bundle]");
  const output = await outputFor(pathOf(named), sharesOutput ? id : undefined);
  await sweep(output);
  return { output, outputState: stateOf(output), earlier: await earlierBundle(output, signal) };
}

export interface BundlePlanOptions extends SolveOptions {
  /** Whether the bundles are sure to be written, so that nobody waits to see the review. */
  writes?: boolean;
  advisoriesFor?(inputs: Inputs): Promise<Advisories | undefined>;
}

export async function planBundles(
  resolver: Resolver,
  request: BundleRequest,
  options: BundlePlanOptions,
): Promise<BundleReview & { jobs: BundleJob[] }> {
  const destinations: Destination[] = [];
  for (const each of cellsOf(request)) destinations.push(await destinationOf(each, options.signal));
  const solved = await solveMatrix(resolver, request, { ...options, needsBases: true });
  const cells = solved.map(({ cell }) => cell);
  const isReady = cells.every(({ status }) => status === "ready");
  const jobs = isReady ? solved.map((each, i) => jobFor(each, present(destinations[i]), resolver)) : [];
  const plans: BundlePlan[] = [];
  for (const [i, job] of jobs.entries()) {
    const plan = await withAdvisories(job, destinations[i]?.earlier, options);
    plans.push(withWarnings(plan, await breaksIn(present(solved[i]?.resolved), resolver, options)));
  }
  return { cells, plans, jobs };
}

/** Only the review has them. They change from day to day, and a bundle's bytes must not. */
async function withAdvisories(
  { plan, wanted: { resolved }, included }: BundleJob,
  earlier: Earlier | undefined,
  { advisoriesFor }: BundlePlanOptions,
): Promise<BundlePlan> {
  const advisories = await advisoriesFor?.(resolved.catalog.inputs);
  if (!advisories) return plan;
  const before = earlier ? listedOf(inventoryOf(earlier.manifest).packages) : [];
  const after = [...listedIn(resolved.resolution), ...included.map(({ name, version }) => ({ name, version }))];
  const { warnings, ...changes } = changesBetween(advisories, before, after);
  return withWarnings({ ...plan, advisories: changes }, warnings);
}

function breaksIn(
  { solution, resolution, catalog: { target } }: Resolved,
  { client }: Resolver,
  { signal, onProgress, writes }: BundlePlanOptions,
): Promise<Warning[]> {
  const lineup = solvedLineup(solution, target);
  const reviewed = { lineup, changed: [...lineup.keys()], resolution, isAwaited: !writes };
  return knownBreaks(reviewed, { client, target, signal, onProgress });
}

function jobFor(
  { cell, settings, base, ...solved }: SolvedCell,
  { output, outputState, earlier }: Destination,
  resolver: Resolver,
): BundleJob {
  const { kind } = settings;
  const resolved = present(solved.resolved);
  const { solution, catalog } = resolved;
  if (base && isInside(realpathSync(base.location), path.join(output, "any")))
    throw new UnknotError(`the bundle cannot go into its own base, ${base.shown}`);
  const wanted = wantedOf(resolved);
  const picks = [...solution.picks.values()];
  const possible = picks
    .map((pick) => [pick.project.name, rewritesFor(pick, resolved)] as const)
    .filter(([, all]) => all.length);
  const rewrites = new Map(settings.repack ? possible : []);

  const dropped = catalog.inputs.adjusted?.flatMap(({ key, name }) => (key === "drop" ? name : []));
  const included = base?.packages.filter(({ name }) => !solution.picks.has(name) && !dropped?.includes(name)) ?? [];
  const state = new Map<string, PlannedPackage>(included.map((each) => [each.name, each]));
  for (const { project, release, metadata } of picks)
    state.set(project.name, { name: project.name, version: release.version.text, metadata });
  const overruling = overrulingsOf(resolved);
  const unmet = unmetIn(state, catalog.target).flatMap(({ declared, ...each }) =>
    isRewritten(declared, rewrites.get(each.from) ?? [])
      ? []
      : { ...each, ...(overruling(each.from, declared.name) ?? { cause: "install" as const }) },
  );

  const { wheels } = resolver.client;
  const reused = reusable(wanted, earlier?.manifest, output, wheels);
  const missing = wanted.changes.filter(({ name, file }) => !hasNoHash(file) && !wheels.has(file) && !reused.has(name));
  const namesOf = (chosen: typeof picks): string[] => chosen.map(({ project }) => project.name).sort();
  const editable = namesOf(picks.filter(({ release }) => release.distribution.file?.source?.editable));
  const tooNew = namesOf(
    picks.filter(
      ({ project, metadata }) => !contains(metadata.requiresPython, catalog.python) && !rewrites.has(project.name),
    ),
  );
  const glibc = glibcOf(catalog.target.platform);
  const warnings = [
    base &&
      glibc &&
      glibc < base.glibcMinor &&
      `The target has glibc 2.${glibc}, but the base needs 2.${base.glibcMinor}, and so will the bundle.`,
    earlier?.changed.length &&
      `${output} has files that were edited, and replacing it loses the edits: ${someOf(earlier.changed, 3)}`,
    earlier &&
      earlier.manifest.target.label !== catalog.target.label &&
      `The bundle that is in ${output} now is for ${earlier.manifest.target.label}.`,
    editable.length && `A bundle has nothing editable, so it gets a plain wheel of ${someOf(editable)}.`,
    tooNew.length && kind === "wheelhouse" && `pip will install ${someOf(tooNew)} only with --ignore-requires-python.`,
    possible.length &&
      !settings.repack &&
      `Your rules overrule ${someOf(possible.map(([name]) => name).sort())}. Repacking writes them into the wheels, so that pip check passes.`,
  ];
  const plan: BundlePlan = {
    cell: cell.id,
    kind,
    output,
    base: base && describeBase(base),
    packages: state.size,
    included: included.map(({ name }) => name).sort(),
    download: {
      files: missing.length,
      bytes: missing.reduce((sum, { file }) => sum + (file.size ?? 0), 0),
      unknown: missing.filter(({ file }) => file.size === undefined).length,
    },
    builds: wanted.changes.flatMap(({ name, file }) => (file.source ? name : [])),
    repacks: [...rewrites.keys()].sort(),
    unmet,
    changes:
      earlier &&
      versionChanges(
        versionsByName(earlier.manifest.packages),
        new Map([...versionsByName(included), ...versionsOf(solution)]),
      ),
    ...warned(warnings.flatMap((text) => (text ? toWarning("bundle", text) : []))),
  };
  return {
    plan: concealAll(plan),
    settings,
    wanted,
    base,
    included,
    rewrites,
    outputState,
    reused: [...reused.values()],
  };
}
