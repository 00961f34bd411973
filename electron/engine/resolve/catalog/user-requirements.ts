import { groupBy } from "../../../../shared/collections";
import { markerHolds, type Target } from "../../../../shared/packaging";
import { compareText, matchesGlob } from "../../../../shared/text";
import type { Terms, Tie } from "../../index";
import { type Inputs, isAllLocked, type UserRequirement } from "../../projects";
import type { Need } from "./needs";
import { Rulebook, type Ruling, withRuledExtras } from "./rulebook";
/** The user's requirements, constraints and rules that apply to the target, by project. */
export class UserRequirements {
  readonly rulebook: Rulebook;
  /** Sorted by name, so that the order of the user's lines changes nothing. */
  readonly roots: readonly (UserRequirement & Need)[];
  /** Whether they ask for nothing beside a lock. */
  readonly isAllLocked: boolean;
  private readonly rootsByName: Map<string, (UserRequirement & Need)[]>;
  private readonly constraints: Map<string, UserRequirement[]>;

  constructor(
    private readonly inputs: Inputs,
    target: Target,
  ) {
    const applies = ({ requirement }: UserRequirement): boolean => markerHolds(requirement.marker, target.markers);
    const nameOf = ({ requirement }: UserRequirement): string => requirement.name;
    this.rulebook = new Rulebook(inputs.rules, target.markers);
    // What uv and PDM exclude, they exclude from their manifest's own lines too.
    const isExcluded = (line: UserRequirement): boolean =>
      this.rulebook
        .about(nameOf(line), "ignore")
        .some(
          ({ tool, from, origin }) =>
            tool && !from && [origin.source, inputs.manifest?.source].includes(line.origin.source),
        );
    this.roots = inputs.requirements
      .filter((line) => applies(line) && !isExcluded(line))
      .map((each) => {
        const ruling = each.verbatim
          ? { accepts: [each.requirement], rules: [] }
          : this.rulebook.apply(each.requirement);
        return { ...each, ...ruling, requirement: withRuledExtras(each.requirement, ruling) };
      })
      .sort((a, b) => compareText(nameOf(a), nameOf(b)) || compareText(a.text, b.text));
    this.isAllLocked = isAllLocked(this.roots);
    this.rootsByName = groupBy(this.roots, nameOf);
    this.constraints = groupBy(inputs.constraints.filter(applies), nameOf);
  }

  rootsOn(name: string): readonly (UserRequirement & Need)[] {
    return this.rootsByName.get(name) ?? [];
  }

  constraintsOn(name: string): readonly UserRequirement[] {
    return this.constraints.get(name) ?? [];
  }

  /** What every solution must satisfy, if the project is in it. */
  limitsOn(name: string): Ruling["accepts"] {
    return [...this.rootsOn(name).flatMap((root) => root.accepts), ...this.narrowingsOn(name)];
  }

  /** The limits that come from constraints and constrain rules. */
  narrowingsOn(name: string): Ruling["accepts"] {
    return [
      ...this.constraintsOn(name).map(({ requirement }) => requirement),
      ...this.rulebook.about(name, "constrain").map(({ subject }) => subject),
    ];
  }

  isAskedFor(name: string): boolean {
    return this.rootsOn(name).some(({ bystander }) => !bystander);
  }

  isLocked(name: string): boolean {
    return this.rootsOn(name).some(({ locked }) => locked);
  }

  /** How the files of a project are to be checked and built. */
  termsFor(name: string): Terms {
    // The hashes of a line are of the files that it names, and not of what an override puts in their place.
    const roots = this.rootsOn(name).filter(({ rules }) => !rules.some(({ subject }) => subject.url));
    const lines = [...roots, ...this.constraintsOn(name)];
    return {
      hashes: lines.map(({ hashes }) => hashes).filter(({ length }) => length > 0),
      locked: this.isLocked(name),
      settings: [...this.inputs.configSettings, ...lines.flatMap(({ settings }) => settings ?? [])],
    };
  }

  /** Whether the inputs say which index it is to come from. */
  isTied(name: string): boolean {
    return (
      this.rulebook.about(name, "index").length > 0 ||
      [...this.inputs.indexes.policies.values()].some(({ claims }) =>
        claims?.some((pattern) => matchesGlob(name, pattern)),
      )
    );
  }

  tieOf(name: string): Tie | undefined {
    const last = this.rulebook.about(name, "index").at(-1);
    if (last?.rule.url) return { url: last.rule.url, origin: last.origin };
    const entry = this.rootsOn(name).find((root) => root.entry && !root.entry.files)?.entry;
    return entry?.index ? { url: entry.index, origin: entry.origin } : this.inputs.lockedIndexes?.get(name);
  }
}
