// An installed environment as a resolution. Nothing is solved and nothing is fetched.
import path from "node:path";
import { groupBy, present, unique } from "../../../shared/collections";
import { tryParse } from "../../../shared/errors";
import {
  type Cause,
  type Conflict,
  type Dependency,
  describeOverruling,
  ENVIRONMENT_SOURCE,
  edgeTo,
  type Resolution,
  type ResolvedPackage,
  toWarning,
  warned,
} from "../../../shared/model";
import { contains, declarationsOf, parseVersion, type Requirement, readableSpecifier } from "../../../shared/packaging";
import { compareText, listOf } from "../../../shared/text";
import { attempt, publicRequirement } from "../system";
import { type Environment, ownEnvironment } from "./environment";
import { everyMetadata, type InstalledPackage, installerOf, readInfo } from "./installed";
import { walkInstalled } from "./installed-graph";
import type { Interpreter } from "./interpreter";
import { acceptanceOf, isRequested, type Notes, readNotes } from "./notes";
import { readOrigin } from "./origin";
import { readSitePackages } from "./site-packages";
import { interpreterTarget } from "./target";
import { leftoverWarnings, pathFileWarnings, startupWarnings } from "./troubles";

/** Of each project, the copy that Python finds first. */
type Installed = Map<string, InstalledPackage>;

export interface Inspection {
  resolution: Resolution;
  installed: Installed;
  environment: Environment;
}

export async function inspectEnvironment(interpreter: Interpreter): Promise<Inspection> {
  const target = interpreterTarget(interpreter);
  const environment = ownEnvironment(interpreter);
  const sitePackages = await readSitePackages(environment);
  const { all, own, emptyInfos } = sitePackages;
  const notes = readNotes(environment.store);
  const copies = [...groupBy([...all, ...emptyInfos], ({ name }) => name)].sort(([a], [b]) => compareText(a, b));
  const installed = new Map(copies.map(([name, [first]]) => [name, present(first)]));
  const { topLevel, extras } = walkInstalled(everyMetadata(installed), target);

  const declared = [...installed.values()].flatMap(({ name, metadata }) =>
    [...(extras.get(name) ?? [])].sort().flatMap((extra) => {
      const requirements = metadata ? declarationsOf(metadata, extra, target) : [];
      return requirements.map((each) => toDependency(name, extra, each, installed));
    }),
  );
  const origin = { source: ENVIRONMENT_SOURCE };
  // uv marks all that it installs as requested, so its mark says nothing.
  const named = [...installed.values()].filter(
    (each) => notes.requested.includes(each.name) || (isRequested(each, notes) && installerOf(each) !== "uv"),
  );
  const requested = new Set([...topLevel, ...named.map(({ name }) => name)]);
  const roots = [...requested].map(
    (to): Dependency => ({
      from: null,
      to,
      requirement: to,
      specifier: "",
      origin,
      state: "met",
      isNeededToo: !topLevel.includes(to) || undefined,
    }),
  );
  const unmet = groupBy(
    declared.filter(({ state }) => state === "unmet"),
    ({ to }) => to,
  );
  const conflicts = [...unmet.keys()].sort().map((name) => toConflict(name, unmet.get(name) ?? [], installed, notes));
  const packages = [...installed.values()].map((each): ResolvedPackage => {
    const { name, version, metadata } = each;
    return {
      name,
      displayName: metadata?.displayName,
      version,
      summary: metadata?.summary,
      license: metadata?.license,
      isSpdx: metadata?.isSpdx,
      extras: [...(extras.get(name) ?? [])].filter(Boolean).sort(),
      requested: requested.has(name),
      installation: installationOf(each, own.includes(each) || emptyInfos.includes(each)),
    };
  });
  const resolution: Resolution = {
    schema: 1,
    status: conflicts.length ? "conflict" : "resolved",
    target: { label: target.label, python: target.markers.python_full_version },
    environment: interpreter.prefix,
    packages,
    dependencies: [...roots, ...declared],
    conflicts,
    fixes: [],
    ...warned([
      ...startupWarnings(interpreter),
      ...(own.length ? pathFileWarnings(environment) : []),
      ...copies.flatMap(([name, all]) =>
        warningsAbout(all).map((text) => toWarning("installed-copy", text, { package: name })),
      ),
      ...leftoverWarnings(environment, sitePackages),
    ]),
  };
  return { resolution, installed, environment };
}

function toDependency(from: string, extra: string, requirement: Requirement, installed: Installed): Dependency {
  const { name, specifier } = requirement;
  const found = installed.get(name);
  const version = found && tryParse(() => parseVersion(found.version));
  return {
    from,
    requirement: publicRequirement(requirement),
    extra: extra || undefined,
    ...edgeTo(requirement),
    state: found && (!version || contains(specifier, version)) ? "met" : "unmet",
  };
}

function toConflict(name: string, unmet: readonly Dependency[], installed: Installed, notes: Notes): Conflict {
  const found = installed.get(name)?.version;
  const upshot = found ? `${name} ${found} is installed.` : `${name} is not installed.`;
  const causes = unmet.map(({ from, extra, requirement, specifier }, i): Cause => {
    const { name: declarer, version } = present(installed.get(from ?? ""));
    const accepted = acceptanceOf(
      { from: declarer, fromVersion: version, requirement: requirement.replace(/\s*;.*/, ""), found },
      notes,
    );
    return {
      kind: "dependency",
      package: name,
      from: declarer,
      extra,
      declarations: [{ versions: [version], requirement, specifier }],
      text: `${declarer}${extra ? `[${extra}]` : ""} ${version} needs ${name}${readableSpecifier(specifier)}${accepted ? ` (accepted at the install, ${describeOverruling(accepted)})` : ""}.`,
      upshot: i === unmet.length - 1 ? upshot : undefined,
    };
  });
  const declarers = unique(unmet.flatMap(({ from }) => from ?? []));
  const who = declarers.length > 3 ? `${declarers.length} packages` : listOf(declarers);
  return {
    package: name,
    kind: found ? "no-version" : "no-project",
    title: found ? `${name} ${found} does not suit ${who}` : `${name} is missing for ${who}`,
    explanation: [...causes.map(({ text }) => text), upshot].join(" "),
    advice: "Make a project of this environment to find versions that fit together.",
    causes,
    fixes: [],
  };
}

function warningsAbout([first, ...others]: readonly InstalledPackage[]): string[] {
  if (!first) return [];
  // A copy further along the path is merely hidden, as a virtual environment hides the system's.
  const beside = others.filter(({ infoPath }) => path.dirname(infoPath) === path.dirname(first.infoPath));
  const versions = unique([first, ...beside].map(({ version }) => version));
  return [
    ...(first.metadata ? [] : [`${first.infoPath} cannot be read, so what ${first.name} needs is not known`]),
    ...(versions.length > 1 ? [`${first.name} is installed as ${listOf(versions)}; ${first.version} is shown`] : []),
  ];
}

function installationOf(installed: InstalledPackage, isOwn: boolean): ResolvedPackage["installation"] {
  const sizes = attempt(() => readInfo(installed, "RECORD"))?.match(/(?<=,)\d+(?=\r?$)/gm);
  return {
    installer: installerOf(installed),
    size: sizes?.reduce((sum, size) => sum + Number(size), 0),
    origin: readOrigin(installed),
    outside: isOwn ? undefined : installed.site,
  };
}
