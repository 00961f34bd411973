import path from "node:path";
import { type Check, counter, describeRule, type FileFault, warned } from "../../../shared/model";
import { contains } from "../../../shared/packaging";
import type { CallOptions } from "../../../shared/protocol/api";
import {
  acceptanceOf,
  duplicateWarnings,
  type Environment,
  faultOf,
  fileOwners,
  type InstalledPackage,
  interpreterTarget,
  leftoverWarnings,
  pathFileWarnings,
  type RecordedFile,
  recordOf,
  startupWarnings,
} from "../environments";
import type { UserRule } from "../projects";
import { Rulebook } from "../resolve";
import { mapConcurrently, pathKey, publicRule } from "../system";
import { lostRecordWarnings } from "./commit/unrecorded";
import { unmetIn, unusableIn } from "./plan/pip-check";
import { readEnvironmentState } from "./plan/plan";

export interface CheckOptions extends CallOptions {
  /** They count beside those that were in force at the install. */
  rules?: readonly UserRule[];
  files?: boolean;
}

export async function checkEnvironment(environment: Environment, options: CheckOptions): Promise<Check> {
  const { sitePackages, notes } = await readEnvironmentState(environment);
  const { visible, own } = sitePackages;
  const target = interpreterTarget(environment.interpreter);
  const rulebook = new Rulebook(options.rules ?? [], target.markers);
  const unmet = unmetIn(visible, target).map(({ declared, ...each }): Check["unmet"][number] => {
    const { accepts, rules } = rulebook.apply(declared, visible.get(each.from)?.metadata);
    const found = visible.get(declared.name)?.metadata?.version;
    const isRuledFine = accepts.length === 0 || accepts.some(({ specifier }) => found && contains(specifier, found));
    const noted = acceptanceOf(each, notes);
    return {
      ...each,
      package: declared.name,
      accepted: isRuledFine
        ? { cause: "rule", rules: rules.map((rule) => describeRule(publicRule(rule))) }
        : noted && { cause: noted.cause, rules: noted.rules },
    };
  });
  return {
    environment: environment.path,
    packages: visible.size,
    unmet,
    unusable: unusableIn(visible, target),
    files: options.files ? await verifyFiles(own, options) : undefined,
    ...warned([
      ...startupWarnings(environment.interpreter),
      ...(own.length ? pathFileWarnings(environment) : []),
      ...duplicateWarnings(sitePackages),
      ...lostRecordWarnings(own, environment),
      ...leftoverWarnings(environment, sitePackages),
    ]),
  };
}

async function verifyFiles(packages: readonly InstalledPackage[], call: CallOptions): Promise<Check["files"]> {
  const tick = counter("verify", packages.length, call);
  const results = await mapConcurrently(
    packages,
    { concurrency: 4, signal: call.signal },
    async (installed, signal) => {
      // Python writes and removes bytecode as it sees fit.
      const rows = recordOf(installed)?.filter(({ file }) => path.basename(path.dirname(file)) !== "__pycache__");
      const faults: { row: RecordedFile; state: FileFault["state"] }[] = [];
      for (const row of rows ?? []) {
        signal.throwIfAborted();
        const state = await faultOf(row);
        if (state) faults.push({ row, state });
      }
      tick(installed.name);
      return { installed, rows, faults };
    },
  );
  const claims = fileOwners(results.some(({ faults }) => faults.length > 0) ? packages : []);
  return {
    checked: results.reduce((sum, { rows }) => sum + (rows?.length ?? 0), 0),
    faults: results.flatMap(({ installed, faults }) =>
      faults.map(({ row, state }) => {
        const others = claims.get(pathKey(row.file))?.filter((each) => each !== installed) ?? [];
        const alsoIn = others.map(({ name, version }) => (name === installed.name ? `${name} ${version}` : name));
        return { package: installed.name, path: row.path, state, alsoIn: alsoIn.length ? alsoIn : undefined };
      }),
    ),
    withoutRecord: results.flatMap(({ installed, rows }) => (rows ? [] : installed.name)),
  };
}
