// Verifies for the page, which need not wait for the remedies to see the verdicts.

import type { Verification } from "../../shared/model";
import type { CallOptions } from "../../shared/protocol/api";
import type { Params } from "../../shared/protocol/schemas";
import { lastVerification, type OpenProject, tryProject, verifyProject } from "../engine/operations";

export async function verifyForPage(
  project: OpenProject,
  { run, lookUp }: Pick<Params["verify"], "run" | "lookUp">,
  { signal, onProgress, onPartial }: CallOptions<Verification>,
): Promise<Verification> {
  const read = (): Promise<Verification> => verifyProject(project, { signal, onProgress, fixBudgetMs: 0 });
  if (run) return tryProject(project, lastVerification(project) ?? (await read()), { ...run, signal, onProgress });

  let verification = await read();
  // Remedies are looked for on the index, which hears about an environment only if the user says so.
  const mayAsk = project.environment === undefined || lookUp;
  if (mayAsk && verification.packages.some(({ verdict }) => verdict === "breaks")) {
    onPartial?.(verification);
    verification = await verifyProject(project, { signal });
  }
  return verification;
}
