import type { Draft } from "../../../shared/protocol/schemas";
import type { ResolverCall } from "../resolve";
import type { OpenProject } from "./open";
import type { PlannedUpgrade } from "./upgrade";

/** `next` says what is left for the user to do, such as the command of another tool. */
export async function writeUpgrade(
  _project: OpenProject,
  _planned: PlannedUpgrade,
  _call: ResolverCall,
): Promise<{ written: string[]; next?: string; warnings: string[] }> {
  throw new Error("to do");
}

/** The draft with the plan applied. Undefined where there is nothing to edit, as in an environment. */
export async function draftWithUpgrade(
  _project: OpenProject,
  _planned: PlannedUpgrade,
  _draft: Draft,
  _call: ResolverCall,
): Promise<Draft | undefined> {
  throw new Error("to do");
}
