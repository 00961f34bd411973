import type { Resolution, Warning } from "../../shared/model";

/** The warnings that the project's banner does not show already. */
export function besideBanner({ project, warningDetails }: Resolution): Warning[] {
  return project ? warningDetails.filter(({ kind }) => kind !== "stale-lock" && kind !== "drift") : warningDetails;
}
