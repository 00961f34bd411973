// What `pip check` looks at, for an environment as it is or as a plan would leave it.
import path from "node:path";
import { tryParse } from "../../../shared/errors";
import type { UnmetDeclaration, Unusable } from "../../../shared/model/plan";
import { expandTags } from "../../../shared/packaging/filename";
import { markerHolds } from "../../../shared/packaging/marker";
import { type CoreMetadata, parseHeaders } from "../../../shared/packaging/metadata";
import type { Requirement } from "../../../shared/packaging/requirement";
import { contains } from "../../../shared/packaging/specifier";
import type { Target } from "../../../shared/packaging/target";
import { parseVersion } from "../../../shared/packaging/version";
import { compareText } from "../../../shared/text";
import type { Environment } from "../python/environment";
import { firstCopies, type Holdings } from "../python/holdings";
import { type InstalledPackage, readInfo } from "../python/installed";
import { interpreterTarget } from "../python/target";
import { publicRequirement } from "../resolve/explain/wording";
import { mapConcurrently } from "../system/tasks";
import { acceptanceOf, type Notes } from "./notes";

/** A package that is installed, or will be. */
export interface Present {
  name: string;
  version: string;
  metadata?: CoreMetadata;
  infoPath?: string;
  /** The tags of its WHEEL file, where there is none on disk to read. */
  tags?: string[];
}

export type State = ReadonlyMap<string, Present>;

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

export function tagsIn(wheelFile: string): string[] {
  return (parseHeaders(wheelFile).get("tag") ?? []).flatMap((tag) => tryParse(() => expandTags(tag)) ?? []);
}

export async function unusableIn(state: State, target: Target): Promise<Unusable[]> {
  const supported = new Set(target.tags);
  const found = await mapConcurrently(byName(state), { concurrency: 16 }, async (each): Promise<Unusable[]> => {
    const { name, version, metadata, infoPath } = each;
    if (!metadata) return [{ name, version, reason: "metadata" }];
    const wheelFile = infoPath && !each.tags ? await readInfo({ infoPath }, "WHEEL") : undefined;
    const tags = wheelFile === undefined ? each.tags : tagsIn(wheelFile);
    return tags && !tags.some((tag) => supported.has(tag)) ? [{ name, version, reason: "platform" }] : [];
  });
  return found.flat();
}

function byName(state: State): Present[] {
  return [...state.values()].sort((a, b) => compareText(a.name, b.name));
}

export interface Outlook {
  environment: Environment;
  holdings: Holdings;
  leaving: readonly InstalledPackage[];
  arriving: readonly Present[];
}

/** What Python will find. A copy of the system's comes to light when the environment's own goes. */
function stateAfter({ environment, holdings: { all, folders }, leaving, arriving }: Outlook): State {
  const gone = new Set(leaving);
  const goneNames = new Set(leaving.map(({ name }) => name));
  // An editable project's own .egg-info is found only by way of the .pth file that leaves with it.
  const staying = all.filter(
    (each) =>
      !gone.has(each) && (!goneNames.has(each.name) || /^(?:site|dist)-packages$/.test(path.basename(each.site))),
  );
  const ownRank = folders.indexOf(environment.folders.purelib);
  return firstCopies<Present>([
    ...staying.filter(({ site }) => folders.indexOf(site) < ownRank),
    ...arriving,
    ...staying,
  ]);
}

/** Why an install leaves a declaration unmet on purpose, if it does. */
export type Excuse = (from: string, to: string) => Pick<UnmetDeclaration, "cause" | "rules"> | undefined;

export async function foresee(
  outlook: Outlook,
  notes: Notes,
  excuse?: Excuse,
): Promise<{ unmet: UnmetDeclaration[]; unusable: Unusable[]; warnings: string[] }> {
  const [before, after] = [outlook.holdings.visible, stateAfter(outlook)];
  const target = interpreterTarget(outlook.environment.interpreter);
  const unmet = unmetIn(after, target).map(({ declared, ...each }): UnmetDeclaration => {
    const wasUnmet = before.get(each.from)?.version === each.fromVersion && !isMet(declared, before);
    const foundBefore = before.get(declared.name)?.version;
    const getsWorse =
      foundBefore !== each.found && (each.found === undefined || acceptanceOf({ ...each, found: foundBefore }, notes));
    const accepted = acceptanceOf(each, notes) && { accepted: true };
    return {
      ...each,
      ...(excuse?.(each.from, declared.name) ?? {
        cause: wasUnmet && !getsWorse ? "before" : "install",
        ...accepted,
      }),
    };
  });
  const warnings = outlook.arriving.flatMap((each) => {
    const first = after.get(each.name);
    return first && first !== each ? `Python will not find this ${each.name}, since ${first.infoPath} comes first` : [];
  });
  return { unmet, unusable: await unusableIn(after, target), warnings };
}
