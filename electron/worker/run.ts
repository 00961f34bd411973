// A launch read into all that one run needs, for the command line and the library alike.
import path from "node:path";
import { tryParse, UnknotError } from "../../shared/errors";
import { isSame } from "../../shared/model/draft";
import type { Target } from "../../shared/packaging/target";
import { parseVersion } from "../../shared/packaging/version";
import type { CallOptions } from "../../shared/protocol/api";
import type { BundleSettings } from "../../shared/protocol/schemas";
import type { Order } from "../engine/bundle/order";
import { blamedOn } from "../engine/inputs/problems";
import { type InputSource, PROJECT_FILENAME, type ProjectFile, readProjectFile } from "../engine/inputs/project-file";
import { openSettled, ownEnvironment } from "../engine/python/environment";
import { type Holdings, readHoldings } from "../engine/python/holdings";
import { chooseTarget } from "../engine/python/target";
import type { Preferences } from "../engine/resolve/preferences";
import { statOf } from "../engine/system/files";
import { flagSource, type Launch, namesRequirements } from "./launch";

export type NamedProject = ProjectFile & InputSource & { file: string };

/** The one that is named, or else the working folder's. */
export async function findProject(named: string | undefined): Promise<string> {
  if (named === undefined && !(await statOf(PROJECT_FILENAME))) {
    throw new UnknotError(
      "nothing to resolve: name requirements, or use -r FILE (which may be a pyproject.toml) or --project PATH",
    );
  }
  const location = path.resolve(named ?? ".");
  return (await statOf(location))?.isDirectory() ? path.join(location, PROJECT_FILENAME) : location;
}

/** The one that is named or, if no requirement is either, the working folder's. */
export async function projectOf({ path: named, flags }: Launch): Promise<NamedProject | undefined> {
  if (named === undefined && namesRequirements(flags)) return undefined;
  const file = await findProject(named);
  return { ...(await readProjectFile(file)), file, folder: path.dirname(file) };
}

export interface Located {
  target: Target;
  /** What is installed at the launch's Python. */
  holdings?: Holdings;
  /** With those versions added. */
  preferences: Preferences;
}

export async function locate(
  launch: Launch,
  project: NamedProject | undefined,
  preferences: Preferences,
  call: CallOptions,
): Promise<Located> {
  const interpreter = launch.python === undefined ? undefined : await openSettled(launch.python, call);
  // An interpreter that is named outranks the project's target.
  const choice = { ...(!interpreter && project?.data.target), ...launch.flags.target };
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
}

export async function orderOf(
  launch: Launch,
  project: NamedProject | undefined,
  settings: BundleSettings,
): Promise<Order> {
  const interpreter = launch.python === undefined ? undefined : await openSettled(launch.python);
  const bundle: BundleSettings = { ...settings, kind: settings.kind ?? (settings.base ? "portable" : undefined) };
  return {
    sources: [...(project ? [project] : []), flagSource({ flags: { ...launch.flags, bundle } })],
    gathering: { isolated: launch.isolated, inTerminal: true, environment: launch.python },
    target: { ...(!interpreter && project?.data.target), ...launch.flags.target },
    setsTargetsAside: interpreter !== undefined || Object.keys(launch.flags.target ?? {}).length > 0,
    interpreter,
  };
}
