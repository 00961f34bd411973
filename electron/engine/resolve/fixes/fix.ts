import { groupBy, present } from "../../../../shared/collections";
import { type Edit, type Fix, type Rule, versionChanges } from "../../../../shared/model";
import { compareVersions, parseRequirement, type Specifier, withSpecifier } from "../../../../shared/packaging";
import { compareText } from "../../../../shared/text";
import type { Inputs, UserRequirement } from "../../projects";
import type { Project } from "../catalog/project";
import { only, type VersionSet } from "../pubgrub/term";
import { isMet, type Solution, versionsOf } from "../solving/solution";
import type { Solving } from "../solving/solving";
import { pinsLocalProject } from "./means";
import { type Move, type Repair, toWaivers } from "./waiver-search";
import { widen } from "./widen";

/** What a loosened move has to overrule in a solution: nothing, if the solution no longer breaks it. */
function brokenSpecifier({ lever, reason }: Move, solution: Solution): Specifier | undefined {
  if (reason.kind === "constraint") return reason.input.requirement.specifier;
  const broken = solution.demands.filter((demand) => demand.lever === lever && !isMet(demand, solution));
  return broken.length ? broken.flatMap(({ need }) => need.requirement.specifier) : undefined;
}

/** The releases that a specifier allows or, if there are none, the one nearest to the version that it names. */
function aimOf(project: Project, specifier: Specifier): VersionSet {
  const named = specifier.flatMap((comparison) => ("version" in comparison ? comparison.version : []))[0];
  const above = named ? project.releases.findIndex(({ version }) => compareVersions(version, named) >= 0) : -1;
  return project.matching([{ specifier }]) || only(above < 0 ? project.releases.length - 1 : above);
}

/**
 * A loosened requirement gets the newest release, which may be much further than it need go. This solves again with
 * the declarers held still and each loosened project as near to what was asked as it can be.
 */
export async function tighten(solving: Solving, repair: Repair, given: readonly Move[]): Promise<Repair> {
  const declarers = new Map<Project, VersionSet>();
  const aims = new Map<Project, VersionSet>();
  for (const move of [...repair.moves, ...given]) {
    const { reason } = move;
    const specifier = move.waiver === "loosened" && brokenSpecifier(move, repair.solution);
    if (!specifier) continue;
    if (!aims.has(reason.project)) aims.set(reason.project, aimOf(reason.project, specifier));
    const declarer = reason.kind === "dependency" && repair.solution.picks.get(reason.from.name);
    if (declarer) declarers.set(declarer.project, only(declarer.position));
  }
  const { solution } = await solving.attempt(toWaivers([...given, ...repair.moves]), new Map([...declarers, ...aims]));
  return { moves: repair.moves, solution: solution ?? repair.solution };
}

export type Proposal = Pick<Fix, "edits" | "rules" | "python">;

/** The edits and rules that make a repair's solution valid. */
export function toProposal({ moves, solution }: Repair, inputs: Inputs): Proposal {
  const edits: Edit[] = [];
  const rules: Rule[] = [];
  for (const move of [...moves].sort((a, b) => compareText(a.lever, b.lever))) {
    const { reason, waiver } = move;
    const { name } = reason.project;
    const specifier = brokenSpecifier(move, solution);
    const version = solution.picks.get(name)?.release.version;
    const widened = specifier && version && widen(specifier, version);
    if (waiver === "loosened" && !widened) continue;
    if (reason.kind === "dependency") {
      const from = reason.from.name;
      rules.push(
        waiver === "dropped"
          ? { kind: "ignore", package: name, from }
          : { kind: "relax", requirement: name + widened, from },
      );
    } else if ("input" in reason) {
      const { text } = reason.input;
      const lines = reason.kind === "constraint" ? inputs.constraints : inputs.requirements;
      const origins = lines.filter((line) => line.text === text).map(({ origin }) => origin);
      const useLocal = pinsLocalProject(reason) || undefined;
      // A pin of the local copy's own version would be outdated by its next commit.
      const isGone = waiver === "dropped" || (useLocal && reason.input.requirement.extras.length === 0);
      const to = isGone ? null : withSpecifier(text, useLocal ? "" : present(widened || undefined));
      edits.push({ from: text, to, package: name, origins, useLocal });
    }
  }
  return { edits, rules };
}

/** The inputs as they would be once the user had made these changes. */
export function withProposal(inputs: Inputs, { edits, rules }: Proposal): Inputs {
  const editsAt = groupBy(edits, ({ from }) => from);
  const edited = (line: UserRequirement): UserRequirement[] => {
    const edit = editsAt.get(line.text)?.find(({ origins }) => origins.includes(line.origin));
    if (!edit) return [line];
    if (edit.to === null) return [];
    const { name, specifier } = parseRequirement(edit.to, "lenient");
    const requirement = { ...line.requirement, specifier, ...(edit.replacement && { name }) };
    return [{ ...line, text: edit.to, requirement }];
  };
  return {
    ...inputs,
    requirements: inputs.requirements.flatMap(edited),
    constraints: inputs.constraints.flatMap(edited),
    rules: [...inputs.rules, ...rules.map((rule) => ({ rule, origin: { source: "the fix" } }))],
  };
}

export function toFix(
  proposal: Proposal,
  outcome: Solution,
  baseline: Solution,
  smallest: boolean,
  clears: number[],
): Fix {
  return { ...proposal, smallest, clears, moves: versionChanges(versionsOf(baseline), versionsOf(outcome)) };
}
