import { basename } from "node:path";
import { groupBy, present, unique } from "../../../../shared/collections";
import { tryParse, UnknotError } from "../../../../shared/errors";
import {
  actionFor,
  type Change,
  describeRule,
  displayUrl,
  ENVIRONMENT_SOURCE,
  type Plan,
  toWarning,
  type Warning,
  type WheelFile,
  warned,
} from "../../../../shared/model";
import { normalizeName, parseRequirement } from "../../../../shared/packaging";
import type { InstallMode } from "../../../../shared/protocol/schemas";
import { listOf } from "../../../../shared/text";
import {
  EARLIER_INSTALL,
  type Environment,
  type InstalledPackage,
  isRequested,
  type Notes,
  notesAfter,
  pathFileWarnings,
  readDirectOrigin,
  readInfo,
  readNotes,
  readSitePackages,
  type SitePackages,
  startupWarnings,
} from "../../environments";
import type { Resolved } from "../../resolve";
import type { Job } from "../commit/commit";
import { guessWarnings, refusalToRemove, requireRemovable } from "../commit/unrecorded";
import type { UnpackedCache } from "../unpacked/store";
import type { Incoming } from "../wheels/incoming";
import { isInstalledFrom } from "../wheels/origin-records";
import { isPortable } from "../wheels/portable";
import type { Listed } from "./listing";
import { installOrder } from "./order";
import { type Overrulings, predictPipCheck } from "./pip-check";
import { type Claimant, requireNoLoss, sharedFiles } from "./shared-files";

/** An environment as a plan finds it. */
export interface EnvironmentState {
  environment: Environment;
  sitePackages: SitePackages;
  notes: Notes;
}

export async function readEnvironmentState(environment: Environment): Promise<EnvironmentState> {
  return { environment, sitePackages: await readSitePackages(environment), notes: readNotes(environment.store) };
}

/** Which packages come and go. It takes no look into any wheel. */
export interface Selection extends Omit<EnvironmentState, "notes"> {
  resolved: Resolved;
  mode: InstallMode;
  /** By name. */
  changes: (Change & { file: WheelFile })[];
  unchanged: string[];
  leaving: InstalledPackage[];
  earlierNotes: Notes;
}

export interface InstallJob extends Job, Selection {
  /** Present if the review has fetched the wheels already. */
  downloaded?: Incoming[];
  /** Present if the review has begun to unpack them. */
  unpacked?: UnpackedCache;
  /** The environment is a build's or a trial's, and is thrown away afterwards. */
  isThrowaway?: boolean;
  /** A package that rewrites a hard-linked file of its own would change it in the user's environments too. */
  neverLinks?: boolean;
}

export async function select(
  resolved: Resolved,
  { environment, sitePackages, notes: earlierNotes }: EnvironmentState,
  mode: InstallMode,
): Promise<Selection> {
  const ownByName = groupBy(sitePackages.own, ({ name }) => name);
  const changes: Selection["changes"] = [];
  const unchanged: string[] = [];
  for (const chosen of resolved.resolution.packages) {
    const { name, version, file } = chosen;
    const [old, second] = ownByName.get(name) ?? [];
    const mayStay = old && !second && !mode.forceReinstall && !mode.ignoreInstalled;
    if (!file || (mayStay && (await isInstalledFrom(chosen, old)))) {
      if (!sitePackages.visible.has(name)) throw new UnknotError(`there is no file to install for ${name} ${version}`);
      unchanged.push(name);
      continue;
    }
    const requested = chosen.requested || (old !== undefined && isRequested(old, earlierNotes));
    changes.push({ action: actionFor(version, old?.version), name, version, installed: old?.version, requested, file });
  }
  const changed = new Set(changes.map(({ name }) => name));
  // A folder's project is never installed with its needs, and is no stranger to its own environment.
  const own = normalizeName(resolved.catalog.inputs.manifest?.name ?? "");
  const isUnwanted = (name: string): boolean =>
    Boolean(mode.exact) && name !== own && !resolved.solution.picks.has(name) && !isSeed(name, environment);
  const leaving = sitePackages.own.filter(({ name }) => changed.has(name) || isUnwanted(name));
  requireRemovable(
    leaving.map((each) =>
      refusalToRemove(each, environment, changed.has(each.name) ? "replaced" : "removed", mode.ignoreInstalled),
    ),
  );
  return { environment, sitePackages, resolved, mode, changes, unchanged, leaving, earlierNotes };
}

/** What `python -m venv` installs by itself. */
export function isSeed(name: string, { interpreter: { markers }, kind }: Environment): boolean {
  return (
    kind === "own" && (name === "pip" || (name === "setuptools" && Number(markers.python_version.split(".")[1]) < 12))
  );
}

/** A plan that changes nothing. */
export function emptyPlan({ path, create, kind, interpreter }: Environment): Plan {
  const python = interpreter.markers.python_full_version;
  return {
    environment: { path, create, python, kind: kind === "own" ? undefined : kind },
    changes: [],
    removals: [],
    order: [],
    unchanged: [],
    unmet: [],
    unusable: [],
    sharedFiles: [],
    unlisted: [],
    ...warned([]),
  };
}

/** `listed` has what could be learnt of the wheels. */
export function toInstallJob(selection: Selection, listed: ReadonlyMap<string, Listed>): InstallJob {
  const { environment, sitePackages, resolved, changes, unchanged, leaving, earlierNotes } = selection;
  const names = changes.map(({ name }) => name);
  const order = installOrder(names, resolved.resolution.dependencies);
  const arriving = changes.map(({ name, version }) => ({
    name,
    version,
    metadata: present(resolved.solution.picks.get(name)).metadata,
    tags: listed.get(name)?.tags,
  }));
  const claimants = order.map((name) => ({ name, placements: listed.get(name)?.placements ?? [] }));
  const { warnings, ...check } = predictPipCheck({ ...selection, arriving }, earlierNotes, overrulingsOf(resolved));
  const { debris, warnings: cleared } = debrisOf([...names, ...leaving.map(({ name }) => name)], selection);
  const plan: Plan = {
    ...emptyPlan(environment),
    ...check,
    ...warned([
      ...startupWarnings(environment.interpreter),
      ...(changes.length ? pathFileWarnings(environment, claimants.some(hasPathFile)) : []),
      ...warnings,
      ...guessWarnings(leaving, environment, sitePackages.own),
      ...cleared,
      ...unmovable(selection),
      ...forgottenRules(check.unmet, selection),
      ...lostOrigins(selection),
    ]),
    changes: changes.map((change) => ({ ...change, download: listed.get(change.name)?.download })),
    removals: leaving.filter(({ name }) => !names.includes(name)).map(({ name, version }) => ({ name, version })),
    order,
    unchanged,
    sharedFiles: sharedFiles(claimants, selection),
    unlisted: names.filter((name) => !listed.get(name)?.placements),
  };
  requireNoLoss(plan.sharedFiles, selection);
  return { ...selection, plan, debris, notes: notesAfter(earlierNotes, plan.unmet, requestedWithoutFile(selection)) };
}

function unmovable({ environment, changes }: Selection): Warning[] {
  const editables = changes.filter(({ file }) => file.source?.editable);
  return (editables.length && isPortable(environment) ? editables : []).map(({ name }) => {
    const text = `${name} is editable, so it is found by its whole path, and will not move with the bundle. To make it a part of the bundle, install it without -e`;
    return toWarning("bundle", text, { package: name });
  });
}

function hasPathFile({ placements }: Claimant): boolean {
  return placements.some(({ item }) => /^[^/]+\.pth$/.test(item?.path ?? ""));
}

/** The emptied .dist-info folders of the projects that change, and a word on each project's. */
export function debrisOf(
  names: readonly string[],
  { environment: { folders }, sitePackages }: Omit<EnvironmentState, "notes">,
): { debris: InstalledPackage[]; warnings: Warning[] } {
  const debris = sitePackages.emptyInfos.filter(
    ({ name, site }) => names.includes(name) && [folders.purelib, folders.platlib].includes(site),
  );
  const warnings = [...groupBy(debris, ({ name }) => name)].map(([name, all]) => {
    const folders = listOf(all.map(({ infoPath }) => basename(infoPath)));
    return toWarning("leftover", `What an interrupted install left of ${name} goes too: ${folders}`, { package: name });
  });
  return { debris, warnings };
}

function lostOrigins({ leaving, changes }: Selection): Warning[] {
  return leaving.flatMap((each) => {
    const { name } = each;
    const origin = changes.some((change) => change.name === name && !change.file.direct) && readDirectOrigin(each);
    if (!origin) return [];
    const text = `${name} came from ${displayUrl(origin.url)}, and is replaced from an index`;
    return toWarning("origin", text, { package: name });
  });
}

/** Warns where this install reverses an earlier one's rule, since a rule holds only for the installs that name it. */
function forgottenRules(unmet: Plan["unmet"], { earlierNotes, unchanged, changes, resolved }: Selection): Warning[] {
  return earlierNotes.accepted.flatMap(({ from, requirement, rules }) => {
    const change = changes.find(({ name }) => name === tryParse(() => parseRequirement(requirement, "lenient"))?.name);
    const isStillUnmet = unmet.some((each) => each.from === from && each.requirement === requirement);
    const isReached = unchanged.includes(from) && !resolved.catalog.problem.bystanders?.has(from);
    if (!rules || !change || !isReached || isStillUnmet) return [];
    const text = `${from} gets ${change.name} ${change.version} as it asks, since this install lacks a rule of an earlier one: ${rules.join("; ")}`;
    return toWarning("unused-rule", text, { package: from });
  });
}

export function overrulingsOf({ solution, catalog, resolution }: Resolved): Overrulings {
  return (from, to) => {
    if (!solution.picks.has(from)) return undefined;
    if (catalog.inputs.noDeps) return { cause: "no-deps" };
    if (catalog.user.isLocked(from)) return { cause: "lock" };
    const rules = resolution.dependencies.flatMap((each) => (each.from === from && each.to === to && each.rules) || []);
    const written = rules.filter(({ reason }) => reason !== EARLIER_INSTALL);
    return written.length ? { cause: "rule", rules: unique(written.map(describeRule)) } : undefined;
  };
}

function requestedWithoutFile({ sitePackages, leaving, resolved, earlierNotes }: Selection): string[] {
  return sitePackages.own
    .filter(
      ({ name }) =>
        earlierNotes.requested.includes(name) ||
        resolved.resolution.dependencies.some(
          ({ from, to, origin }) => from === null && to === name && origin?.source !== ENVIRONMENT_SOURCE,
        ),
    )
    .flatMap((each) => (!leaving.includes(each) && readInfo(each, "REQUESTED") === undefined ? each.name : []));
}
