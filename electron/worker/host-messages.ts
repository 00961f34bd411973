import type { MenuCommand } from "../../shared/protocol/commands";
import type { Params } from "../../shared/protocol/schemas";

/** The variable in which `unknot open` hands its arguments to Electron, so that no credential shows in a process list. */
export const LAUNCH_VARIABLE = "UNKNOT_LAUNCH";

/** From the main process. "connect" comes with a page's port, and replaces the page before it. */
export type ToWorker =
  | { kind: "connect" }
  | { kind: "command"; command: MenuCommand }
  | { kind: "browsed"; path: string | null }
  | { kind: "proxy"; url: string; route: string }
  | { kind: "quit" };

export type FromWorker =
  { kind: "browse"; what: Params["browse"] } | { kind: "proxy"; url: string } | { kind: "show"; file: string };
