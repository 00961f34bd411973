// Moves a uv project's rules from unknot.toml into [tool.uv], where uv sees them.
import { rm } from "node:fs/promises";
import path from "node:path";
import { UnknotError } from "../../../shared/errors";
import type { ProjectStatus, Rule, RulesMoved } from "../../../shared/model";
import type { Draft } from "../../../shared/protocol/schemas";
import { filesBehind, readProjectFile, withRulesInUv } from "../projects";
import type { ResolverCall } from "../resolve";
import { displayPath, readTextFile, writeAtomically } from "../system";
import { readInputs } from "./choose";
import { type OpenProject, openProject } from "./open";
import { resolveProject } from "./resolve";

async function converted(
  project: OpenProject,
  rules: readonly Rule[],
  call: ResolverCall,
): Promise<{ location: string; text: string; outcome: RulesMoved }> {
  const { manifest } = await readInputs(project, call);
  const isOthers = manifest?.tool !== undefined && manifest.tool !== "uv";
  if (!manifest?.source.endsWith(".toml") || isOthers)
    throw new UnknotError("only the rules of a uv project can be written into [tool.uv]; open its folder");
  const resolution = await resolveProject(project, { ...call, fixBudgetMs: 0 });
  // In a workspace, uv reads them from the root alone.
  const location = path.join(manifest.root, "pyproject.toml");
  const current = project.reading.overlay?.[location] ?? (await readTextFile(location)).text;
  const everything = {
    data: { "all-extras": true, "all-groups": true },
    folder: manifest.folder,
    originOf: () => manifest,
  };
  const { inputs } = await filesBehind([...project.sources, everything], project.reading.overlay);
  const declared = new Set(inputs.requirements.map(({ requirement }) => requirement.name));
  const { text, ...outcome } = withRulesInUv(current, displayPath(location), rules, { resolution, declared });
  return { location, text, outcome };
}

/** As an edit of a window's draft. */
export async function rulesToUvIn(
  project: OpenProject,
  draft: Draft,
  call: ResolverCall,
): Promise<RulesMoved & { draft: Draft }> {
  const { location, text, outcome } = await converted(project, draft.rules, call);
  const rules = outcome.kept.map(({ rule }) => rule);
  return { ...outcome, draft: { ...draft, rules, files: { ...draft.files, [location]: text } } };
}

/** On disk. `project` is the project as it is afterwards, with the command that brings uv's lock up to date. */
export async function moveRulesToUv(
  project: OpenProject,
  call: ResolverCall,
): Promise<RulesMoved & { project?: ProjectStatus }> {
  const outcome = await writeRules(project, call);
  const reopened = await openProject(project.engine, {
    ...project.launch,
    path: project.known.inputs?.manifest?.folder,
  });
  return { ...outcome, project: (await resolveProject(reopened, { ...call, fixBudgetMs: 0 })).project };
}

/** An unknot.toml that is left with nothing to say is removed. */
async function writeRules(project: OpenProject, call: ResolverCall): Promise<RulesMoved> {
  const { file } = project;
  const stored = file === undefined ? undefined : await readProjectFile(file);
  const { location, text, outcome } = await converted(project, stored?.data.rule ?? [], call);
  if (!file || !stored || outcome.moved.length === 0) return outcome;
  const { projectText } = await import("../projects");
  const data = { ...stored.data, rule: outcome.kept.length ? outcome.kept.map(({ rule }) => rule) : undefined };
  const rest = projectText(file, data, stored.text);
  // The rules are written before they are taken out, so that a failure loses none.
  await writeAtomically(location, (await readTextFile(location)).encode(text));
  const isIdle = /^(?:\s*(?:format = 1|manifest = "pyproject.toml"))*\s*$/.test(rest);
  await (isIdle ? rm(file) : writeAtomically(file, rest));
  return outcome;
}
