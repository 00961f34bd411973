// What to run for an upgrade that Unknot does not write itself.
import path from "node:path";
import { present } from "../../../shared/collections";
import { type Handover, TOOL_NAMES, type Upgrade } from "../../../shared/model";
import { nextCommand } from "../../../shared/reports";
import { LEFT_OUT, shellWord } from "../../../shared/shell-word";
import { indent, withoutSecrets } from "../../../shared/text";
import { type Format, manifestOfLock } from "../projects";
import type { ResolverCall } from "../resolve";
import { displayPath } from "../system";
import { withProblem } from "./choose";
import { handoverOfMoves } from "./handover";
import { type Launch, readFlags } from "./launch";
import type { OpenProject } from "./open";
import type { PlannedUpgrade } from "./upgrade";

function withValues(flags: Record<string, string | string[] | undefined>): string[] {
  return Object.entries(flags).flatMap(([flag, value = []]) => [value].flat().flatMap((each) => [flag, each]));
}

/** The flags that say where packages come from, and under which rules. */
function sourceFlags({ flags, isolated }: Launch): string[] {
  const { index = {} } = flags;
  const values = {
    "--index-url": index.url,
    "--extra-index-url": index["extra-urls"],
    "--find-links": index["find-links"],
    "--index-for": flags.rule?.flatMap((rule) => (rule.kind === "index" ? `${rule.package}=${rule.url}` : [])),
    "--trusted-host": index["trusted-hosts"],
    "--cert": index.cert,
    "--client-cert": index["client-cert"],
    "--proxy": index.proxy,
    "--keyring-provider": index["keyring-provider"],
    "--rules": flags["rule-files"],
    "--relax": flags["relax-files"],
    "--override": flags["override-files"],
    "--constraint": flags["constraint-files"],
    "--only-binary": flags["only-binary"],
    "--no-binary": flags["no-binary"],
  };
  const switches = {
    "--no-index": index["no-index"],
    "--no-proxy-env": index["no-proxy-env"],
    "--no-build": flags["no-build"],
    "--ignore-requires-python": flags["ignore-requires-python"],
    "--isolated": isolated,
  };
  return [...withValues(values), ...Object.entries(switches).flatMap(([flag, isOn]) => (isOn ? flag : []))];
}

/** The flags that name the project. Its files may hold indexes and rules too. */
function projectFlags({ launch: { path: named, flags }, file, implied }: OpenProject): string[] {
  return [
    ...(file || implied ? ["--project", named ?? "."] : []),
    ...(flags["requirement-files"] ?? []).flatMap((each) => ["-r", each]),
    ...(flags.requirements ?? []).flatMap((line) => (line.startsWith("-e ") ? ["-e", line.slice(3)] : line)),
    ...(flags.extras ?? []).flatMap((extra) => ["--extra", extra]),
    ...(flags.groups ?? []).flatMap((group) => ["--group", group]),
    ...(["all-extras", "all-groups", "no-default-groups"] as const).flatMap((key) => (flags[key] ? `--${key}` : [])),
  ];
}

/** A proxy may be named with a login and no scheme. */
const withoutLogins = (word: string, i: number, words: readonly string[]): string =>
  words[i - 1] === "--proxy" ? word.replace(/[^/]*@/, "") : withoutSecrets(word);

function toRun(purpose: string, ...commands: string[][]): string {
  const lines = commands.map((words) =>
    ["unknot", ...words.map(withoutLogins).map((word) => shellWord(word, process.platform === "win32"))].join(" "),
  );
  const hadLogin = commands.some((words) => words.some((word, i) => withoutLogins(word, i, words) !== word));
  return [
    `${purpose}, run:\n${indent(lines)}`,
    ...(hadLogin ? ["A login or token is left out of that command. Put it back first."] : []),
    ...(lines.join().includes(LEFT_OUT) ? [`In place of ${LEFT_OUT}, give your own, quoted for your shell.`] : []),
  ].join("\n");
}

export function stepForEnvironment(project: OpenProject, { start, changes, packages, goals }: Upgrade): string {
  const inputs = [...projectFlags(project), ...sourceFlags(project.launch)];
  if (goals.toPython) {
    const pins = packages.map(({ name, version, file }) =>
      file?.link ? `${name} @ ${file.link}` : `${name}==${version}`,
    );
    const fresh = ["--venv", `.venv-${goals.toPython}`, "--python", `python${goals.toPython}`];
    return toRun("An environment keeps its Python. To make a new one", ["install", ...fresh, ...inputs, ...pins]);
  }
  const place = ["--python", project.launch.python ?? project.environment ?? present(start.path)];
  const pins = changes.flatMap(({ name, to }) => (to === null ? [] : `${name}==${to}`));
  const unneeded = changes.flatMap(({ name, to }) => (to === null ? name : []));
  return toRun(
    "To make these changes in the environment",
    ...(pins.length ? [["install", ...place, ...inputs, ...pins]] : []),
    ...(unneeded.length ? [["uninstall", ...place, ...unneeded]] : []),
  );
}

export function stepWithoutLock(project: OpenProject): string {
  const { python, flags } = project.launch;
  const target = withValues({
    "--python": python,
    "--python-version": flags.target?.python,
    "--python-platform": flags.target?.platform,
  });
  const command = ["resolve", ...projectFlags(project), ...sourceFlags(project.launch), ...target, "-o", "pylock.toml"];
  return `${toRun("There is no lock to write to. To make one", command)}\nThen upgrade again, with --lock pylock.toml.`;
}

/** For the lock of uv, Poetry, PDM or Pipenv. */
export async function stepForTool(
  file: string,
  format: Format & { isLock: true },
  { upgrade, after }: PlannedUpgrade,
  call: ResolverCall,
): Promise<string | undefined> {
  const { project } = upgrade;
  const tool = present(format.tool);
  const folder = displayPath(path.dirname(path.resolve(file)));
  if (project?.handover && path.relative(project.lock ?? "", file) === "")
    return nextCommand(project, project.handover, displayPath(project.folder));
  if (upgrade.changes.length === 0) return undefined;
  const manifest = path.join(path.dirname(file), manifestOfLock(path.basename(file), format));
  const [lock] = (await readFlags({ flags: { "requirement-files": [file] } })).locks;
  if (!lock) return `Write ${file} again with ${TOOL_NAMES[tool]}.`;
  const handover: Handover = await withProblem(after, call, (problem, scoped) =>
    handoverOfMoves(
      { lock, manifest, moves: upgrade.changes, stale: lock.stale },
      problem,
      present(after.known.baseline),
      scoped,
    ),
  );
  return nextCommand({ lock: file, tool }, handover, folder);
}
