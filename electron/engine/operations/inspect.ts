// Reads environments, and compares them with locks, bundles and SBOMs. Nothing is solved, and nothing changes.

import path from "node:path";
import type { Audit, Check, Diff, Frozen, Resolution, Warned } from "../../../shared/model";
import type { CallOptions, Results } from "../../../shared/protocol/api";
import type { EnvironmentChoice, TargetChoice } from "../../../shared/protocol/schemas";
import {
  chooseTarget,
  type FreezeOptions,
  freeze,
  inspectEnvironment,
  locateEnvironment,
  openRecovered,
} from "../environments";
import { checkEnvironment } from "../install";
import { advisoriesWithoutProject } from "./advisories";
import { type Launch, readFlags } from "./launch";
import { type OpenProject, readProject } from "./open";

/** What an interpreter or environment has installed, in the shape of a resolution. */
export async function readInstalled(python: string, call: CallOptions): Promise<Resolution> {
  return (await inspectEnvironment(await openRecovered(python, call))).resolution;
}

/** The launch's rules count beside those that were in force at the install. */
export async function checkInstalled(
  choice: EnvironmentChoice,
  launch: Launch,
  call: CallOptions & { files?: boolean },
): Promise<Check> {
  const own = launch.path === undefined ? [] : [await readProject(launch.path)];
  const { rules } = await readFlags(launch, own);
  return checkEnvironment(await locateEnvironment(choice, "read", call), { ...call, rules });
}

export async function freezeInstalled(
  choice: EnvironmentChoice,
  call: CallOptions & FreezeOptions,
): Promise<{ environment: string; packages: Frozen[] } & Warned> {
  const environment = await locateEnvironment(choice, "read", call);
  return { environment: environment.path, ...(await freeze(environment, call)) };
}

// The inventories are loaded late, since most windows never need them.
export async function sbomOf(choice: EnvironmentChoice, call: CallOptions): Promise<Results["sbom"]> {
  const { describeInstallation } = await import("../inventories");
  return describeInstallation(choice, call);
}

export async function auditInstalled(choice: EnvironmentChoice, against: string, call: CallOptions): Promise<Audit> {
  const { audit } = await import("../inventories");
  return audit(choice, path.resolve(against), call);
}

/**
 * A lock of several targets is read for `choice` or, if that is empty, for the other side's target. With `setting`, a
 * named or cached copy of the advisories is looked in too.
 */
export async function compare(
  before: string,
  after: string,
  choice: TargetChoice,
  call: CallOptions,
  setting?: Pick<OpenProject, "engine" | "launch">,
): Promise<Diff> {
  const { diff } = await import("../inventories");
  const target = choice.python || choice.platform ? await chooseTarget(choice) : undefined;
  const advisories = setting && (await advisoriesWithoutProject(setting, call));
  return diff(path.resolve(before), path.resolve(after), { ...call, target, advisories });
}
