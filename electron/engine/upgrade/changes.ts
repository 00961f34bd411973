// Why each move of a plan is there.
import { groupBy, present, unique } from "../../../shared/collections";
import { type UpgradeChange, type VersionChange, versionChanges } from "../../../shared/model";
import { contains, parseVersion, type Version } from "../../../shared/packaging";
import { someOf } from "../../../shared/text";
import { plainly } from "../questions";
import { type Demand, describeObstacle, fits, has, lowest, type Solution, versionsOf } from "../resolve";
import type { UpgradeHold } from "./holds";
import type { Planner } from "./planner";

type Why = Pick<UpgradeChange, "reason" | "by" | "why">;

export function changesOf(planner: Planner, solution: Solution): UpgradeChange[] {
  const { holds } = planner;
  const names = unique([...holds.setting.starting.keys(), ...solution.picks.keys()]);
  const before = new Map(
    names.flatMap((name) => (holds.startOf(name) ? [[name, present(holds.startOf(name)).text]] : [])),
  );
  const changes = versionChanges(before, versionsOf(solution));
  const reasons = new Reasons(planner, solution);

  // Two packages may each need the other's move. The reason to give is the one that leads back to a goal.
  const open = new Map(changes.map((change) => [change.name, reasons.for(change)]));
  const chosen = new Map<string, Why>();
  const settle = (choose: (name: string, all: Why[]) => Why | undefined): boolean => {
    const found = [...open].map(([name, all]) => ({ name, why: choose(name, all) }));
    for (const { name, why } of found) if (why && open.delete(name)) chosen.set(name, why);
    return found.some(({ why }) => why);
  };
  const isGrounded = ({ by }: Why): boolean => !by || !open.has(by);
  while (open.size > 0) {
    const [first] = open.keys();
    if (settle((_, all) => all.find(isGrounded)) || settle((name) => reasons.shedding(name))) continue;
    settle((name, all) => (name === first ? (all[0] ?? reasons.lastly(name)) : undefined));
  }
  return changes.map((change) => ({ ...change, ...present(chosen.get(change.name)), clears: reasons.cleared(change) }));
}

class Reasons {
  private readonly demandsOn: Map<string, Demand[]>;

  constructor(
    private readonly planner: Planner,
    private readonly solution: Solution,
  ) {
    const inForce = solution.demands.filter(
      ({ need, by }) => need.accepts.length > 0 && by?.project.name !== need.requirement.name,
    );
    this.demandsOn = groupBy(inForce, ({ need }) => need.requirement.name);
  }

  /** The best first. */
  for(change: VersionChange): Why[] {
    const { name, from, to } = change;
    if (to === null) return [{ reason: "unneeded", why: "because nothing needs it any more" }];
    const demands = this.demandsOn.get(name) ?? [];
    if (from === null) return demands.map(becauseOf);
    const old = parseVersion(from);
    const forbidding = demands.filter(({ need }) => !need.accepts.some(({ specifier }) => contains(specifier, old)));
    return [
      ...this.ofGoals(change),
      ...this.ofInput(name, old),
      ...forbidding.map(becauseOf),
      ...this.ofCaps(name, old),
    ];
  }

  /** Where the old version brings in a package that has an advisory, and the plan is rid of that. */
  shedding(name: string): Why | undefined {
    const { holds } = this.planner;
    const gone = new Set(this.goneWith(name));
    for (const each of gone) for (const next of this.goneWith(each)) gone.add(next);
    const by = [...gone].find((each) => {
      const version = holds.startOf(each);
      return holds.setting.goals.secure && version && holds.advisoriesOf(each, version).length > 0;
    });
    return by === undefined ? undefined : { reason: "secure", by, why: `to be rid of ${by} and its advisories` };
  }

  /** Nothing forbids the old version, and it forbids nothing that is there. */
  lastly(name: string): Why {
    const from = this.planner.holds.startOf(name)?.text;
    const { picks } = this.solution;
    const gone = this.oldNeeds(name)
      .map(({ requirement }) => requirement)
      .filter(
        (each) => !picks.has(each.name) || each.extras.some((extra) => !picks.get(each.name)?.extras.includes(extra)),
      );
    const names = someOf(unique(gone.map((each) => plainly({ ...each, specifier: [] }))), 3);
    return gone[0]
      ? { reason: "held", by: gone[0].name, why: `because ${from} brings in ${names}, which a goal rules out` }
      : { reason: "input", why: `because no plan was found that keeps ${from}` };
  }

  cleared({ name, from, to }: VersionChange): UpgradeChange["clears"] {
    const at = (version: string | null): NonNullable<UpgradeChange["clears"]> =>
      version === null ? [] : this.planner.holds.advisoriesOf(name, parseVersion(version));
    const cleared = at(from).filter(({ id }) => !at(to).some((each) => each.id === id));
    return cleared.length > 0 ? cleared : undefined;
  }

  private ofGoals(change: VersionChange): Why[] {
    const { name, from } = change;
    const { holds, catalog } = this.planner;
    const { goals, starting } = holds.setting;
    const pick = present(this.solution.picks.get(name));
    const reaches = (kind: UpgradeHold["kind"]): boolean =>
      holds
        .on(pick.project)
        .some((each) => each.kind === kind && has(each.allowed, pick.position) && !(each.allowed & pick.project.kept));
    const { obstacle = { reason: "no-wheel" } } = starting.get(name) ?? {};
    const python = `Python ${catalog.target.markers.python_version}`;
    const lack = obstacle.reason === "python" ? `needs Python ${obstacle.detail}` : `has no wheel for ${python}`;
    const ids = this.cleared(change)?.map(({ id }) => id) ?? [];
    const isNamed = this.planner.isNamed(pick);
    const whys: (Why | false)[] = [
      isNamed && goals.named.has(name) && { reason: "named", why: "as you asked" },
      reaches("clean") && ids.length > 0 && { reason: "secure", why: `to clear ${someOf(ids, 3)}` },
      (reaches("runs") || reaches("wheel")) && { reason: "python", why: `because ${from} ${lack}` },
      isNamed && change.change === "upgrade" && { reason: "all", why: "the newest release that fits" },
    ];
    return whys.filter((each) => each !== false);
  }

  private ofInput(name: string, old: Version): Why[] {
    const { project } = present(this.solution.picks.get(name));
    const { user, target } = this.planner.catalog;
    const input = (why: string): Why[] => [{ reason: "input", why }];
    if (project.direct === project.all) return input("because its URL now holds that version");
    if (!project.kept) return input(`because no index has ${old.text}`);
    const { obstacle } = project.release(lowest(project.kept));
    if (obstacle) return input(`because ${old.text} ${describeObstacle(obstacle, target)}`);
    const isConstrained = user.narrowingsOn(name).some(({ specifier }) => !contains(specifier, old));
    return isConstrained ? input(`because a constraint of yours rules out ${old.text}`) : [];
  }

  private ofCaps(name: string, old: Version): Why[] {
    return this.oldNeeds(name).flatMap(({ requirement, accepts }): Why[] => {
      const by = requirement.name;
      const version = this.solution.picks.get(by)?.release.version.text;
      if (version === undefined || fits(by, accepts, this.solution)) return [];
      return [
        {
          reason: "held",
          by,
          why: `because ${old.text} needs ${plainly(requirement)}, which rules out ${by} ${version}`,
        },
      ];
    });
  }

  /** What the old version needs, and the plan does not have. */
  private goneWith(name: string): string[] {
    return unique(this.oldNeeds(name).map(({ requirement }) => requirement.name)).filter(
      (each) => !this.solution.picks.has(each),
    );
  }

  private oldNeeds(name: string): Demand["need"][] {
    const { catalog, holds } = this.planner;
    const metadata = holds.setting.starting.get(name)?.metadata;
    const extras = new Set(["", ...(this.solution.picks.get(name)?.extras ?? [])]);
    const needs: Demand["need"][] = [];
    for (const extra of extras) {
      for (const need of metadata ? catalog.needsOf(metadata, extra) : []) {
        if (need.requirement.name === name) for (const own of need.requirement.extras) extras.add(own);
        else if (need.accepts.length > 0) needs.push(need);
      }
    }
    return needs;
  }
}

function becauseOf(demand: Demand): Why {
  if (!demand.by) return { reason: "input", why: `because you ask for ${demand.input.text}` };
  const { project, release } = demand.by;
  const why = `because ${project.name} ${release.version.text} needs ${plainly(demand.need.requirement)}`;
  return { reason: "needed", by: project.name, why };
}
