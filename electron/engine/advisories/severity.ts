import { CVSS20, CVSS30, CVSS31, CVSS40 } from "@pandatix/js-cvss";
import { memoize } from "../../../shared/collections";
import { type Advisory, SEVERITIES, worstFirst } from "../../../shared/model";
import { attempt } from "../system";

export type Rating = Pick<Advisory, "severity" | "score">;

/** The newest first, which is the one that counts where a record has several. */
const SCALES = ["CVSS_V4", "CVSS_V3", "CVSS_V2"];
const MAX_VECTOR_LENGTH = 300;
const V4_BASE_METRIC = /^(?:CVSS|A[VCT]|PR|UI|[VS][CIA]):/;

function baseScore(vector: string): number {
  const base = vector.split("/").filter((metric) => V4_BASE_METRIC.test(metric));
  if (vector.startsWith("CVSS:4.0/")) return new CVSS40(base.join("/")).Score();
  if (!vector.startsWith("CVSS:3.")) return new CVSS20(vector).BaseScore();
  const score = new (vector.startsWith("CVSS:3.0/") ? CVSS30 : CVSS31)(vector).BaseScore();
  // Version 3 rounds up to one decimal. The library leaves a few scores with two.
  return Math.ceil(Math.round(score * 1000) / 100) / 10;
}

const rateVector = memoize((vector): Rating => {
  const score = vector.length > MAX_VECTOR_LENGTH ? undefined : attempt(() => baseScore(vector));
  if (score === undefined || !(score >= 0)) return { severity: "unknown" };
  // Version 2 has no "critical", and no prefix.
  const isCritical = score >= 9 && vector.startsWith("CVSS:");
  return { severity: isCritical ? "critical" : score >= 7 ? "high" : score >= 4 ? "medium" : "low", score };
});

export function worstOf(ratings: readonly Rating[]): Rating {
  const { severity = "unknown", score } = [...ratings].sort(worstFirst)[0] ?? {};
  return { severity, score };
}

/** The worse of what the vectors say and what the database calls it. A vector that is not valid says nothing. */
export function rate(vectors: readonly { type: string; score: string }[], labels: readonly string[]): Rating {
  const scored = SCALES.map((scale) =>
    worstOf(vectors.flatMap(({ type, score }) => (type === scale ? rateVector(score.trim()) : []))),
  ).find(({ score }) => score !== undefined);
  const named = labels.map((label) => label.toLowerCase().replace("moderate", "medium"));
  return worstOf(
    [scored ?? [], SEVERITIES.filter((each) => named.includes(each)).map((severity) => ({ severity }))].flat(),
  );
}
