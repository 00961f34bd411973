import { describeOrigin, describeRule, type Holder, type Origin } from "../../../shared/model";
import { contains, lowerBoundsFirst, type Requirement, type Version } from "../../../shared/packaging";
import type { Acceptance, ActiveRule, Resolved } from "../resolve";
import { publicRequirement, publicRule } from "../system";

export function plainly(requirement: Requirement): string {
  return publicRequirement({ ...requirement, specifier: lowerBoundsFirst(requirement.specifier), marker: undefined });
}

/**
 * The requirements, constraints and rules in force that forbid one version of a project.
 * A solve that was held to a lock left out some, so `user` has them.
 */
export function holdersOf(
  name: string,
  version: Version,
  { solution, catalog }: Resolved,
  { user } = catalog,
): Holder[] {
  const forbids = (accepts: readonly Acceptance[]): boolean =>
    accepts.length > 0 && !accepts.some(({ specifier, url }) => !url && contains(specifier, version));
  const own = (kind: "requirement" | "constraint" | "rule", sentence: string, origin: Origin): Holder => ({
    kind,
    origin,
    text: `${sentence} (${describeOrigin(origin)}).`,
  });
  const byRule = (rule: ActiveRule): Holder =>
    own("rule", `Your rule says ${describeRule(publicRule(rule))}`, rule.origin);

  const byDemands = solution.demands
    .filter(({ need }) => need.requirement.name === name)
    .map((demand) => {
      const { by, need } = demand;
      const isOfLock = by ? catalog.user.isLocked(by.project.name) : demand.input.isLockRoot;
      const declarer = by && { name: by.project.name, version: by.release.version };
      return isOfLock ? { ...demand, need: { ...need, ...user.rulebook.apply(need.requirement, declarer) } } : demand;
    })
    .filter(({ need }) => forbids(need.accepts))
    .flatMap((demand): Holder[] => {
      const { requirement, rules } = demand.need;
      if (rules.some(({ kind }) => kind === "override")) return rules.map(byRule);
      if (!demand.by && demand.input.entry) return [];
      if (!demand.by) return [own("requirement", `You ask for ${demand.input.text}`, demand.input.origin)];
      const [from, declarer, plain] = [demand.by.project.name, demand.by.release.version.text, plainly(requirement)];
      const widened = rules.length ? ", and your relax rule does not reach that far" : "";
      const text = `${from} ${declarer} needs ${plain}${widened}.`;
      return [{ kind: "dependency", from, version: declarer, requirement: plain, text }];
    });
  const all = [
    ...byDemands,
    ...user
      .constraintsOn(name)
      .filter(({ requirement }) => forbids([requirement]))
      .map(({ text, origin }) => own("constraint", `Your constraint allows only ${text}`, origin)),
    ...user.rulebook
      .about(name, "constrain")
      .filter(({ subject }) => forbids([subject]))
      .map(byRule),
  ];
  return [...new Map(all.map((holder) => [holder.text, holder])).values()];
}
