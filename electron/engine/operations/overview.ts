// The overview of a project or of an environment, as data and as a page.
import { UnknotError } from "../../../shared/errors";
import {
  Graph,
  type Overview,
  overviewOf,
  type Releases,
  type Resolution,
  toWarning,
  type Warning,
  type WarningKind,
  warned,
  withFindings,
} from "../../../shared/model";
import { reportDataOf } from "../../../shared/reports";
import { releasesOf } from "../questions";
import { concealAll } from "../system";
import { type AdvisoryCall, askAdvisories } from "./advisories";
import { ask } from "./ask";
import type { OpenProject } from "./open";
import { resolveProject } from "./resolve";
import { lastVerification, verifyProject } from "./verify";

export interface OverviewCall extends AdvisoryCall {
  /** Lets the index be asked about an environment. */
  lookUp?: boolean;
  /** Reads the packages' code. Without it, breaks are known only if this project was verified before. */
  verify?: boolean;
}

async function survey(project: OpenProject, call: OverviewCall): Promise<[Overview, Resolution]> {
  const quickly = { ...call, fixBudgetMs: 0 };
  const resolution =
    project.known.baseline?.resolution ?? (await resolveProject(project, { ...quickly, allowsMissingHashes: true }));
  const graph = new Graph(resolution);
  const warnings: Warning[] = [];
  /** One part that cannot be had is no reason to lose the others. */
  const unlessFailed = <T>(kind: WarningKind, what: string, work: Promise<T>): Promise<T | undefined> =>
    work.catch((error: unknown) => {
      if (!(error instanceof UnknotError)) throw error;
      warnings.push(toWarning(kind, `${what}: ${error.message}`));
      return undefined;
    });

  const askReleases = (): Promise<Releases> =>
    ask(project, quickly, (subject) => releasesOf(subject, resolution.packages, call.signal));
  const mayAsk = !graph.isEnvironment || call.lookUp;
  const releases = mayAsk ? await unlessFailed("releases", "Releases were not looked up", askReleases()) : undefined;
  const advisories = await unlessFailed("advisories", "Advisories were not checked", askAdvisories(project, quickly));
  const verification = call.verify
    ? await unlessFailed("breaks", "The code was not read", verifyProject(project, quickly))
    : lastVerification(project);
  const overview = withFindings(overviewOf(graph), { releases, advisories, verification });
  return concealAll([{ ...overview, ...warned([...resolution.warningDetails, ...warnings]) }, resolution]);
}

export async function askOverview(project: OpenProject, call: OverviewCall): Promise<Overview> {
  return (await survey(project, call))[0];
}

/** One HTML file. `onOverview` gets the overview with its warnings, which the file leaves out. */
export async function reportOn(
  project: OpenProject,
  call: OverviewCall & { onOverview?(overview: Overview): void },
): Promise<string> {
  const [overview, resolution] = await survey(project, call);
  call.onOverview?.(overview);
  const { reportPage } = await import("./report-page");
  return reportPage(reportDataOf(resolution, overview));
}
