import type { Overview } from "../../../shared/model";
import type { AdvisoryCall } from "./advisories";
import type { OpenProject } from "./open";

export interface OverviewCall extends AdvisoryCall {
  /** Lets the index be asked about an environment. */
  lookUp?: boolean;
}

export async function askOverview(_project: OpenProject, _call: OverviewCall): Promise<Overview> {
  return { schema: 1 };
}

/** One HTML file. */
export async function reportOn(_project: OpenProject, _call: OverviewCall): Promise<string> {
  return "";
}
