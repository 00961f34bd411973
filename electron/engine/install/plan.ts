import { groupBy, present } from "../../../shared/collections";
import { tryParse, UnknotError } from "../../../shared/errors";
import type { Change, Plan, UnmetDeclaration } from "../../../shared/model/plan";
import { markerHolds } from "../../../shared/packaging/marker";
import type { CoreMetadata } from "../../../shared/packaging/metadata";
import type { Requirement } from "../../../shared/packaging/requirement";
import { contains } from "../../../shared/packaging/specifier";
import { compareVersions, parseVersion, type Version } from "../../../shared/packaging/version";
import type { Terms } from "../index/package-source";
import type { IndexFile } from "../index/simple-api";
import type { Environment } from "../python/environment";
import type { InstalledPackage } from "../python/installed";
import { publicRequirement } from "../resolve/explain/wording";
import type { Resolved } from "../resolve/resolve";
import { isInstalledFrom } from "./direct-url";

/** A plan, with all that carrying it out needs. */
export interface InstallJob {
  plan: Plan;
  environment: Environment;
  /** What was installed when the plan was made. */
  installed: InstalledPackage[];
  resolved: Resolved;
}

export async function planInstall(
  resolved: Resolved,
  environment: Environment,
  installed: InstalledPackage[],
): Promise<InstallJob> {
  const installedByName = groupBy(installed, ({ name }) => name);
  const changes: Change[] = [];
  const unchanged: string[] = [];
  for (const chosen of resolved.resolution.packages) {
    const { name, version, requested, file } = chosen;
    const [old, second] = installedByName.get(name) ?? [];
    if (file && !(old && !second && (await isInstalledFrom(chosen, old))))
      changes.push({ action: actionFor(version, old), name, version, installed: old?.version, requested, file });
    else if (old) unchanged.push(name);
    else throw new UnknotError(`there is no file to install for ${name} ${version}`);
  }
  const { path, create, interpreter } = environment;
  const plan = {
    environment: { path, create, python: interpreter.markers.python_full_version },
    changes,
    unchanged,
    unmet: unmetAfterwards(resolved, environment, installed),
  };
  return { plan, environment, installed, resolved };
}

/** The changes that need a build. */
export function sourcesOf({
  plan,
  resolved: { solution, catalog },
}: InstallJob): { change: Change; file: IndexFile; terms: Terms }[] {
  return plan.changes
    .filter(({ file }) => file.source)
    .map((change) => ({
      change,
      file: present(solution.picks.get(change.name)?.release.distribution.file),
      terms: { ...catalog.termsFor(change.name), editable: change.file.source?.editable },
    }));
}

function versionOf({ version }: InstalledPackage): Version | undefined {
  return tryParse(() => parseVersion(version));
}

function actionFor(version: string, old: InstalledPackage | undefined): Change["action"] {
  if (!old) return "add";
  const oldVersion = versionOf(old);
  const order = oldVersion ? compareVersions(parseVersion(version), oldVersion) : 1;
  return order > 0 ? "upgrade" : order < 0 ? "downgrade" : "reinstall";
}

/** What `pip check` will find: each package's own dependencies, without extras, against what will be there. */
function unmetAfterwards(
  { solution, catalog }: Resolved,
  { interpreter }: Environment,
  installed: InstalledPackage[],
): UnmetDeclaration[] {
  type Versions = Map<string, Version | undefined>;
  const before: Versions = new Map(installed.map((each) => [each.name, versionOf(each)]));
  const picked = [...solution.picks.values()].map(({ metadata }) => metadata);
  const after: Versions = new Map([...before, ...picked.map(({ name, version }) => [name, version] as const)]);
  const bystanders = installed.flatMap(({ name, metadata }) =>
    metadata && !solution.picks.has(name) ? [metadata] : [],
  );
  const isMet = ({ name, specifier }: Requirement, versions: Versions): boolean => {
    const version = versions.get(name);
    return version ? contains(specifier, version) : versions.has(name);
  };
  const causeOf = (declarer: CoreMetadata, requirement: Requirement): UnmetDeclaration["cause"] =>
    solution.picks.has(declarer.name)
      ? catalog.inputs.noDeps
        ? "no-deps"
        : catalog.isLocked(declarer.name)
          ? "lock"
          : "rule"
      : isMet(requirement, before)
        ? "install"
        : "before";

  return [...picked, ...bystanders].flatMap((declarer) =>
    declarer.requires
      .filter((requirement) => markerHolds(requirement.marker, interpreter.markers) && !isMet(requirement, after))
      .map((requirement) => ({
        from: declarer.name,
        fromVersion: declarer.version.text,
        requirement: publicRequirement({ ...requirement, marker: undefined }),
        found: after.get(requirement.name)?.text,
        cause: causeOf(declarer, requirement),
      })),
  );
}

/** Installed releases that the resolver may keep. A project that is there twice is replaced. */
export function keepable(installed: readonly InstalledPackage[]): Map<string, CoreMetadata> {
  const once = [...groupBy(installed, ({ name }) => name).values()].filter((copies) => copies.length === 1);
  return new Map(
    once.flatMap((copies) => present(copies[0]).metadata ?? []).map((metadata) => [metadata.name, metadata]),
  );
}
