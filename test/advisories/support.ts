import path from "node:path";
import { onTestFinished } from "vitest";
import { advisoriesFor, Engine, openProject } from "../../electron/engine/operations";
import { parseVersion } from "../../shared/packaging/version";
import { type AdvisorySpec, osvZip } from "../support/advisories";
import { scratch } from "../support/context";

export function newEngine(options = {}) {
  const engine = new Engine({ cacheDir: scratch(), backoffMs: 1, ...options });
  onTestFinished(() => engine.close());
  return engine;
}

export async function load(launch = {}, call = {}, engine = newEngine()) {
  return advisoriesFor(
    await openProject(engine, { flags: { requirements: ["lib"] }, isolated: true, ...launch }),
    call,
  );
}

export const loadZip = (bytes: Uint8Array) => load({ advisories: path.join(scratch({ "osv.zip": bytes }), "osv.zip") });
export const loadSpecs = (specs: AdvisorySpec[]) => loadZip(osvZip(specs));
export const at = (advisories, version: string, name = "lib") => advisories.affecting(name, parseVersion(version));
export const idsAt = (advisories, version: string, name = "lib") => at(advisories, version, name).map(({ id }) => id);
