// The chosen releases that have no wheel for the target, each with its ways out.
import { present, unique } from "../../../../shared/collections";
import { tryParse } from "../../../../shared/errors";
import { type Gap, versionChanges, type WayOut } from "../../../../shared/model";
import { parsePlatform, type Target } from "../../../../shared/packaging";
import { compareText } from "../../../../shared/text";
import { withPin } from "../../projects";
import {
  fits,
  highest,
  isSource,
  lowest,
  only,
  type Pace,
  type Pick,
  type Problem,
  type Resolved,
  setOf,
  tryOut,
  type VersionSet,
  versionsOf,
} from "../../resolve";
import type { StandIns } from "./stand-ins";

async function isGap({ project, release }: Pick, standIns: StandIns): Promise<boolean> {
  const file = present(release.distribution.file);
  return isSource(release) ? !(await standIns.isToBuild(file, project.name)) : standIns.isStandIn(file);
}

export async function gapsOf(resolved: Resolved, standIns: StandIns, pace: Pace): Promise<Gap[]> {
  const { picks, demands } = resolved.solution;
  const gaps: Gap[] = [];
  for (const pick of [...picks.values()].sort((a, b) => compareText(a.project.name, b.project.name))) {
    const { project, release } = pick;
    const file = present(release.distribution.file);
    if (!(await isGap(pick, standIns))) continue;
    const askers = demands.filter(
      ({ need, by }) => need.requirement.name === project.name && need.accepts.length && by !== pick,
    );
    const [pin, works] = [await pinFor(pick, resolved, standIns, pace), await standIns.buildability(file)];
    gaps.push({
      package: project.name,
      version: release.version.text,
      neededBy: unique(askers.map(({ by }) => by?.project.name ?? null)),
      wheels: unique(standIns.wheelsBeside(file).flatMap(({ tags }) => tags[0] ?? [])).sort(),
      newerSystem: newerSystemFor(
        standIns.wheelsBeside(file).flatMap(({ tags }) => tags),
        resolved.catalog.target,
      ),
      dependenciesKnown: !standIns.opaque.has(file),
      ways: [
        ...(pin ? [pin] : []),
        { kind: "find-links" },
        ...(works ? [{ kind: "build" as const, works }] : []),
        { kind: "drop" },
      ],
    });
  }
  return gaps;
}

/** The oldest of the target's own kind of system that one of these wheel tags would suit. */
function newerSystemFor(tags: readonly string[], target: Target): Gap["newerSystem"] {
  const suiting = tags.flatMap((tag) => {
    const at = tag.lastIndexOf("-") + 1;
    const name = tag.slice(at).replace(/universal2$/, target.markers.platform_machine);
    const platform = tryParse(() => parsePlatform(name));
    const isForPython = target.tags.includes(tag.slice(0, at) + target.platform.tags[0]);
    return isForPython && platform?.label === target.platform.label ? { name, size: platform.tags.length } : [];
  });
  const [oldest] = suiting.sort((a, b) => a.size - b.size);
  const [needs, has] = [[oldest?.name ?? ""], target.platform.tags].map((names) => names.map(systemOf).find(Boolean));
  return oldest && needs && has ? { needs, has, platform: oldest.name } : undefined;
}

const SYSTEMS: Record<string, string> = { manylinux: "glibc", musllinux: "musl", macosx: "macOS" };

/** "glibc 2.34" for manylinux_2_34_x86_64. */
function systemOf(platformTag: string): string | undefined {
  const [, kind = "", major, minor] = /^(manylinux|musllinux|macosx)_(\d+)_(\d+)_/.exec(platformTag) ?? [];
  return major && `${SYSTEMS[kind]} ${major}.${minor}`;
}

/** The nearest release with a wheel, an older one first. */
async function pinFor(pick: Pick, resolved: Resolved, standIns: StandIns, pace: Pace): Promise<WayOut | undefined> {
  const { project, position } = pick;
  const unreal = setOf(project.releases, ({ distribution }) => standIns.isStandIn(distribution.file));
  const wheeled = project.ordinary & ~project.sources & ~unreal;
  const below = only(position) - 1n;
  for (const isOlder of [true, false]) {
    const candidates = wheeled & (isOlder ? below : ~below);
    if (!candidates) continue;
    const swap = await swapFor(pick, candidates, isOlder, resolved);
    if (swap) return { kind: "pin", version: swap, isOlder, moves: [] };
    const way = await solvedPinFor(pick, isOlder, resolved, standIns, pace);
    if (way) return way;
  }
  return undefined;
}

/** A release that can take its place with no other change, which saves a solve. */
async function swapFor(
  { project, extras }: Pick,
  candidates: VersionSet,
  isOlder: boolean,
  { solution, catalog }: Resolved,
): Promise<string | undefined> {
  const binding = solution.demands.filter(
    ({ need, by }) => need.requirement.name === project.name && need.accepts.length && (by || need.rules.length),
  );
  const limits = [
    ...binding.map(({ need }) => need.accepts),
    ...catalog.user.rulebook.about(project.name, "constrain").map(({ subject }) => [subject]),
  ];
  const allowed = limits.reduce((set, accepts) => set & project.matching(accepts), candidates);
  if (!allowed) return undefined;
  const release = project.release(isOlder ? highest(allowed) : lowest(allowed));
  const content = await catalog.contents.of(project, release);
  if (content.obstacle) return undefined;
  const needs = ["", ...extras].flatMap((extra) => catalog.needsOf(content.metadata, extra));
  const isMet = ({ requirement: { name, extras: asked }, accepts }: (typeof needs)[number]): boolean =>
    accepts.length === 0 ||
    (name !== project.name &&
      fits(name, accepts, solution) &&
      asked.every((each) => solution.picks.get(name)?.extras.includes(each)));
  return needs.every(isMet) ? release.version.text : undefined;
}

async function solvedPinFor(
  { project: { name }, release }: Pick,
  isOlder: boolean,
  { solution, catalog: { problem } }: Resolved,
  standIns: StandIns,
  pace: Pace,
): Promise<WayOut | undefined> {
  const bound = `${name}${isOlder ? "<" : ">"}${release.version.text.replace(/\+.*/, "")}`;
  const inputs: Problem["inputs"] = {
    ...problem.inputs,
    ...withPin(problem.inputs, bound, { source: "the pin" }),
    formats: new Map(problem.inputs.formats).set(name, "only-binary"),
  };
  const amend: Problem["amend"] = (each, listed) => (each === name ? listed : standIns.amend(each, listed));
  const outcome = await tryOut({ ...problem, inputs, amend }, pace);
  const version = outcome?.picks.get(name)?.release.version.text;
  if (!outcome || !version) return undefined;
  const moves = versionChanges(versionsOf(solution), versionsOf(outcome)).filter((move) => move.name !== name);
  for (const move of moves) {
    const moved = outcome.picks.get(move.name);
    if (moved && (await isGap(moved, standIns))) return undefined;
  }
  return { kind: "pin", version, isOlder, moves };
}
