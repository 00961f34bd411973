import { DRAFT_ORIGIN } from "../../shared/model/draft";
import type { Traffic } from "../../shared/model/progress";
import type { Resolution } from "../../shared/model/resolution";
import { markerHolds } from "../../shared/packaging/marker";
import type { InputLine, Solved } from "../../shared/protocol/api";
import type { UserRequirement } from "../engine/inputs/inputs";
import type { Problem } from "../engine/resolve/catalog";
import { publicRule } from "../engine/resolve/explain/wording";
import { concealAll } from "../engine/system/variables";

/** A resolution with the lines that it came from, as the page shows them. */
export function toSolved(
  resolution: Resolution,
  { inputs, target }: Pick<Problem, "inputs" | "target">,
  traffic: Traffic,
): Solved {
  const toLine = ({ text, origin, requirement, hashes }: UserRequirement): InputLine => ({
    text,
    origin,
    name: requirement.name,
    applies: markerHolds(requirement.marker, target.markers),
    editable: origin === DRAFT_ORIGIN,
    hasHashes: hashes.length > 0,
  });
  return {
    resolution: concealAll(resolution),
    requirements: inputs.requirements.map(toLine),
    constraints: inputs.constraints.map(toLine),
    otherRules: inputs.rules
      .filter(({ origin }) => origin !== DRAFT_ORIGIN)
      .map((each) => ({ origin: each.origin, rule: publicRule(each) })),
    traffic,
  };
}
