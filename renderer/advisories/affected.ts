// What a report says of one package, and its few words on a badge.
import { type Advisory, type AdvisoryReport, type AffectedPackage, whereAccepted } from "../../shared/model";
import { describeSeverity } from "../../shared/reports";
import { count } from "../../shared/text";
import type { State } from "../store/state";

const indexes = new WeakMap<AdvisoryReport, Map<string, AffectedPackage>>();

/** The report may be of the result before, so only the same version counts. */
export function affectedIn(
  report: AdvisoryReport | undefined,
  name: string,
  version: string | undefined,
): AffectedPackage | undefined {
  if (!report) return undefined;
  if (!indexes.has(report)) indexes.set(report, new Map(report.packages.map((each) => [each.name, each])));
  const affected = indexes.get(report)?.get(name);
  return affected?.version === version ? affected : undefined;
}

/** Of what the graph draws, which may be a preview. */
export function drawnReport({ preview, advised }: State): AdvisoryReport | undefined {
  return preview?.advisories ?? advised?.report;
}

export function drawnAdvisories(state: State, name: string): Advisory[] | undefined {
  const graph = state.preview?.change?.after ?? state.graph;
  return affectedIn(drawnReport(state), name, graph?.packages.get(name)?.version)?.advisories;
}

/** Only then does a package's absence from the report mean that it has none. */
export function isAdvised({ advised, question }: State): boolean {
  return advised?.report !== undefined && advised.question === question;
}

export function unaccepted(advisories: readonly Advisory[] = []): Advisory[] {
  return advisories.filter(({ accepted }) => !accepted);
}

/** "high", or "high +2" with two more that are no worse. */
export function gistOf(advisories: readonly Advisory[]): string {
  const [worst, ...others] = unaccepted(advisories);
  if (!worst) return advisories.length ? "accepted" : "";
  const rating = describeSeverity({ ...worst, score: undefined });
  return rating + (others.length ? ` +${others.length}` : "");
}

/** "3 advisories in 2 packages". */
export function tallyOf(packages: readonly AffectedPackage[]): string {
  const { length } = packages.flatMap(({ advisories }) => advisories);
  return `${count(length, "advisory", "advisories")} in ${count(packages.length, "package")}`;
}

export function describeOpen({ packages }: AdvisoryReport): string | undefined {
  const open = whereAccepted(packages, false);
  return open.length ? tallyOf(open) : undefined;
}
