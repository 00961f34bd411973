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
  while (open.size > 0) {
    const grounded = [...open].flatMap(([name, all]) => {
      const why = all.find(({ reason, by }) => !by || reason === "secure" || !open.has(by));
      return why ? { name, why } : [];
    });
    const [name, [why]] = present([...open][0]);
    for (const each of grounded.length > 0 ? grounded : [{ name, why: present(why) }]) {
      chosen.set(each.name, each.why);
      open.delete(each.name);
    }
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
    const direct = [...this.ofGoals(change), ...this.ofInput(name, old), ...forbidding.map(becauseOf)];
    const all = [...direct, ...this.ofOldNeeds(name, old)];
    return all.length > 0 ? all : [{ reason: "input", why: `because no plan was found that keeps ${from}` }];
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
    if (obstacle)
      return input(
        `because ${old.text} ${describeObstacle(obstacle.reason, obstacle.detail ? [obstacle.detail] : [], true, target)}`,
      );
    const isConstrained = user.narrowingsOn(name).some(({ specifier }) => !contains(specifier, old));
    return isConstrained ? input(`because a constraint of yours rules out ${old.text}`) : [];
  }

  /** Where nothing forbids the old version, it needed something that the plan does not have. */
  private ofOldNeeds(name: string, old: Version): Why[] {
    const { catalog, holds } = this.planner;
    const { picks } = this.solution;
    const metadata = holds.setting.starting.get(name)?.metadata;
    const needs = ["", ...present(picks.get(name)).extras]
      .flatMap((extra) => (metadata ? catalog.needsOf(metadata, extra) : []))
      .filter(({ accepts, requirement }) => accepts.length > 0 && requirement.name !== name);
    const capping = needs
      .filter(
        ({ requirement, accepts }) => picks.has(requirement.name) && !fits(requirement.name, accepts, this.solution),
      )
      .map(({ requirement }): Why => {
        const by = requirement.name;
        const version = picks.get(by)?.release.version.text;
        return {
          reason: "held",
          by,
          why: `because ${old.text} needs ${plainly(requirement)}, which rules out ${version}`,
        };
      });
    const gone = unique(needs.flatMap(({ requirement }) => (picks.has(requirement.name) ? [] : requirement.name)));
    const vulnerable = gone.find(
      (each) =>
        holds.setting.goals.secure &&
        this.cleared({ name: each, change: "remove", from: holds.startOf(each)?.text ?? null, to: null }),
    );
    if (vulnerable)
      return [...capping, { reason: "secure", by: vulnerable, why: `to be rid of ${vulnerable} and its advisories` }];
    if (capping.length > 0 || gone.length === 0) return capping;
    return [
      {
        reason: "held",
        by: gone[0],
        why: `because a goal cannot be reached with ${someOf(gone, 3)}, which ${old.text} brings in`,
      },
    ];
  }
}

function becauseOf(demand: Demand): Why {
  if (!demand.by) return { reason: "input", why: `because you ask for ${demand.input.text}` };
  const { project, release } = demand.by;
  const why = `because ${project.name} ${release.version.text} needs ${plainly(demand.need.requirement)}`;
  return { reason: "needed", by: project.name, why };
}
