import { groupBy, present, unique } from "../../../shared/collections";
import { type Cause, type Conflict, describeOrigin } from "../../../shared/model/resolution";
import { describeRule } from "../../../shared/model/rule";
import { formatSpecifier } from "../../../shared/packaging/specifier";
import { listOf } from "../../../shared/text";
import type { Catalog, Need } from "./catalog";
import type { CauseGroup, Clash } from "./clash";
import type { Project } from "./project";
import { highest, isSingle, type VersionSet } from "./pubgrub/term";
import type { Reason } from "./reason";
import { describeVersions, enclosingRange, publicRequirement, publicRule, publicRules, versionsIn } from "./wording";

type Of<Kind> = Extract<Reason, { kind: Kind }>;

/** Tells a clash as one sentence for each cause, from the user's own lines down, and a conclusion. */
export function explain(clash: Clash, catalog: Catalog): Conflict {
  const causes = [
    ...clash.causes.map((group) => toCause(group, clash, catalog)),
    ...clash.ends.flatMap((project) => deadEnd(project, clash, catalog) ?? []),
  ];
  const conclusion = conclude(clash);
  const explanation = [...causes.map(({ text }) => text), conclusion ?? ""].join(" ").trimEnd();
  return { package: clash.focus.name, title: titleOf(clash), explanation, conclusion, causes };
}

function askersOf(project: Project, clash: Clash): CauseGroup[] {
  return clash.causesOn(project).filter(([{ kind }]) => kind !== "unavailable");
}

function allowedBy(reason: Reason): VersionSet {
  const { project } = reason;
  if (reason.kind === "unavailable") return project.all;
  return project.matching(
    "need" in reason ? reason.need.accepts : [reason.kind === "rule" ? reason.rule.subject : reason.input.requirement],
  );
}

function titleOf(clash: Clash): string {
  const { focus } = clash;
  const askers = askersOf(focus, clash);
  if (focus.releases.length === 0) return `No project named ${focus.name} was found`;
  if (askers.length === 1) {
    const matchesSome = askers.flat().some((reason) => allowedBy(reason) !== 0n);
    return matchesSome ? `No matching release of ${focus.name} can be used` : `No release of ${focus.name} matches`;
  }
  const parties = askers.map(([reason]) => (reason.kind === "dependency" ? withExtra(reason) : `your ${reason.kind}`));
  const distinct = unique(parties);
  if (distinct.length === 1) return `No ${focus.name} suits all of ${distinct[0]}s`;
  return `No ${focus.name} suits ${distinct.length === 2 ? "both" : "all of"} ${listOf(distinct)}`;
}

function conclude(clash: Clash): string | undefined {
  const contested = clash.ends.filter((project) => askersOf(project, clash).length > 1);
  const [first, ...others] = contested;
  if (!first) return undefined;
  if (others.length)
    return `Whichever releases are picked, ${listOf(
      contested.map(({ name }) => name),
      "or",
    )} is left with no version that fits.`;
  const other = clash.causesOn(first).some(([{ kind }]) => kind === "unavailable") ? "other " : "";
  return `No ${other}release of ${first.name} satisfies ${askersOf(first, clash).length === 2 ? "both" : "all of these"}.`;
}

/** The solver needs no fact to know that a release does not exist, but the user has to be told. */
function deadEnd(project: Project, clash: Clash, catalog: Catalog): Cause | undefined {
  const { name, releases } = project;
  const cause = { kind: "unavailable" as const, package: name, versions: [] };
  const [asker, ...others] = askersOf(project, clash);
  if (asker?.some((reason) => "need" in reason && reason.need.requirement.url && allowedBy(reason) === 0n)) {
    return {
      ...cause,
      reason: "url",
      text: "A URL that a package declares is used only if you list it yourself, as a requirement or a constraint.",
    };
  }
  if (releases.length === 0) {
    const { places } = catalog.source;
    const text = places.length
      ? `There is no project named ${name} in ${listOf(places, "or")}.`
      : `There is no index or --find-links folder in which to look for ${name}.`;
    return { ...cause, reason: "no-project", text };
  }
  if (others.length || asker?.some((reason) => allowedBy(reason) !== 0n)) return undefined;
  const [oldest, newest] = [project.release(0).version.text, project.release(releases.length - 1).version.text];
  const available =
    releases.length === 1 ? `the only one is ${newest}` : `there are ${releases.length}, from ${oldest} to ${newest}`;
  return { ...cause, reason: "no-version", text: `No release of ${name} matches: ${available}.` };
}

function toCause(group: CauseGroup, clash: Clash, catalog: Catalog): Cause {
  const [reason] = group;
  const { name } = reason.project;
  switch (reason.kind) {
    case "requirement":
    case "constraint": {
      const { text, origin, requirement } = reason.input;
      const common = { package: name, requirement: text, specifier: formatSpecifier(requirement.specifier), origin };
      const place = origin.line === undefined ? "" : ` (${describeOrigin(origin)})`;
      if (reason.kind === "constraint")
        return { kind: "constraint", ...common, text: `Your constraint allows only ${text}${place}.` };
      const sentence = `You ask for ${text}${place}${ruleClause([reason.need])}.`;
      return { kind: "requirement", ...common, rules: publicRules(reason.need.rules), text: sentence };
    }
    case "rule": {
      const { origin, subject } = reason.rule;
      const rule = publicRule(reason.rule);
      const text = `Your rule allows only ${rule.requirement}${origin.line === undefined ? "" : ` (${describeOrigin(origin)})`}.`;
      return { kind: "rule", package: name, rule, specifier: formatSpecifier(subject.specifier), origin, text };
    }
    case "dependency":
      return dependencyCause(group.filter((each) => each.kind === "dependency"));
    case "unavailable":
      return unavailableCause(
        group.filter((each) => each.kind === "unavailable"),
        clash,
        catalog,
      );
  }
}

function withExtra({ from, extra }: Of<"dependency">): string {
  return extra ? `${from.name}[${extra}]` : from.name;
}

function ruleClause(needs: readonly Need[]): string {
  const rules = unique(needs.flatMap((need) => need.rules));
  if (rules.length === 0) return "";
  const named = listOf(rules.map((rule) => `"${describeRule(publicRule(rule))}"`));
  return `, ${rules.every(({ kind }) => kind === "relax") ? "widened" : "replaced"} by your ${rules.length > 1 ? "rules" : "rule"} ${named}`;
}

function union(reasons: readonly { releases: VersionSet }[]): VersionSet {
  return reasons.reduce((set, { releases }) => set | releases, 0n);
}

function dependencyCause(reasons: Of<"dependency">[]): Cause {
  const first = present(reasons[0]);
  const { from, extra, project } = first;
  const wordings = groupBy(reasons, ({ need }) => publicRequirement({ ...need.requirement, marker: undefined }));
  const declared = [...wordings]
    .map(([requirement, alike]) => ({ requirement, releases: union(alike), need: present(alike[0]).need }))
    .sort((a, b) => highest(a.releases) - highest(b.releases));
  const subject = (releases: VersionSet): string => `${withExtra(first)} ${describeVersions(from, releases)}`;

  let statement = declared
    .map(({ requirement, releases }) => `${subject(releases)} ${isSingle(releases) ? "needs" : "need"} ${requirement}`)
    .join(", and ");
  if (declared.length > 2) {
    const range = enclosingRange(declared.map(({ need }) => need.requirement.specifier));
    const newest = present(declared.at(-1)).requirement;
    statement = `${subject(union(reasons))} each need ${range ? `some ${project.name} within ${range}` : `their own range of ${project.name}`}; the newest of them needs ${newest}`;
  }
  const needs = reasons.map(({ need }) => need);
  return {
    kind: "dependency",
    package: project.name,
    from: from.name,
    extra: extra || undefined,
    declarations: declared.map(({ requirement, releases, need }) => ({
      versions: versionsIn(from, releases),
      requirement,
      specifier: formatSpecifier(need.requirement.specifier),
    })),
    rules: publicRules(unique(needs.flatMap((need) => need.rules))),
    text: `${statement}${ruleClause(needs)}.`,
  };
}

function unavailableCause(reasons: Of<"unavailable">[], clash: Clash, { target }: Catalog): Cause {
  const { project, obstacle } = present(reasons[0]);
  // Releases that nobody here would take anyway are beside the point.
  const wanted = askersOf(project, clash).reduce(
    (set, group) => set & group.reduce((any, each) => any | allowedBy(each), 0n),
    project.all,
  );
  const releases = union(reasons) & wanted || union(reasons);
  const details = unique(reasons.filter((each) => each.releases & releases).map((each) => each.obstacle.detail ?? ""));
  const verb = (one: string, many: string): string => (isSingle(releases) ? one : many);
  const predicate = {
    python: `${verb("needs", "need")} Python ${listOf(details, "or")}, and the target is ${target.markers.python_full_version}`,
    "no-wheel": `${verb("has", "have")} no wheel for ${target.label}`,
    "source-only": `${verb("comes", "come")} only as source, which Unknot does not build`,
    yanked: `${verb("was", "were")} yanked, and only an exact pin admits a yanked release`,
    prerelease: `${verb("is a pre-release", "are pre-releases")} that nothing asks for; --pre admits pre-releases`,
    hash: `${verb("has", "have")} no wheel for this target with a hash that you listed`,
    url: "from a URL is only for the package that your override names",
    "bad-metadata": `cannot be used: ${details[0]}`,
  }[obstacle.reason];
  const text = `${project.name} ${describeVersions(project, releases)} ${predicate}.`;
  return {
    kind: "unavailable",
    package: project.name,
    reason: obstacle.reason,
    versions: versionsIn(project, releases),
    text,
  };
}
