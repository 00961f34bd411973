import path from "node:path";
import { UnknotError } from "../../shared/errors";
import type { CallOptions } from "../../shared/protocol/api";
import type { TargetChoice } from "../../shared/protocol/schemas";
import { Engine } from "../engine/engine";
import { gatherInputs, type InputSource } from "../engine/inputs/gather";
import type { Inputs } from "../engine/inputs/inputs";
import { PROJECT_FILENAME, readProjectFile } from "../engine/inputs/project-file";
import { statOf } from "../engine/system/files";
import { flagSource, type Launch } from "../worker/launch";
import { interruption, showProgress } from "./terminal";

export interface Session {
  engine: Engine;
  inputs: Inputs;
  target: TargetChoice;
  call: CallOptions;
}

/** Reads the inputs of a terminal command, and gives it an engine for as long as it runs. */
export async function withSession(launch: Launch, run: (session: Session) => Promise<number>): Promise<number> {
  const project = await projectSource(launch);
  const inputs = await gatherInputs([...(project ? [project] : []), flagSource(launch)]);
  // An interpreter named on the command line outranks the project's target.
  const target = { ...(launch.python === undefined && project?.data.target), ...launch.flags.target };
  const engine = new Engine({ cacheDir: launch.cacheDir, offline: launch.offline });
  try {
    return await run({ engine, inputs, target, call: { signal: interruption(), onProgress: showProgress } });
  } finally {
    engine.close();
  }
}

/** The one named by --project or, when no requirement is given at all, the working folder's. */
async function projectSource({ path: named, flags }: Launch): Promise<InputSource | undefined> {
  if (named === undefined) {
    if (flags.requirements?.length || flags["requirement-files"]?.length) return undefined;
    if (!(await statOf(PROJECT_FILENAME)))
      throw new UnknotError("nothing to resolve: name requirements, or use -r FILE or --project PATH");
  }
  const location = path.resolve(named ?? ".");
  const file = (await statOf(location))?.isDirectory() ? path.join(location, PROJECT_FILENAME) : location;
  return { ...(await readProjectFile(file)), folder: path.dirname(file) };
}
