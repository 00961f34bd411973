import type { AdvisoryReport } from "../../../shared/model";
import type { Advisories } from "../advisories";
import type { ResolverCall } from "../resolve";
import type { OpenProject } from "./open";

export interface AdvisoryCall extends ResolverCall {
  /** "never" makes do with a cached or named copy. By default a copy that is a day old is fetched again. */
  fetchAdvisories?: "never" | "now";
}

/** Undefined only with "never", if there is no copy yet. Any other lack of data is an error. */
export async function advisoriesFor(_project: OpenProject, _call: AdvisoryCall): Promise<Advisories | undefined> {
  throw new Error("to do");
}

export async function askAdvisories(_project: OpenProject, _call: AdvisoryCall): Promise<AdvisoryReport | undefined> {
  throw new Error("to do");
}
