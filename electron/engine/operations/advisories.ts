// The advisories of a resolution, a lock, an environment or a bundle. Their code is loaded late: most runs look up none.
import { present } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import {
  type AdvisoryReport,
  distinctWarnings,
  Graph,
  isDropped,
  toWarning,
  type Warning,
  warned,
  whereAccepted,
} from "../../../shared/model";
import { count, someOf } from "../../../shared/text";
import { type Advisories, advisoryAddress, type Listed } from "../advisories";
import { everyLock, gatherInputs, type Inputs, UNKNOWN_VERSION } from "../projects";
import type { ResolverCall } from "../resolve";
import { concealAll } from "../system";
import { choose, readInputs } from "./choose";
import { flagSource, namesTarget } from "./launch";
import type { OpenProject } from "./open";
import { resolveAsLocked, resolveProject } from "./resolve";

export interface AdvisoryCall extends ResolverCall {
  /** "never" makes do with a cached or named copy. By default a copy that is a day old is fetched again. */
  fetchAdvisories?: "never" | "now";
}

type Setting = Pick<OpenProject, "engine" | "launch">;

/** `inputs` say how to reach the network, and what is accepted. */
export async function advisoriesWith(
  { engine, launch }: Setting,
  { network, requireConsentToKeyring, accepted }: Inputs,
  { fetchAdvisories: fetch, signal, onProgress }: AdvisoryCall,
): Promise<Advisories | undefined> {
  const store = await engine.advisoryStore();
  engine.client.http.configure(network, requireConsentToKeyring);
  const refresh = launch.refresh?.includes(":all:");
  const copy = await store.open({ named: launch.advisories, fetch, refresh, signal, onProgress });
  const { Advisories } = await import("../advisories");
  return copy && new Advisories(copy, accepted);
}

/** Undefined only with "never", if there is no copy yet. Any other lack of data is an error. */
export async function advisoriesFor(project: OpenProject, call: AdvisoryCall): Promise<Advisories | undefined> {
  return advisoriesWith(project, await readInputs(project, call), call);
}

/** A named or cached copy. pip's configuration is read only if the copy is on a server, for its proxy and certificates. */
export async function advisoriesWithoutProject(setting: Setting, call: ResolverCall): Promise<Advisories | undefined> {
  const { advisories, isolated, flags } = setting.launch;
  const { location = "", isNamed } = advisoryAddress(advisories);
  const options = {
    isolated: isolated || !isNamed || !/^https?:/i.test(location),
    python: () => setting.engine.homeOf(),
  };
  const inputs = await gatherInputs([flagSource({ flags: { index: flags.index } })], options);
  return advisoriesWith(setting, inputs, { ...call, fetchAdvisories: "never" });
}

interface Subject {
  listed: Listed[];
  /** What is needed, and has no version to look up. */
  missing: AdvisoryReport["unchecked"];
  /** What its locks have beside `listed`. */
  elsewhere: Listed[];
  hasConflicts?: true;
  warnings: Warning[];
}

/** A lock that is not for this machine has no graph here, and is checked all the same. */
function unlessUnfit(error: unknown): undefined {
  if (!(error instanceof UnknotError)) throw error;
}

/** A lock's entries count for every extra and group and, unless one is named, for every target. */
async function listedSubject(project: OpenProject, call: ResolverCall): Promise<Subject> {
  const [{ listedIn, listedOf }, { openInventory }] = await Promise.all([
    import("../advisories"),
    import("../inventories"),
  ]);
  const opened = await openInventory(present(project.inventory), call);
  const target = namesTarget(project.launch) ? (await choose(project, call)).target : undefined;
  const warnings: Warning[] = [];
  const { packages } = await opened.read(target, warnings, true);
  const drawn = project.launch.flags["requirement-files"] && (await resolveAsLocked(project, call).catch(unlessUnfit));
  const inGraph = drawn ? listedIn(drawn) : [];
  const listed = listedOf(packages).map(
    (each) => inGraph.find(({ name, version }) => name === each.name && version === each.version) ?? each,
  );
  return { listed, missing: [], elsewhere: [], warnings };
}

async function resolvedSubject(project: OpenProject, call: ResolverCall): Promise<Subject> {
  const { listedIn } = await import("../advisories");
  const { inputs, inspection } = await choose(project, call);
  // A lock that fits is taken without asking an index. Later operations need more of it, so this solve is not kept.
  const resolution =
    inspection?.resolution ??
    project.known.baseline?.resolution ??
    (await resolveProject(
      { ...project, known: { ...project.known } },
      { ...call, lockDepth: "as-written", fixBudgetMs: 0, allowsMissingHashes: true },
    ));
  const graph = new Graph(resolution);
  const conflicts = inspection ? 0 : resolution.conflicts.length;
  const lacking = graph
    .names()
    .filter((name) => !graph.packages.has(name) && !graph.dependentsOf(name).every(isDropped));
  const text = `The input has ${count(conflicts, "conflict")}, so these are the advisories of the best effort`;
  // A version that this result has moved away from is not one of another extra, group or target.
  const isLeft = (name: string, version: string): boolean =>
    resolution.project?.moves.some((move) => move.name === name && move.from === version) ?? false;
  const kinds = ["empty-input", "lock", "stale-lock", "drift"];
  return {
    listed: listedIn(resolution).map((each) => (each.version === UNKNOWN_VERSION ? { ...each, version: "" } : each)),
    missing: inspection ? [] : lacking.map((name) => ({ name, reason: "no version of it could be chosen" })),
    elsewhere: everyLock(inputs)
      .flatMap(({ entries }) => entries)
      .flatMap(({ name, version, url }) =>
        version && !url?.startsWith("file:") && graph.packages.get(name)?.version !== version && !isLeft(name, version)
          ? { name, version }
          : [],
      ),
    hasConflicts: conflicts > 0 || undefined,
    warnings: [
      ...(conflicts ? [toWarning("advisories", text)] : []),
      ...resolution.warningDetails.filter(({ kind }) => kinds.includes(kind)),
    ],
  };
}

export async function askAdvisories(project: OpenProject, call: AdvisoryCall): Promise<AdvisoryReport | undefined> {
  const advisories = await advisoriesFor(project, call);
  if (!advisories) return undefined;
  const { checkPackages } = await import("../advisories");
  const subject = await (project.inventory === undefined ? resolvedSubject : listedSubject)(project, call);
  const { packages, unchecked, releases, doubts } = checkPackages(advisories, subject.listed);
  const elsewhere = checkPackages(advisories, subject.elsewhere);
  const hidden = whereAccepted(elsewhere.packages, false).map(({ name, version }) => `${name} ${version}`);
  const ofHidden = `The lock also has advisories in ${someOf(hidden)}, which this result does not use. For other extras, groups and targets, try --all-extras, --all-groups or --python-platform`;
  const warnings = [
    ...advisories.warnings,
    ...subject.warnings,
    ...doubts,
    ...(hidden.length ? [toWarning("advisories", ofHidden)] : []),
    ...advisories.unusedBy([...releases, ...elsewhere.releases]),
  ];
  return concealAll({
    schema: 1,
    data: advisories.data,
    checked: releases.length,
    packages,
    unchecked: [...unchecked, ...subject.missing],
    hasConflicts: subject.hasConflicts,
    ...warned(distinctWarnings(warnings)),
  });
}
