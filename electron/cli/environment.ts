// The commands that only read an environment.
import path from "node:path";
import { verdictOf } from "../../shared/model/check";
import type { EnvironmentChoice } from "../../shared/protocol/schemas";
import { checkReport } from "../../shared/reports/check";
import { historyReport } from "../../shared/reports/plan";
import { gatherInputs } from "../engine/inputs/gather";
import type { UserRule } from "../engine/inputs/inputs";
import { readProjectFile } from "../engine/inputs/project-file";
import { checkEnvironment } from "../engine/install/check";
import { clearHistory, describeHistory } from "../engine/install/past-states";
import { locateEnvironment } from "../engine/python/environment";
import { type FreezeOptions, freeze } from "../engine/python/freeze";
import { flagSource } from "../worker/launch";
import { findProject } from "../worker/run";
import { toChoice } from "./options";
import { EXIT, interruption, note, print, showProgress, toJson, warn } from "./terminal";

interface ReadFlags extends EnvironmentChoice {
  format: "text" | "requirements" | "json";
}

interface CheckFlags extends ReadFlags {
  files?: boolean;
  allowAccepted?: boolean;
  relax?: string[];
  override?: string[];
  rules?: string[];
  project?: string;
}

export async function checkCommand(flags: CheckFlags): Promise<number> {
  const call = { signal: interruption(), onProgress: showProgress };
  const rules = await rulesOf(flags);
  const environment = await locateEnvironment(toChoice(flags), "read", call);
  const check = await checkEnvironment(environment, { ...call, rules, files: flags.files });
  warn(check.warnings);
  const status = verdictOf(check);
  print(flags.format === "json" ? toJson({ schema: 1, status, ...check }) : checkReport(check));
  return status === "ok" || (status === "accepted" && flags.allowAccepted) ? EXIT.success : EXIT.finding;
}

async function rulesOf({ relax, override, rules, project }: CheckFlags): Promise<UserRule[]> {
  const file = project === undefined ? undefined : await findProject(project);
  const own = file === undefined ? [] : [{ ...(await readProjectFile(file)), folder: path.dirname(file) }];
  const flags = { "relax-files": relax, "override-files": override, "rule-files": rules };
  return (await gatherInputs([...own, flagSource({ flags })], { isolated: true, inTerminal: true })).rules;
}

export async function freezeCommand(flags: ReadFlags & FreezeOptions): Promise<number> {
  const call = { signal: interruption(), onProgress: showProgress };
  const environment = await locateEnvironment(toChoice(flags), "read", call);
  const { packages, warnings } = await freeze(environment, { ...flags, ...call });
  warn(warnings);
  if (flags.format === "json") print(toJson({ schema: 1, environment: environment.path, packages }));
  else print(packages.map(({ requirement }) => (requirement ? `${requirement}\n` : "")).join(""));
  return EXIT.success;
}

export async function historyCommand(flags: ReadFlags & { clear?: boolean }): Promise<number> {
  const call = { signal: interruption(), onProgress: showProgress };
  const environment = await locateEnvironment(toChoice(flags), flags.clear ? "change" : "read", call);
  if (flags.clear) await clearHistory(environment, call);
  const entries = await describeHistory(environment);
  print(
    flags.format === "json" ? toJson({ schema: 1, environment: environment.path, entries }) : historyReport(entries),
  );
  if (entries.length === 0) note(`${environment.path} has no history${flags.clear ? " now" : ""}.`);
  return EXIT.success;
}
