import type { Resolution } from "../../shared/model/resolution";
import { count } from "../../shared/text";
import { Engine } from "../engine/engine";
import { gatherInputs } from "../engine/inputs/gather";
import type { Inputs } from "../engine/inputs/inputs";
import { readLockedVersions } from "../engine/inputs/lock-file";
import type { ProjectData } from "../engine/inputs/project-file";
import { displayPath } from "../engine/inputs/text-file";
import type { Preferences } from "../engine/resolve/preferences";
import { DEFAULT_FIX_BUDGET_MS, type SolveOptions } from "../engine/resolve/resolve";
import { withTemporaryFolder } from "../engine/system/programs";
import { ProjectDocument } from "../worker/document";
import { flagSource, type Launch, namesRequirements } from "../worker/launch";
import { type Located, locate, projectOf } from "../worker/run";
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
  locate(pythonVersion?: string): Promise<Located>;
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
    const engine = new Engine({ cacheDir, offline, isCacheTemporary: named === false });
    optimiseLater();
    try {
      return await run(engine);
    } finally {
      engine.close();
    }
  }
  return named === false ? withTemporaryFolder(runWith) : runWith(named || undefined);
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

  const locateFor: Session["locate"] = (python) => {
    const target = { ...flags.target, ...(python && { python }) };
    return locate({ ...launch, flags: { ...flags, target } }, project, preferences, {
      signal,
      onProgress: showProgress,
    });
  };

  const call = { signal, onProgress: showProgress, onPartial: announceFirstFix(), fixBudgetMs: fixBudgetOf(options) };
  return {
    engine,
    inputs,
    flags,
    projectFile: project?.file,
    preferences,
    call,
    isAboutEnvironment,
    locate: locateFor,
  };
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
