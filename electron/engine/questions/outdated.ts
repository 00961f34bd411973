import { type Holder, type Outdated, parseRule, type Withdrawn } from "../../../shared/model";
import { compareVersions, contains } from "../../../shared/packaging";
import { compareText } from "../../../shared/text";
import type { UserRequirement } from "../projects";
import {
  Catalog,
  describeObstacle,
  highest,
  isSource,
  isYanked,
  markerOf,
  type Pick,
  type Problem,
  type Project,
  type Release,
  type Resolved,
} from "../resolve";
import { holdersOf, plainly } from "./holders";
import type { Subject } from "./subject";

/** The projects as the indexes list them. A lock, or a line or rule with a URL, would hide those releases. */
export function indexCatalog(problem: Problem): Catalog {
  const { requirements, constraints, rules } = problem.inputs;
  const byName = ({ requirement, locked }: UserRequirement): boolean => !requirement.url && !locked;
  const inputs = {
    ...problem.inputs,
    requirements: requirements.filter(byName),
    constraints: constraints.filter(byName),
    rules: rules.filter(({ rule }) => !parseRule(rule).subject.url),
  };
  return new Catalog({ ...problem, inputs, declaredUrls: [] });
}

/** Each package below its project's newest release, and what holds it there. */
export async function outdated({ baseline, problem }: Subject): Promise<Outdated[]> {
  const catalog = indexCatalog(problem);
  const answers = [...baseline.solution.picks.values()].map((pick) => behindNewest(pick, baseline, catalog));
  return (await Promise.all(answers)).flatMap((each) => each ?? []).sort((a, b) => compareText(a.name, b.name));
}

/** A lock or an environment is read without its index, so its own graph does not say. */
export async function withdrawn({ baseline, problem }: Subject): Promise<Withdrawn[]> {
  const catalog = indexCatalog(problem);
  const listed = [...baseline.solution.picks.values()].filter(({ release }) => !release.distribution.file?.direct);
  const answers = listed.map(async ({ project: { name }, release: { version } }): Promise<Withdrawn[]> => {
    const release = (await catalog.project(name)).releases.find((each) => compareVersions(each.version, version) === 0);
    const found = {
      isYanked: release !== undefined && isYanked(release),
      projectStatus: markerOf(catalog.listingOf(name)),
    };
    return found.isYanked || found.projectStatus ? [{ name, version: version.text, ...found }] : [];
  });
  return (await Promise.all(answers)).flat().sort((a, b) => compareText(a.name, b.name));
}

export function newestOf(project: Project): Release | undefined {
  const candidates = project.all & ~project.yanked & ~(project.openToPrereleases ? 0n : project.prereleases);
  return project.releases[highest(candidates)];
}

export async function behindNewest(pick: Pick, baseline: Resolved, catalog: Catalog): Promise<Outdated | undefined> {
  // An index has no newer release of a folder, only a stranger's namesake.
  if (baseline.catalog.inputs.manifest && pick.release.distribution.file?.direct) return undefined;
  const project = await catalog.project(pick.project.name);
  const newest = newestOf(project);
  if (!newest || compareVersions(newest.version, pick.release.version) <= 0) return undefined;
  const direct = holdersOf(project.name, newest.version, baseline, catalog);
  const heldBy = direct.length ? direct : await ownObstacles(project, newest, pick, baseline, catalog);
  return { name: project.name, version: pick.release.version.text, newest: newest.version.text, heldBy };
}

/** Where nobody caps a package, the newest release may still be unusable, or need what is not to be had. */
async function ownObstacles(
  project: Project,
  newest: Release,
  pick: Pick,
  baseline: Resolved,
  catalog: Catalog,
): Promise<Holder[]> {
  const subject = `${project.name} ${newest.version.text}`;
  // A question in passing is no reason to run anyone's code.
  if (!newest.obstacle && isSource(newest))
    return [{ kind: "unavailable", text: `${subject} comes only as source, so what it needs was not looked at.` }];
  const content = newest.obstacle ? { obstacle: newest.obstacle } : await catalog.contents.of(project, newest);
  if (content.obstacle) {
    const why = describeObstacle(content.obstacle, catalog.target);
    return [{ kind: "unavailable", text: `${subject} ${why}.` }];
  }
  const holders: Holder[] = [];
  const needs = ["", ...pick.extras].flatMap((extra) => catalog.needsOf(content.metadata, extra));
  for (const { requirement, accepts } of needs) {
    const { name } = requirement;
    const there = baseline.solution.picks.get(name)?.release.version;
    const isMet = there && accepts.some(({ specifier }) => contains(specifier, there));
    if (accepts.length === 0 || name === project.name || isMet) continue;
    const needed = await catalog.project(name);
    const fitting = needed.releases[needed.best(needed.matching(accepts) & needed.usable)];
    // Its own present release would go, and its caps with it.
    const isOther = (each: Holder): boolean => each.kind !== "dependency" || each.from !== project.name;
    const others = fitting ? holdersOf(name, fitting.version, baseline, catalog).filter(isOther) : [];
    if (fitting && others.length === 0) continue;
    const but = others[0] ? `but ${others[0].text.replace(/^Y/, "y")}` : "and no usable release matches.";
    const plain = plainly(requirement);
    holders.push({ kind: "needs", package: name, requirement: plain, text: `${subject} needs ${plain}, ${but}` });
  }
  return holders;
}
