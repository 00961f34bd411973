// Opening finds where a project is written. It runs nothing and fetches nothing.

import path from "node:path";
import { UnknotError } from "../../../shared/errors";
import { DRAFT_ORIGIN, isSame, type Origin, toWarning, type Warning } from "../../../shared/model";
import type { Document, Source, TargetChoice } from "../../../shared/protocol/schemas";
import { executableIn } from "../environments";
import type { PackageSource } from "../index";
import {
  findInputFiles,
  formatOf,
  type GatherOptions,
  type InputSource,
  type ProjectData,
  readProjectFile,
} from "../projects";
import { displayPath, readTextFile, statOf } from "../system";
import type { CodeRecord } from "../verify";
import type { Known } from "./choose";
import { ProjectDocument } from "./document";
import type { Engine } from "./engine";
import { flagSource, type Launch, namesRequirements, namesTarget, targetChoiceOf } from "./launch";
import { sampleCode, sampleSource } from "./sample";

/** What the operations take. Flags and a window's draft both open as one of these. */
export interface OpenProject {
  engine: Engine;
  launch: Launch;
  /** Where its requirements and settings are written. A later one outranks an earlier. */
  sources: InputSource[];
  /** How their files are read. */
  reading: Pick<GatherOptions, "overlay" | "inTerminal">;
  target: TargetChoice;
  /** Where the target is written, if a file alone decides it. */
  targetOrigin?: Origin;
  /** Whether flags name a target, in place of those that the project lists for its bundles. */
  replacesTargets?: boolean;
  /** Its unknot.toml, if it was opened by flags and has one. */
  file?: string;
  /** Where that would be, and what it would start with, for a folder that has none. */
  implied?: { file: string; data: ProjectData };
  /** An interpreter or environment whose installed packages are the subject, in place of any requirements. */
  environment?: string;
  /** A bundle, an SBOM, a lock or a list of pins that is the subject, just as it is written. */
  inventory?: string;
  /** Read in place of any index. */
  recording?: PackageSource;
  /** Read in place of the recording's wheels, by "name version". */
  recordedCode?(): Record<string, CodeRecord>;
  /** What the project in `folder` may use of the user's. Without this, it may use anything. */
  consent?: { folder: string; allowed: readonly string[] };
  warnings?: Warning[];
  /** What earlier operations on it have worked out. To see later changes to its files, open it again. */
  known: Known;
}

/** The unknot.toml that is named, or the one that a folder or a manifest implies. */
export async function readProject(named: string): Promise<InputSource & { file: string; text?: string }> {
  const location = path.resolve(named);
  const stats = await statOf(location);
  const isOwn = !stats?.isDirectory() && !(stats?.isFile() && formatOf((await readTextFile(location)).text, location));
  if (isOwn) return { ...(await readProjectFile(location)), file: location, folder: path.dirname(location) };
  const document = await ProjectDocument.open({ kind: "file", path: location }, { flags: {} });
  return { ...document.asStored, file: document.file };
}

/**
 * Opens what flags name: a project, requirements or both. If they name neither, that is the working folder's project
 * or, with `orEnvironment`, what is installed at their Python. With `orInventory`, they may name anything that lists
 * packages. `flagsName` is what messages call the flags.
 */
export async function openProject(
  engine: Engine,
  given: Launch,
  {
    orEnvironment,
    orInventory,
    flagsName,
  }: { orEnvironment?: boolean; orInventory?: boolean; flagsName?: string } = {},
): Promise<OpenProject> {
  const { launch, inventory } = orInventory ? await (await import("./subject")).subjectOf(given) : { launch: given };
  const { python, flags } = launch;
  const namesNothing = launch.path === undefined && !namesRequirements(flags);
  const environment = namesNothing && orEnvironment ? python : undefined;
  const isImplied = namesNothing && environment === undefined && !inventory;
  if (isImplied && (await findInputFiles(".")).length === 0) {
    // A lock alone stands for its own requirements.
    const alone = launch.lock === undefined ? undefined : { ...flags, "requirement-files": [launch.lock] };
    if (alone) return openProject(engine, { ...launch, flags: alone }, { flagsName });
    throw new UnknotError(
      "nothing to resolve: this folder holds no project. Name requirements, or use -r FILE (which may be a pyproject.toml) or --project PATH",
    );
  }
  const project = isImplied || launch.path !== undefined ? await readProject(launch.path ?? ".") : undefined;
  const target = targetChoiceOf(launch, project?.data.target);
  const emptyWarning =
    project?.text?.trim() !== "" ? [] : [toWarning("empty-input", `${project?.originOf().source} is empty`)];
  return {
    engine,
    launch,
    sources: [...(project ? [project] : []), flagSource(launch, flagsName)],
    reading: { inTerminal: true },
    target,
    targetOrigin:
      python === undefined && isSame(target, project?.data.target) ? project?.originOf("target") : undefined,
    replacesTargets: namesTarget(launch),
    file: project?.text === undefined ? undefined : project.file,
    implied: project?.text === undefined ? project : undefined,
    environment,
    inventory,
    warnings: project ? emptyWarning : await unusedRulesWarning(flags),
    known: {},
  };
}

/** The window finds the rules that were saved for a requirements file. Here only what is named counts, so say so. */
async function unusedRulesWarning(flags: ProjectData): Promise<Warning[]> {
  const [file] = flags["requirement-files"] ?? [];
  const document =
    file && (await ProjectDocument.open({ kind: "file", path: file }, { flags: {} }).catch(() => undefined));
  if (!document || document.draft.rules.length === 0) return [];
  const project = displayPath(document.file);
  const advice = `To use them, give --project ${project} in place of -r`;
  return [toWarning("unused-rule", `${project} has rules for ${file}, which are not in use. ${advice}`)];
}

/** Opens a project as a window has edited it. `allowedIn` says what the user has let a folder's project use. */
export async function openDraft(
  engine: Engine,
  launch: Launch,
  { source, draft }: Document,
  allowedIn: (folder: string) => string[],
): Promise<OpenProject> {
  const common = { engine, launch, reading: { overlay: draft.files }, target: draft.target, known: {} };
  if (source.kind === "sample") {
    const data = {
      requirements: draft.requirements,
      rule: draft.rules,
      accept: draft.accepted,
      upgrades: draft.upgrades,
    };
    const sources = [{ data, folder: path.resolve(), originOf: () => DRAFT_ORIGIN }];
    return {
      ...common,
      launch: { ...launch, isolated: true },
      sources,
      recording: sampleSource(),
      recordedCode: sampleCode,
    };
  }
  const environment = await environmentAt(source, launch);
  if (environment) {
    // These flags choose from a project, which an environment is not.
    const { requirements, "requirement-files": files, extras, groups, flavour, ...flags } = launch.flags;
    return { ...common, sources: [flagSource({ flags })], environment };
  }
  const document = await ProjectDocument.open(source, launch);
  const { folder } = document;
  const consent = launch.trust ? undefined : { folder, allowed: allowedIn(folder) };
  return { ...common, sources: document.sources(draft), consent };
}

/** The interpreter or environment that a source names, if that is what it names. */
export async function environmentAt(source: Source, launch: Launch): Promise<string | undefined> {
  const location = "path" in source ? source.path : source.kind === "launch" ? launch.path : undefined;
  if (location === undefined) return undefined;
  const absolute = path.resolve(location);
  if (source.kind === "environment") return absolute;
  const stats = await statOf(absolute);
  const isPython = stats?.isDirectory()
    ? (await findInputFiles(absolute)).length === 0 && (await executableIn(absolute))
    : stats && /^(?:python|pypy)[\d.]*t?(?:\.exe)?$/i.test(path.basename(absolute));
  return isPython ? absolute : undefined;
}
