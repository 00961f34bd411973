import { describeOrigin, describeRule, type Holder, type Origin } from "../../../shared/model";
import { contains, lowerBoundsFirst, type Requirement, type Version } from "../../../shared/packaging";
import type { Acceptance, ActiveRule, Resolved } from "../resolve";
import { publicRequirement, publicRule } from "../system";

export function plainly(requirement: Requirement): string {
  return publicRequirement({ ...requirement, specifier: lowerBoundsFirst(requirement.specifier), marker: undefined });
}

/** The requirements, constraints and rules in force that forbid one version of a project. */
export function holdersOf(name: string, version: Version, { solution, catalog }: Resolved): Holder[] {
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
    .filter(({ need }) => need.requirement.name === name && forbids(need.accepts))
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
    ...catalog.user
      .constraintsOn(name)
      .filter(({ requirement }) => forbids([requirement]))
      .map(({ text, origin }) => own("constraint", `Your constraint allows only ${text}`, origin)),
    ...catalog.user.rulebook
      .about(name, "constrain")
      .filter(({ subject }) => forbids([subject]))
      .map(byRule),
  ];
  return [...new Map(all.map((holder) => [holder.text, holder])).values()];
}
