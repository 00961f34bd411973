import { describeChange } from "../model/changes";
import type { Handover, ProjectStatus, RulesMoved } from "../model/project";
import { describeRule } from "../model/rule";
import { count, indent, listOf } from "../text";

/** `folder` is the project's, or "." if that is the working folder. */
export function handoverReport(status: ProjectStatus, handover: Handover, folder: string): string {
  const { lock, moves } = status;
  const against = moves.length ? `Against ${lock}, this:\n${indent(moves.map(describeChange))}` : "";
  return [against, nextCommand(status, handover, folder)].filter(Boolean).join("\n");
}

/** The same without the moves. */
export function nextCommand(
  { lock, tool }: Pick<ProjectStatus, "lock" | "tool">,
  { command, note, unseenRules }: Handover,
  folder: string,
): string {
  const rules = tool === "uv" && unseenRules.length ? listOf(unseenRules.map(describeRule)) : "";
  return [
    rules
      ? `uv does not see ${rules}. To move your rules into [tool.uv], run:\n${indent(["unknot rules --to-uv"])}`
      : [],
    command
      ? `To bring ${lock} up to date, ${rules ? "then " : ""}run${folder !== "." ? ` in ${folder}` : ""}:\n${indent([command])}`
      : [],
    note ?? [],
  ]
    .flat()
    .join("\n");
}

export function rulesMovedReport({ file, moved, kept }: RulesMoved): string {
  const done = moved.length ? `Moved ${count(moved.length, "rule")} into [tool.uv] in ${file}.` : "No rule was moved.";
  return [done, ...kept.map(({ rule, reason }) => `${describeRule(rule)} stays: ${reason}.`)].join("\n");
}
