import { once } from "node:events";
import path from "node:path";
import { UnknotError } from "../../shared/errors";
import type { Launch } from "../engine/operations";
import { statOf } from "../engine/system";
import { Workspace } from "../worker/workspace";
import { openInBrowser } from "./browser";
import { type InputOptions, toLaunch } from "./options";
import { startServer } from "./server";
import { EXIT, interruption, note, print } from "./terminal";

interface ServeOptions {
  port?: number;
  /** False with --no-open. */
  open: boolean;
}

export async function serveCommand(
  location: string | undefined,
  options: InputOptions & ServeOptions,
): Promise<number> {
  return serve(await interfaceLaunch(location, options), options);
}

/** Checks the path here, where a mistyped command is easiest to see. */
export async function interfaceLaunch(location: string | undefined, options: InputOptions): Promise<Launch> {
  const launch = toLaunch(options, [], location);
  if (launch.path !== undefined && !(await statOf(launch.path))) {
    throw new UnknotError(`${launch.path} is not a file, a folder or a command; see unknot --help`);
  }
  return launch;
}

export async function serve(launch: Launch, { port, open }: ServeOptions): Promise<number> {
  const workspace = new Workspace(launch);
  const server = await startServer(workspace, path.join(__dirname, "renderer"), port);
  const stopped = once(interruption(), "abort");
  print(`${server.url}\n`);
  note("Open that address in a browser on this machine. Ctrl+C stops the server.");
  if (open) openInBrowser(server.url);
  await stopped;
  server.close();
  await workspace.close();
  return EXIT.success;
}
