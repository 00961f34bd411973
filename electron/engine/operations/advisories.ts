import type { AdvisoryReport } from "../../../shared/model";
import type { Advisories } from "../advisories";
import type { ResolverCall } from "../resolve";
import { readInputs } from "./choose";
import type { OpenProject } from "./open";

export interface AdvisoryCall extends ResolverCall {
  /** "never" makes do with a cached or named copy. By default a copy that is a day old is fetched again. */
  fetchAdvisories?: "never" | "now";
}

/** Undefined only with "never", if there is no copy yet. Any other lack of data is an error. */
export async function advisoriesFor(project: OpenProject, call: AdvisoryCall): Promise<Advisories | undefined> {
  const { engine, launch } = project;
  const { network, requireConsentToKeyring, accepted } = await readInputs(project, call);
  const store = await engine.advisoryStore();
  engine.client.http.configure(network, requireConsentToKeyring);
  const copy = await store.open({
    named: launch.advisories,
    fetch: call.fetchAdvisories,
    refresh: launch.refresh?.includes(":all:"),
    signal: call.signal,
    onProgress: call.onProgress,
  });
  const { Advisories } = await import("../advisories");
  return copy && new Advisories(copy, accepted);
}

export async function askAdvisories(_project: OpenProject, _call: AdvisoryCall): Promise<AdvisoryReport | undefined> {
  throw new Error("to do");
}
