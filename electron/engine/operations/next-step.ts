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
  return [
    ...Object.entries(values).flatMap(([flag, value]) => [value ?? []].flat().flatMap((each) => [flag, each])),
    ...Object.entries(switches).flatMap(([flag, isOn]) => (isOn ? flag : [])),
  ];
}

/** The flags that name the project, where that is not the working folder's. */
function projectFlags({ path: named, flags }: Launch): string[] {
  return [
    ...(named === undefined ? [] : ["--project", named]),
    ...(flags["requirement-files"] ?? []).flatMap((file) => ["-r", file]),
    ...(flags.requirements ?? []),
    ...(flags.extras ?? []).flatMap((extra) => ["--extra", extra]),
    ...(flags.groups ?? []).flatMap((group) => ["--group", group]),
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
  const { launch, environment } = project;
  const place = ["--python", environment === undefined ? present(start.path) : displayPath(environment)];
  // The project's own files hold its indexes and rules.
  const sources = [
    ...(environment === undefined && launch.path ? ["--project", launch.path] : []),
    ...sourceFlags(launch),
  ];
  const own = (project.file ?? project.implied) ? (launch.path ? [] : ["--project", "."]) : [];
  if (goals.toPython) {
    const pins = packages.map(({ name, version, file }) =>
      file?.link ? `${name} @ ${file.link}` : `${name}==${version}`,
    );
    const fresh = ["--venv", `.venv-${goals.toPython}`, "--python", `python${goals.toPython}`];
    return toRun("An environment keeps its Python. To make a new one", [
      "install",
      ...fresh,
      ...own,
      ...sources,
      ...pins,
    ]);
  }
  const pins = changes.flatMap(({ name, to }) => (to === null ? [] : `${name}==${to}`));
  const unneeded = changes.flatMap(({ name, to }) => (to === null ? name : []));
  return toRun(
    `To make these changes in ${start.path}`,
    ...(pins.length ? [["install", ...place, ...own, ...sources, ...pins]] : []),
    ...(unneeded.length ? [["uninstall", ...place, ...unneeded]] : []),
  );
}

export function stepWithoutLock({ launch, implied, file }: OpenProject): string {
  const isFolder = implied !== undefined || file !== undefined;
  const command = ["resolve", ...projectFlags(launch), ...sourceFlags(launch), "-o", "pylock.toml"];
  return `${toRun(`Nothing is locked, so there is nothing to write to. To make a lock`, command)}\nThen upgrade again with --lock pylock.toml${isFolder ? "" : " added"}.`;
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
  if (project?.lock !== undefined && path.relative(project.lock, file) === "")
    return project.handover && nextCommand(project, project.handover, displayPath(project.folder));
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
