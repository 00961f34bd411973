// The commands that only read an environment.
import { verdictOf } from "../../shared/model";
import type { EnvironmentChoice } from "../../shared/protocol/schemas";
import { checkReport, historyReport } from "../../shared/reports";
import { checkInstalled, type FreezeOptions, freezeInstalled, listHistory } from "../engine/operations";
import { toChoice, toLaunch } from "./options";
import { EXIT, note, report, terminalCall, warn } from "./terminal";

interface ReadFlags extends EnvironmentChoice {
  format: "text" | "requirements" | "json";
}

interface CheckFlags extends ReadFlags {
  files?: boolean;
  allowAccepted?: boolean;
  project?: string;
}

export async function checkCommand(flags: CheckFlags): Promise<number> {
  const check = await checkInstalled(toChoice(flags), toLaunch(flags), { ...terminalCall(), files: flags.files });
  warn(check.warnings);
  const status = verdictOf(check);
  report(flags, { status, ...check }, checkReport(check));
  return status === "ok" || (status === "accepted" && flags.allowAccepted) ? EXIT.success : EXIT.finding;
}

export async function freezeCommand(flags: ReadFlags & FreezeOptions): Promise<number> {
  const { environment, packages, warnings } = await freezeInstalled(toChoice(flags), { ...flags, ...terminalCall() });
  warn(warnings);
  const lines = packages.map(({ requirement }) => (requirement ? `${requirement}\n` : ""));
  report(flags, { environment, packages }, lines.join(""));
  return EXIT.success;
}

export async function historyCommand(flags: ReadFlags & { clear?: boolean }): Promise<number> {
  const { environment, entries } = await listHistory(toChoice(flags), flags.clear, terminalCall());
  report(flags, { environment, entries }, historyReport(entries));
  if (entries.length === 0) note(`${environment} has no history${flags.clear ? " now" : ""}.`);
  return EXIT.success;
}
