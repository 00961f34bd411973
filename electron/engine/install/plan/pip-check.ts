// What `pip check` looks at, for an environment as it is or as a plan would leave it.
import path from "node:path";
import { tryParse } from "../../../../shared/errors";
import { toWarning, type UnmetDeclaration, type Unusable, type Warning } from "../../../../shared/model";
import {
  type CoreMetadata,
  contains,
  markerHolds,
  parseVersion,
  type Requirement,
  type Target,
  tagsIn,
} from "../../../../shared/packaging";
import { compareText } from "../../../../shared/text";
import {
  acceptanceOf,
  type Environment,
  firstCopies,
  type InstalledPackage,
  interpreterTarget,
  type Notes,
  readInfo,
  type SitePackages,
} from "../../environments";
import { publicRequirement } from "../../system";

/** A package that is installed, or will be. */
export interface PlannedPackage {
  name: string;
  version: string;
  metadata?: CoreMetadata;
  infoPath?: string;
  /** The tags of its WHEEL file, where there is none on disk to read. */
  tags?: string[];
}

export type State = ReadonlyMap<string, PlannedPackage>;

export function isMet({ name, specifier }: Requirement, state: State): boolean {
  const found = state.get(name);
  const version = found && (found.metadata?.version ?? tryParse(() => parseVersion(found.version)));
  return version ? contains(specifier, version) : found !== undefined;
}

export function asUnmet(declared: Requirement): string {
  return publicRequirement({ ...declared, marker: undefined });
}

/** Each package's own dependencies, without extras. */
export function unmetIn(
  state: State,
  { markers }: Pick<Target, "markers">,
): (Omit<UnmetDeclaration, "cause"> & { declared: Requirement })[] {
  return byName(state).flatMap(({ name, version, metadata }) =>
    (metadata?.requires ?? [])
      .filter((declared) => markerHolds(declared.marker, markers) && !isMet(declared, state))
      .map((declared) => ({
        from: name,
        fromVersion: version,
        requirement: asUnmet(declared),
        found: state.get(declared.name)?.version,
        declared,
      })),
  );
}

export function unusableIn(state: State, target: Target): Unusable[] {
  const supported = new Set(target.tags);
  return byName(state).flatMap((each): Unusable[] => {
    const { name, version, metadata, infoPath } = each;
    if (!metadata) return [{ name, version, reason: "metadata" }];
    const wheelFile = infoPath && !each.tags ? readInfo({ infoPath }, "WHEEL") : undefined;
    const tags = wheelFile === undefined ? each.tags : tagsIn(wheelFile);
    return tags && !tags.some((tag) => supported.has(tag)) ? [{ name, version, reason: "platform" }] : [];
  });
}

function byName(state: State): PlannedPackage[] {
  return [...state.values()].sort((a, b) => compareText(a.name, b.name));
}

export interface Difference {
  environment: Environment;
  sitePackages: SitePackages;
  leaving: readonly InstalledPackage[];
  arriving: readonly PlannedPackage[];
}

/** What Python will find. A copy of the system's comes to light when the environment's own goes. */
function stateAfter({ environment, sitePackages: { all, folders }, leaving, arriving }: Difference): State {
  const gone = new Set(leaving);
  const goneNames = new Set(leaving.map(({ name }) => name));
  // An editable project's own .egg-info is found only by way of the .pth file that leaves with it.
  const staying = all.filter(
    (each) =>
      !gone.has(each) && (!goneNames.has(each.name) || /^(?:site|dist)-packages$/.test(path.basename(each.site))),
  );
  const ownRank = folders.indexOf(environment.folders.purelib);
  return firstCopies<PlannedPackage>([
    ...staying.filter(({ site }) => folders.indexOf(site) < ownRank),
    ...arriving,
    ...staying,
  ]);
}

/** Why an install leaves a declaration unmet on purpose, if it does. */
export type Overrulings = (from: string, to: string) => Pick<UnmetDeclaration, "cause" | "rules"> | undefined;

export function predictPipCheck(
  difference: Difference,
  notes: Notes,
  overruling?: Overrulings,
): { unmet: UnmetDeclaration[]; unusable: Unusable[]; warnings: Warning[] } {
  const [before, after] = [difference.sitePackages.visible, stateAfter(difference)];
  const target = interpreterTarget(difference.environment.interpreter);
  const unmet = unmetIn(after, target).map(({ declared, ...each }): UnmetDeclaration => {
    const wasUnmet = before.get(each.from)?.version === each.fromVersion && !isMet(declared, before);
    const foundBefore = before.get(declared.name)?.version;
    const getsWorse =
      foundBefore !== each.found && (each.found === undefined || acceptanceOf({ ...each, found: foundBefore }, notes));
    const accepted = acceptanceOf(each, notes) && { accepted: true };
    const overruled = overruling?.(each.from, declared.name);
    return { ...each, ...(overruled ?? { cause: wasUnmet && !getsWorse ? "before" : "install", ...accepted }) };
  });
  const warnings = difference.arriving.flatMap((each) => {
    const first = after.get(each.name);
    if (!first || first === each) return [];
    const text = `Python will not find this ${each.name}, since ${first.infoPath} comes first`;
    return toWarning("installed-copy", text, { package: each.name });
  });
  return { unmet, unusable: unusableIn(after, target), warnings };
}
