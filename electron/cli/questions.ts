import { present } from "../../shared/collections";
import { Graph } from "../../shared/model/graph";
import { outdatedReport, rulesReport, whatIfReport, whyReport } from "../../shared/reports/answers";
import { impactMarkdown } from "../../shared/reports/impact-markdown";
import { count, listOf } from "../../shared/text";
import { gatherInputs } from "../engine/inputs/gather";
import { settleInputs } from "../engine/inputs/settle";
import { keepable } from "../engine/python/holdings";
import { outdated } from "../engine/questions/outdated";
import { ruleEffects } from "../engine/questions/rule-effects";
import { environmentSubject, resolutionSubject, type Subject } from "../engine/questions/subject";
import { whatIf } from "../engine/questions/what-if";
import { closest } from "../engine/resolve/explain/near-names";
import type { SolveOptions } from "../engine/resolve/resolve";
import type { SolveFlags } from "./options";
import { withSession } from "./session";
import { EXIT, print, toJson, warn } from "./terminal";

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
  answer: (subject: Subject, call: SolveOptions) => Promise<Answer>,
): Promise<number> {
  return withSession(
    { ...options, canAskEnvironment: true },
    requirements,
    async ({ engine, inputs, call, isAboutEnvironment, locate }) => {
      const { target, holdings, preferences } = await locate();
      const { json, text, isFinding } = await engine.withProblem(
        inputs,
        target,
        { ...call, preferences },
        async (problem, scoped) => {
          const subject = await (isAboutEnvironment
            ? environmentSubject(problem, keepable(present(holdings)), scoped)
            : resolutionSubject(problem, scoped));
          const { length } = subject.baseline.resolution.conflicts;
          if (length)
            warn([
              `${isAboutEnvironment ? "the environment" : "the input"} has ${count(length, "conflict")}, so this answer is about the best effort`,
            ]);
          return answer(subject, scoped);
        },
      );
      print(options.format === "json" ? toJson({ schema: 1, ...json }) : `${text}\n`);
      return isFinding ? EXIT.finding : EXIT.success;
    },
  );
}

export function whyCommand(
  name: string,
  requirements: string[],
  options: QuestionFlags & { limit: number },
): Promise<number> {
  return ask(options, requirements, async ({ baseline }) => {
    const graph = new Graph(baseline.resolution);
    const answer = graph.why(name, options.limit);
    const json = { name, version: graph.packages.get(name)?.version ?? null, ...answer };
    if (answer.paths.length) return { json, text: whyReport(graph, name, answer) };
    const near = closest(name, graph.packages.keys());
    const hint = graph.dependentsOf(name).length
      ? " A rule drops it."
      : near.length
        ? ` Did you mean ${listOf(near, "or")}?`
        : "";
    return { json, text: `Nothing pulls ${name} in.${hint}`, isFinding: true };
  });
}

export async function whatIfCommand(
  question: "why-not" | "impact",
  text: string,
  requirements: string[],
  options: QuestionFlags,
): Promise<number> {
  const origin = { source: "the question" };
  const inputs = await gatherInputs(
    [{ data: { requirements: [text] }, folder: process.cwd(), originOf: () => origin }],
    { isolated: true },
  );
  return ask(options, requirements, async (subject, call) => {
    const [asked] = (await settleInputs(inputs, subject.problem.target, subject.problem.source)).requirements;
    const answer = await whatIf(subject, present(asked), question === "impact", call);
    warn(answer.warnings);
    return {
      json: answer,
      text: (options.format === "markdown" ? impactMarkdown : whatIfReport)(answer),
      isFinding: answer.status === "conflict",
    };
  });
}

export function outdatedCommand(requirements: string[], options: QuestionFlags): Promise<number> {
  return ask(options, requirements, async (subject) => {
    const packages = await outdated(subject);
    return { json: { packages }, text: outdatedReport(packages) };
  });
}

export function rulesCommand(requirements: string[], options: QuestionFlags): Promise<number> {
  return ask(options, requirements, async (subject, call) => {
    const rules = await ruleEffects(subject, call);
    return { json: { rules }, text: rulesReport(rules) };
  });
}
