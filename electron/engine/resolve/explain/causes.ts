import { groupBy, present, unique } from "../../../../shared/collections";
import {
  type Cause,
  describeOrigin,
  describeRule,
  displayUrl,
  ENVIRONMENT_SOURCE,
  type Origin,
} from "../../../../shared/model";
import {
  enclosingRange,
  formatSpecifier,
  isPin,
  lowerBoundsFirst,
  parseSpecifier,
  type Requirement,
} from "../../../../shared/packaging";
import { listOf } from "../../../../shared/text";
import { conceal, publicRequirement, publicRule } from "../../system";
import type { Catalog } from "../catalog/catalog";
import { whyNoFiles } from "../catalog/listing-notes";
import type { Need } from "../catalog/needs";
import type { Project } from "../catalog/project";
import { highest, isSingle, lowest, type VersionSet } from "../pubgrub/term";
import { allowedBy, type Reason } from "../solving/reason";
import { allowedByGroup, type CauseGroup, type Clash } from "./clash";
import { describeUnavailability, describeVersions, publicRules, versionsIn } from "./wording";

type Of<Kind> = Extract<Reason, { kind: Kind }>;

const ANY_VERSION = "; here any version of it counts, as its range is another conflict";

/** One cause as data, and as a sentence. */
export function toCause(group: CauseGroup, clash: Clash, catalog: Catalog): Cause {
  const [reason] = group;
  const { name } = reason.project;
  switch (reason.kind) {
    case "requirement":
    case "constraint": {
      const { text, origin, requirement } = reason.input;
      const common = {
        package: name,
        requirement: text,
        specifier: formatSpecifier(asUsed(reason, requirement).specifier),
        origin,
      };
      if (reason.kind === "constraint")
        return { kind: "constraint", ...common, text: `Your constraint allows only ${text}${place(origin)}.` };
      if (reason.input.bystander) {
        const latitude = isPin(requirement.specifier) ? "has to stay as it is" : "is not downgraded unless you name it";
        const version = catalog.problem.installed?.get(name)?.version.text;
        return { kind: "requirement", ...common, text: `${name} ${version} is installed, and ${latitude}.` };
      }
      const asked =
        origin.source === ENVIRONMENT_SOURCE ? `${text} is installed` : `You ask for ${text}${place(origin)}`;
      // A folder or a repository does not show its version as a wheel's name does.
      const own =
        requirement.url && reason.need.rules.length === 0
          ? reason.project.releases.find(({ distribution }) => distribution.file?.source)
          : undefined;
      const sentence = `${asked}${own ? `, which holds ${name} ${own.version.text}` : ""}${reason.anyVersion ? ANY_VERSION : ""}${ruleClause([reason.need])}.`;
      return { kind: "requirement", ...common, rules: publicRules(reason.need.rules), text: sentence };
    }
    case "rule": {
      const { origin, subject } = reason.rule;
      const rule = publicRule(reason.rule);
      const text = `Your rule allows only ${rule.requirement}${place(origin)}.`;
      return { kind: "rule", package: name, rule, specifier: formatSpecifier(subject.specifier), origin, text };
    }
    case "hold": {
      const { project, allowed, text } = reason.hold;
      const specifier = allowed ? `>=${project.release(lowest(allowed)).version.text}` : "";
      const origin = { source: "the upgrade" };
      return { kind: "constraint", package: name, requirement: name + specifier, specifier, origin, text };
    }
    case "dependency":
      return dependencyCause(
        group.filter((each) => each.kind === "dependency"),
        clash,
      );
    case "unavailable":
      return unavailableCause(
        group.filter((each) => each.kind === "unavailable"),
        clash,
        catalog,
      );
  }
}

/** The solver needs no fact to know that a release does not exist, but the user has to be told. */
export function deadEnd(project: Project, clash: Clash, catalog: Catalog): Cause | undefined {
  const { name, releases } = project;
  const cause = { kind: "unavailable" as const, package: name, versions: [] };
  const askers = clash.askersOf(project);
  if (askers.flat().some((reason) => "need" in reason && reason.need.requirement.url && allowedBy(reason) === 0n)) {
    const text = project.direct
      ? `You take ${name} from another URL.`
      : "A URL that a package on PyPI declares, or a local path that a remote package declares, is used only if you list it yourself.";
    return { ...cause, reason: "url", text };
  }
  if (releases.length === 0) {
    const known = whyNoFiles(name, catalog.listingOf(name));
    if (known) return { ...cause, ...known };
    const tie = catalog.user.tieOf(name);
    const places = tie
      ? [`${displayUrl(conceal(tie.url))}, to which your rule${place(tie.origin)} ties it`]
      : catalog.source.places;
    const text = places.length
      ? `There is no project named ${name} in ${listOf(places, "or")}.`
      : `There is no index or --find-links folder in which to look for ${name}.`;
    return { ...cause, reason: "no-project", text };
  }
  if (askers.some((group) => allowedByGroup(group) !== 0n)) return undefined;
  const [oldest, newest] = [0, releases.length - 1].map((position) => project.release(position).version.text);
  const lock = catalog.user.rootsOn(name).find(({ locked }) => locked);
  if (lock)
    return { ...cause, reason: "no-version", text: `The lock holds ${name} at ${newest}${place(lock.origin)}.` };
  const [own] = project.direct === project.all ? releases : [];
  if (own)
    return {
      ...cause,
      reason: "no-version",
      text: `${displayUrl(own.distribution.file?.link ?? "")} holds ${name} ${newest}.`,
    };
  const available =
    releases.length === 1 ? `the only one is ${newest}` : `there are ${releases.length}, from ${oldest} to ${newest}`;
  return { ...cause, reason: "no-version", text: `No release of ${name} matches: ${available}.` };
}

export function withExtra({ from, extra }: Of<"dependency">): string {
  return extra ? `${from.name}[${extra}]` : from.name;
}

function place(origin: Origin): string {
  return origin.line === undefined ? "" : ` (${describeOrigin(origin)})`;
}

/** Where a specifier belongs to another conflict, this one rests only on the project being needed. */
function asUsed({ anyVersion }: Reason, requirement: Requirement): Requirement {
  return { ...requirement, specifier: anyVersion ? [] : lowerBoundsFirst(requirement.specifier), marker: undefined };
}

function ruleClause(needs: readonly Need[]): string {
  const rules = unique(needs.flatMap((need) => need.rules));
  if (rules.length === 0) return "";
  const named = listOf(rules.map((rule) => `"${describeRule(publicRule(rule))}"${place(rule.origin)}`));
  return `, ${rules.every(({ kind }) => kind === "relax") ? "widened" : "replaced"} by your ${rules.length > 1 ? "rules" : "rule"} ${named}`;
}

function union(reasons: readonly { releases: VersionSet }[]): VersionSet {
  return reasons.reduce((set, { releases }) => set | releases, 0n);
}

/** The releases of a project that all the conflict's askers but `except` would take. */
function wantedOf(project: Project, clash: Clash, except?: Reason): VersionSet {
  const askers = clash.askersOf(project).filter((group) => !except || !group.includes(except));
  return askers.reduce((set, group) => set & allowedByGroup(group), project.all);
}

/** "a 1.0 needs" or "a 1.0 to 1.4 need", saying so where those are all that there are to choose from. */
function subjectOf(first: Of<"dependency">, releases: VersionSet, clash: Clash): string {
  const { from } = first;
  const name = withExtra(first);
  const versions = describeVersions(from, releases);
  const one = isSingle(releases);
  const isPinned = clash
    .askersOf(from)
    .flat()
    .some((reason) => "need" in reason && !reason.anyVersion && isPin(reason.need.requirement.specifier));
  const coversAll = (candidates: VersionSet): boolean => (candidates & ~releases) === 0n && !isPinned;
  if (coversAll(from.all))
    return one ? `${name} ${versions}, its only release, needs` : `Every release of ${name} needs`;
  const fitting = wantedOf(from, clash);
  if (fitting && coversAll(fitting))
    return one
      ? `${name} ${versions}, the only release that fits, needs`
      : `Every release of ${name} that fits (${versions.replace(/[()]/g, "")}) needs`;
  const remaining = clash.ruledOutBefore(first, from) ? "The remaining " : "";
  return `${remaining}${name} ${versions} ${one ? "needs" : "need"}`;
}

const MAX_LISTED_RANGES = 4;

function dependencyCause(reasons: Of<"dependency">[], clash: Clash): Cause {
  const first = present(reasons[0]);
  const { from, extra, project } = first;
  // Releases that nothing in this conflict would take are beside the point.
  const asked = clash.askersOf(from).reduce((set, group) => set | allowedByGroup(group), 0n);
  const inPlay = asked & ~clash.ruledOutBefore(first, from);
  const relevant = union(reasons) & inPlay ? reasons.filter(({ releases }) => releases & inPlay) : reasons;
  const declared = [...groupBy(relevant, (reason) => publicRequirement(asUsed(reason, reason.need.requirement)))]
    .map(([requirement, alike]) => ({
      requirement,
      releases: union(alike) & inPlay || union(alike),
      specifier: asUsed(present(alike[0]), present(alike[0]).need.requirement).specifier,
    }))
    .sort((a, b) => highest(a.releases) - highest(b.releases));

  const range = enclosingRange(declared.map(({ specifier }) => specifier));
  // One range for all is simpler, unless the conflict lies in a gap between the ranges that it covers.
  const hidesGap =
    project.matching([{ specifier: parseSpecifier(range) }]) &
    ~allowedByGroup(reasons) &
    wantedOf(project, clash, first);
  const isLeaf = clash.chapters.some(({ end }) => end === project);
  let statement = `${subjectOf(first, union(declared), clash)} ${project.name}${range && `${range} or narrower`}`;
  const [only, ...others] = declared;
  // One release may declare the same project twice, and then both hold.
  const isRepeated = declared.some((a, i) => declared.slice(i + 1).some((b) => a.releases & b.releases));
  if (only && (others.length === 0 || isRepeated || (hidesGap && isLeaf && declared.length <= MAX_LISTED_RANGES))) {
    statement = declared
      .map(({ requirement, releases }) => `${subjectOf(first, releases, clash)} ${requirement}`)
      .join("; ")
      .replace(/; (Every|The) /g, (start) => start.toLowerCase());
  } else if (hidesGap && isLeaf) {
    statement += ", each only a part of that range";
  }
  const needs = reasons.map(({ need }) => need);
  return {
    kind: "dependency",
    package: project.name,
    from: from.name,
    extra: extra || undefined,
    declarations: declared.map(({ requirement, releases, specifier }) => ({
      versions: versionsIn(from, releases),
      requirement,
      specifier: formatSpecifier(specifier),
    })),
    rules: publicRules(unique(needs.flatMap((need) => need.rules))),
    text: `${statement}${first.anyVersion ? ANY_VERSION : ""}${ruleClause(needs)}.`,
  };
}

function unavailableCause(reasons: Of<"unavailable">[], clash: Clash, { target }: Catalog): Cause {
  const { project, obstacle } = present(reasons[0]);
  const releases = union(reasons) & wantedOf(project, clash) || union(reasons);
  const details = unique(
    reasons.filter((each) => each.releases & releases).flatMap((each) => each.obstacle.detail || []),
  );
  const predicate = describeUnavailability(obstacle.reason, details, isSingle(releases), target);
  const text = `${project.name} ${describeVersions(project, releases)} ${predicate}.`;
  return {
    kind: "unavailable",
    package: project.name,
    reason: obstacle.reason,
    versions: versionsIn(project, releases),
    text,
  };
}
