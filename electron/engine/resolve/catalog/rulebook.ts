import { groupBy, unique } from "../../../../shared/collections";
import { type ParsedRule, parseRule, type RuleKind, toWarning, type Warning } from "../../../../shared/model";
import {
  contains,
  type MarkerEnvironment,
  markerHolds,
  type Requirement,
  type Specifier,
  type Version,
} from "../../../../shared/packaging";
import type { UserRule } from "../../projects";

export type ActiveRule = ParsedRule & UserRule;

/** Some versions, or the one file at a URL. */
export interface Acceptance {
  specifier: Specifier;
  url?: string;
}

/** What a requirement comes to once the rules have had their say. */
export interface Ruling {
  /** A release must fit one of these. There is none if the dependency is dropped. */
  accepts: readonly Acceptance[];
  rules: readonly ActiveRule[];
}

export interface Declarer {
  name: string;
  version: Version;
}

/** The enabled rules whose markers hold for the target. */
export class Rulebook {
  readonly warnings: Warning[] = [];
  private readonly bySubject: Map<string, ActiveRule[]>;

  constructor(rules: readonly UserRule[], markers: MarkerEnvironment) {
    const enabled = rules
      .filter(({ rule }) => rule.enabled !== false)
      .map((each) => ({ ...each, ...parseRule(each.rule) }));
    const active = enabled.filter(({ subject }) => markerHolds(subject.marker, markers));
    this.bySubject = groupBy(active, ({ subject }) => subject.name);
    for (const { kind, subject } of enabled) {
      // uv would drop the dependency, and some override lists count on that.
      if (kind === "override" && !subject.url && this.about(subject.name, kind).length === 0) {
        this.warnings.push(
          toWarning(
            "unused-rule",
            `No override of ${subject.name} applies to this target, so it is required as declared. To drop it, use an ignore rule.`,
            { package: subject.name },
          ),
        );
      }
    }
  }

  get subjects(): Requirement[] {
    return [...this.bySubject.values()].flat().map(({ subject }) => subject);
  }

  about(project: string, kind: RuleKind): ActiveRule[] {
    return this.bySubject.get(project)?.filter((rule) => rule.kind === kind) ?? [];
  }

  /** Without a declarer, the requirement is the user's own. */
  apply(requirement: Requirement, declarer?: Declarer): Ruling {
    if (!this.bySubject.has(requirement.name) && !this.bySubject.has(declarer?.name ?? ""))
      return { accepts: [requirement], rules: [] };
    const inScope = (kind: RuleKind): ActiveRule[] =>
      this.about(requirement.name, kind).filter(
        ({ from, when }) => from === undefined || (from === declarer?.name && contains(when, declarer.version)),
      );

    const dropping = declarer ? [...this.about(declarer.name, "no-deps"), ...inScope("ignore")] : [];
    if (dropping.length) return { accepts: [], rules: dropping };

    const overrides = narrowestScope(inScope("override"));
    if (overrides.length) {
      const specifier = overrides.flatMap(({ subject }) => subject.specifier);
      return {
        accepts: [{ specifier, url: overrides.find(({ subject }) => subject.url)?.subject.url }],
        rules: overrides,
      };
    }
    const relaxing = declarer ? inScope("relax") : [];
    return { accepts: [requirement, ...relaxing.map(({ subject }) => subject)], rules: relaxing };
  }
}

function narrowestScope(rules: ActiveRule[]): ActiveRule[] {
  const narrowness = ({ from, when }: ActiveRule): number => Number(from !== undefined) + Number(when.length > 0);
  const narrowest = Math.max(...rules.map(narrowness));
  return rules.filter((rule) => narrowness(rule) === narrowest);
}

/** An override of uv's puts its own extras in place of those that were asked for. */
export function withRuledExtras(requirement: Requirement, { rules }: Ruling): Requirement {
  return rules.length > 0 && rules.some(({ extras }) => extras)
    ? { ...requirement, extras: unique(rules.flatMap(({ extras = [] }) => extras)) }
    : requirement;
}
