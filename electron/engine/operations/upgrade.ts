import type { Upgrade, UpgradeGoals } from "../../../shared/model";
import type { AdvisoryCall } from "./advisories";
import type { OpenProject } from "./open";

export interface PlannedUpgrade {
  upgrade: Upgrade;
  /** The project as it would be afterwards, already solved. Any operation takes it. */
  after: OpenProject;
}

export interface UpgradeCall extends AdvisoryCall {
  /** How long to look for a smaller plan. */
  searchBudgetMs?: number;
  /** Gets the plan before its fixes are looked for, and again as they and their evidence arrive. */
  onPlan?(upgrade: Upgrade): void;
}

export async function planUpgrade(
  _project: OpenProject,
  _goals: UpgradeGoals,
  _call: UpgradeCall,
): Promise<PlannedUpgrade> {
  throw new Error("to do");
}
