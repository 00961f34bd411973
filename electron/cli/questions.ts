import type { Resolution } from "../../shared/model";
import { closest, didYouMean } from "../../shared/near-names";
import {
  handoverReport,
  impactMarkdown,
  outdatedReport,
  rulesMovedReport,
  rulesReport,
  whatIfReport,
  whyReport,
} from "../../shared/reports";
import { count } from "../../shared/text";
import {
  askGraph,
  askImpactWithEvidence,
  askLocked,
  askOutdated,
  askRuleEffects,
  askWhatIf,
  moveRulesToUv,
  type OpenProject,
  type ResolverCall,
} from "../engine/operations";
import { displayPath } from "../engine/system";
import { type SolveFlags, toLaunch } from "./options";
import { withProject } from "./session";
import { EXIT, report, warn } from "./terminal";

interface QuestionFlags extends SolveFlags {
  format: "text" | "json" | "markdown";
}

interface Answer {
  json: object;
  text: string;
  isFinding?: boolean;
}

function ask(
  options: QuestionFlags,
  requirements: string[],
  answer: (project: OpenProject, call: ResolverCall) => Promise<Answer>,
): Promise<number> {
  return withProject({ ...options, orEnvironment: true }, toLaunch(options, requirements), async (project, call) => {
    let cautions: string[] = [];
    const onSolved = ({ resolution: { conflicts, warnings } }: { resolution: Resolution }): void => {
      cautions = warnings;
      const subject = project.environment === undefined ? "the input" : "the environment";
      if (conflicts.length)
        warn([`${subject} has ${count(conflicts.length, "conflict")}, so this answer is about the best effort`]);
    };
    const { json, text, isFinding } = await answer(project, { ...call, onSolved });
    if (project.known.inputs?.manifest || project.known.inputs?.locks.length) warn(cautions);
    report(options, json, `${text}\n`);
    return isFinding ? EXIT.finding : EXIT.success;
  });
}

export function whyCommand(
  name: string,
  requirements: string[],
  options: QuestionFlags & { limit: number },
): Promise<number> {
  return ask(options, requirements, async (project, call) => {
    const graph = await askGraph(project, call);
    const { length } = graph.resolution.conflicts;
    if (graph.isEnvironment && length) warn([`the environment has ${count(length, "conflict")}`]);
    const answer = graph.why(name, options.limit);
    const json = { name, version: graph.packages.get(name)?.version ?? null, ...answer };
    if (answer.paths.length) return { json, text: whyReport(graph, name, answer) };
    const locked = await askLocked(project, name, call);
    const hint = graph.dependentsOf(name).length
      ? " A rule drops it."
      : locked
        ? ` ${locked.lock} has ${locked.version ?? "it"} for another extra, group or target; try --all-extras, --all-groups or --python-platform.`
        : didYouMean(closest(name, graph.packages.keys()));
    return { json, text: `Nothing pulls ${name} in.${hint}`, isFinding: true };
  });
}

export const whyNotCommand = whatIf.bind(undefined, false);
export const impactCommand = whatIf.bind(undefined, true);

function whatIf(replace: boolean, asked: string, requirements: string[], options: QuestionFlags): Promise<number> {
  return ask(options, requirements, async (project, call) => {
    const answer = await (options.format === "markdown"
      ? askImpactWithEvidence(project, asked, call)
      : askWhatIf(project, asked, replace, call));
    warn(answer.warnings);
    const text = (options.format === "markdown" ? impactMarkdown : whatIfReport)(answer);
    return { json: answer, text, isFinding: answer.status === "conflict" };
  });
}

export function outdatedCommand(requirements: string[], options: QuestionFlags): Promise<number> {
  return ask(options, requirements, async (project, call) => {
    const packages = await askOutdated(project, call);
    return { json: { packages }, text: outdatedReport(packages) };
  });
}

export function rulesCommand(requirements: string[], options: QuestionFlags & { toUv?: boolean }): Promise<number> {
  return ask(options, requirements, async (project, call) => {
    if (options.toUv) {
      const outcome = await moveRulesToUv(project, call);
      const status = outcome.project;
      const next = status?.handover ? [handoverReport(status, status.handover, displayPath(status.folder))] : [];
      return {
        json: outcome,
        text: [rulesMovedReport(outcome), ...next].join("\n"),
        isFinding: outcome.kept.length > 0,
      };
    }
    const rules = await askRuleEffects(project, call);
    return { json: { rules }, text: rulesReport(rules) };
  });
}
