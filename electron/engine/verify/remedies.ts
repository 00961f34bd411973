// For a break: the nearest releases that do not have it, and the fixes that lead there.

import { groupBy, present, unique } from "../../../shared/collections";
import { tryParse } from "../../../shared/errors";
import {
  type CodeFinding,
  type Edit,
  type Fix,
  type Remedy,
  versionChanges,
  versionsByName,
} from "../../../shared/model";
import { compareVersions, contains, parseVersion, type Version, withSpecifier } from "../../../shared/packaging";
import type { InstalledPackage } from "../environments";
import { pinnedVersions } from "../projects";
import { type Catalog, only, Pace, type Release, tryOut, widen, withProposal } from "../resolve";
import { isWithin } from "./code/modules";
import { type Lineup, solvedLineup, toChosen } from "./lineup";
import { edgesAround, toPairs } from "./pairs";
import type { CodeReader } from "./reader";

export interface RemedySetting {
  reader: CodeReader;
  catalog: Catalog;
  lineup: Lineup;
  installed?: ReadonlyMap<string, InstalledPackage>;
}

/** A release without the break, and its neighbour on the way there, which has it. */
interface Boundary {
  name: string;
  has: Version;
  lacks: Version;
}

/** `onEach` gets each remedy as it is found, since a search may be stopped. */
export async function findRemedies(
  findings: readonly CodeFinding[],
  setting: RemedySetting,
  onEach: (remedy: Remedy) => void,
): Promise<void> {
  const breaks = findings.filter(({ verdict, kind }) => verdict === "breaks" && kind !== "absent");
  for (const group of groupBy(breaks, (each) => `${each.package} ${each.dependency}`).values())
    onEach(await new Search(group, findings, setting).run());
}

class Search {
  private readonly first: CodeFinding;

  constructor(
    private readonly breaks: readonly CodeFinding[],
    private readonly known: readonly CodeFinding[],
    private readonly setting: RemedySetting,
  ) {
    this.first = present(breaks[0]);
  }

  async run(): Promise<Remedy> {
    const { package: user, dependency } = this.first;
    const [other, newer] = await Promise.all([
      this.nearest(dependency, "older").then((older) => older ?? this.nearest(dependency, "newer")),
      this.nearest(user, "newer"),
    ]);
    const fixes: Fix[] = [];
    for (const boundary of [other, newer]) fixes.push(...((boundary && (await this.checkedFix(boundary))) ?? []));
    return {
      package: user,
      dependency,
      names: unique(this.breaks.map(({ name }) => name)),
      boundary: other && { has: other.has.text, lacks: other.lacks.text },
      fixes,
    };
  }

  /** Doubles its steps until it finds a release without the break, and then halves them. */
  private async nearest(name: string, direction: "older" | "newer"): Promise<Boundary | undefined> {
    const current = tryParse(() => parseVersion(this.setting.lineup.get(name)?.version ?? ""));
    if (!current) return undefined;
    const project = await this.setting.catalog.project(name);
    const sign = direction === "newer" ? 1 : -1;
    const releases = project.releases.filter(
      ({ version }, position) =>
        project.ordinary & ~project.sources & only(position) && sign * compareVersions(version, current) > 0,
    );
    if (direction === "older") releases.reverse();
    const last = releases.length - 1;
    let [bad, good] = [-1, -1];
    for (let step = 1; good < 0 && bad < last; step *= 2) {
      const at = Math.min(bad + step, last);
      if (await this.isMendedBy(name, present(releases[at]))) good = at;
      else bad = at;
    }
    while (good - bad > 1) {
      const at = (good + bad) >> 1;
      if (await this.isMendedBy(name, present(releases[at]))) good = at;
      else bad = at;
    }
    const has = releases[good]?.version;
    return has && { name, has, lacks: releases[bad]?.version ?? current };
  }

  private async isMendedBy(name: string, release: Release): Promise<boolean> {
    const { lineup, reader, installed } = this.setting;
    const { package: user, dependency } = this.first;
    const other = new Map(lineup).set(name, toChosen(name, release, lineup.get(name)?.needs ?? [], installed));
    const files = new Set(this.breaks.map(({ file }) => file));
    const { packages, unread } = await reader.read(other, { pairs: toPairs([[user, dependency]]), files });
    const isSame = (finding: CodeFinding): boolean =>
      this.breaks.some((each) => each.name === finding.name || isWithin(each.module ?? "", finding.name));
    return unread.size === 0 && !packages.some(({ findings }) => findings.some(isSame));
  }

  /** A constraint, with any edits of the user's lines that it takes. It has to solve, and to break nothing new. */
  private async checkedFix({ name, has, lacks }: Boundary): Promise<Fix[]> {
    const { catalog, lineup, reader, installed } = this.setting;
    const { problem, user, target } = catalog;
    const isOlder = compareVersions(has, lacks) < 0;
    const lines = [...user.rootsOn(name), ...problem.inputs.constraints].filter(
      ({ requirement, entry }) => requirement.name === name && !entry && !contains(requirement.specifier, has),
    );
    const edits = [...groupBy(lines, ({ text }) => text)].map(([text, alike]): Edit => {
      const to = withSpecifier(text, widen(present(alike[0]).requirement.specifier, has));
      return { from: text, to, package: name, origins: alike.map(({ origin }) => origin) };
    });
    const isPinned = edits.some(({ to }) => to?.includes(`==${has.text}`));
    const requirement = isOlder ? `${name}<${lacks.text}` : `${name}>=${has.text}`;
    const reason = this.first.text.replaceAll("`", "");
    const proposal = { edits, rules: isPinned ? [] : [{ kind: "constrain" as const, requirement, reason }] };
    const versions = pinnedVersions([...lineup.values()]);
    const solution = await tryOut(
      { ...problem, inputs: withProposal(problem.inputs, proposal), preferences: { versions } },
      new Pace({ signal: reader.options.signal }),
    );
    if (!solution) return [];
    const after = solvedLineup(solution, target, installed);
    const moves = versionChanges(versionsByName(lineup.values()), versionsByName(after.values()));
    const moved = moves.map((move) => move.name);
    const { packages } = await reader.read(after, { pairs: toPairs(edgesAround(moved, after)) });
    const isOld = (finding: CodeFinding): boolean =>
      this.known.some((each) => !this.breaks.includes(each) && keyOf(each) === keyOf(finding));
    const breaks = packages.flatMap(({ findings }) => findings.filter(({ verdict }) => verdict === "breaks"));
    const mends =
      moved.includes(name) && packages.every((each) => each.verdict !== "unread" || !moved.includes(each.name));
    return mends && breaks.every(isOld) ? [{ ...proposal, smallest: false, moves }] : [];
  }
}

function keyOf({ package: user, dependency, kind, name }: CodeFinding): string {
  return `${user} ${dependency} ${kind === "numpy-abi" ? "" : name}`;
}
