import path from "node:path";
import { tryParse, UnknotError } from "../../shared/errors";
import { isSame } from "../../shared/model/draft";
import type { Resolution } from "../../shared/model/resolution";
import type { Target } from "../../shared/packaging/target";
import { parseVersion } from "../../shared/packaging/version";
import { count } from "../../shared/text";
import { Engine } from "../engine/engine";
import { gatherInputs } from "../engine/inputs/gather";
import type { Inputs } from "../engine/inputs/inputs";
import { readLockedVersions } from "../engine/inputs/lock-file";
import { blamedOn } from "../engine/inputs/problems";
import { PROJECT_FILENAME, type ProjectData, type ProjectFile, readProjectFile } from "../engine/inputs/project-file";
import { displayPath } from "../engine/inputs/text-file";
import { openSettled, ownEnvironment } from "../engine/python/environment";
import { type Holdings, readHoldings } from "../engine/python/holdings";
import { chooseTarget } from "../engine/python/target";
import type { Preferences } from "../engine/resolve/preferences";
import { DEFAULT_FIX_BUDGET_MS, type SolveOptions } from "../engine/resolve/resolve";
import { statOf } from "../engine/system/files";
import { withTemporaryFolder } from "../engine/system/programs";
import { ProjectDocument } from "../worker/document";
import { flagSource, type Launch, namesRequirements } from "../worker/launch";
import { optimiseLater } from "./compiled";
import { type SolveFlags, toLaunch } from "./options";
import { interruption, note, showProgress } from "./terminal";

export interface Session {
  engine: Engine;
  inputs: Inputs;
  flags: ProjectData;
  projectFile?: string;
  /** The upgrade flags, and the versions of --lock. */
  preferences: Preferences;
  call: SolveOptions;
  /** Whether no requirement was given, so that the subject is the environment at --python. */
  isAboutEnvironment: boolean;
  /** The target, what is installed at --python, and the preferences with those versions added. */
  locate(pythonVersion?: string): Promise<{ target: Target; holdings?: Holdings; preferences: Preferences }>;
}

type SessionFlags = SolveFlags & { canAskEnvironment?: boolean; venv?: string };

/** Reads the inputs of a terminal command, and gives it an engine for as long as it runs. */
export async function withSession(
  options: SessionFlags,
  requirements: string[],
  run: (session: Session) => Promise<number>,
): Promise<number> {
  const launch = toLaunch(options, requirements);
  return withEngine(options, async (engine) => run(await openSession(options, launch, engine)));
}

export function withEngine(
  { cacheDir: named, offline }: Pick<SolveFlags, "cacheDir" | "offline">,
  run: (engine: Engine) => Promise<number>,
): Promise<number> {
  async function runWith(cacheDir: string | undefined): Promise<number> {
    const engine = new Engine({ cacheDir, offline });
    optimiseLater();
    try {
      return await run(engine);
    } finally {
      engine.close();
    }
  }
  return named === false ? withTemporaryFolder(runWith) : runWith(named || undefined);
}

/** The one that is named or, if no requirement is either, the working folder's. */
export async function projectOf({
  path: named,
  flags,
}: Launch): Promise<(ProjectFile & { file: string; folder: string }) | undefined> {
  if (named === undefined && namesRequirements(flags)) return undefined;
  const file = await findProject(named);
  return { ...(await readProjectFile(file)), file, folder: path.dirname(file) };
}

export async function preferencesOf(options: SolveFlags, warnings: string[]): Promise<Preferences> {
  return {
    versions: options.lock === undefined ? undefined : await readLockedVersions(options.lock, warnings),
    strategy: options.upgradeStrategy ?? (options.upgrade ? "only-if-needed" : undefined),
    upgrade: options.upgradePackage,
  };
}

export function fixBudgetOf({ fixTime }: SolveFlags): number {
  return fixTime === undefined ? DEFAULT_FIX_BUDGET_MS : fixTime * 1000;
}

async function openSession(options: SessionFlags, launch: Launch, engine: Engine): Promise<Session> {
  const { flags } = launch;
  const signal = interruption();
  const hasRequirements = namesRequirements(flags);
  const isAboutEnvironment =
    Boolean(options.canAskEnvironment) && !hasRequirements && launch.path === undefined && launch.python !== undefined;
  const project = isAboutEnvironment ? undefined : await projectOf(launch);
  const inputs = await gatherInputs([...(project ? [project] : []), flagSource(launch)], {
    isolated: launch.isolated,
    inTerminal: true,
    environment: options.venv ?? launch.python,
    client: engine.client,
    signal,
  });
  if (project?.text.trim() === "") inputs.warnings.push(`${project.originOf().source} is empty`);
  if (!project) inputs.warnings.push(...(await unusedProjectWarning(flags)));
  const preferences = await preferencesOf(options, inputs.warnings);

  const locate: Session["locate"] = async (python) => {
    const interpreter =
      launch.python === undefined ? undefined : await openSettled(launch.python, { signal, onProgress: showProgress });
    // An interpreter named on the command line outranks the project's target.
    const choice = { ...(!interpreter && project?.data.target), ...flags.target, ...(python && { python }) };
    const holdings = interpreter && (await readHoldings(ownEnvironment(interpreter)));
    const versions = new Map(preferences.versions);
    for (const { name, version } of holdings?.all ?? []) {
      const parsed = tryParse(() => parseVersion(version));
      if (parsed && !versions.has(name)) versions.set(name, parsed);
    }
    const isProjects = project?.data.target && !interpreter && isSame(choice, project.data.target);
    const target = await chooseTarget(choice, interpreter).catch((error: unknown) =>
      Promise.reject(isProjects ? blamedOn(project.originOf("target"), error) : error),
    );
    return { target, holdings, preferences: { ...preferences, versions } };
  };

  const call = { signal, onProgress: showProgress, onPartial: announceFirstFix(), fixBudgetMs: fixBudgetOf(options) };
  return { engine, inputs, flags, projectFile: project?.file, preferences, call, isAboutEnvironment, locate };
}

/** The window finds the rules that were saved for a requirements file. Here only what is named counts, so say so. */
export async function unusedProjectWarning(flags: ProjectData): Promise<string[]> {
  const [file] = flags["requirement-files"] ?? [];
  const document =
    file && (await ProjectDocument.open({ kind: "file", path: file }, { flags: {} }).catch(() => undefined));
  if (!document || document.draft.rules.length === 0) return [];
  const project = displayPath(document.file);
  return [
    `${project} has rules for ${file}, which are not in use. To use them, give --project ${project} in place of -r`,
  ];
}

function announceFirstFix(): (partial: Resolution) => void {
  let announced = false;
  return ({ conflicts, fixes }) => {
    if (announced || fixes.length === 0) return;
    announced = true;
    note(`Found ${count(conflicts.length, "conflict")} and a fix that works. Looking for better ones; Ctrl+C stops.`);
  };
}

/** The one named by --project, or else the working folder's. */
export async function findProject(named: string | undefined): Promise<string> {
  if (named === undefined && !(await statOf(PROJECT_FILENAME))) {
    throw new UnknotError(
      "nothing to resolve: name requirements, or use -r FILE (which may be a pyproject.toml) or --project PATH",
    );
  }
  const location = path.resolve(named ?? ".");
  return (await statOf(location))?.isDirectory() ? path.join(location, PROJECT_FILENAME) : location;
}
