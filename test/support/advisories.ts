import { zipSync } from "fflate";

export interface AdvisorySpec {
  id: string;
  /** The project. */
  name: string;
  /** "0" unless it is given. */
  introduced?: string;
  fixed?: string;
  lastAffected?: string;
  /** In place of the three above. With only `versions`, there is no range. */
  events?: Record<string, string>[];
  versions?: string[];
  aliases?: string[];
  summary?: string;
  severity?: "LOW" | "MODERATE" | "HIGH" | "CRITICAL";
  /** More fields of the record, or replacements. It was modified just now, unless this says otherwise. */
  record?: Record<string, unknown>;
}

export function osvRecord(spec: AdvisorySpec) {
  const { id, name, introduced, fixed, lastAffected, versions, aliases, summary, severity } = spec;
  const events = spec.events ?? [
    { introduced: introduced ?? "0" },
    ...(fixed ? [{ fixed }] : lastAffected ? [{ last_affected: lastAffected }] : []),
  ];
  const hasRange = !versions || spec.events || introduced || fixed || lastAffected;
  const ranges = hasRange ? [{ type: "ECOSYSTEM", events }] : undefined;
  return {
    id,
    modified: new Date().toISOString(),
    aliases,
    summary,
    database_specific: severity && { severity },
    affected: [{ package: { ecosystem: "PyPI", name }, ranges, versions }],
    ...spec.record,
  };
}

/** Laid out as OSV's all.zip. For `scratch`: `{ "osv.zip": osvZip([...]) }`. `more` are further members. */
export function osvZip(specs: AdvisorySpec[], more: Record<string, string | Uint8Array> = {}) {
  const members = [
    ...specs.map((spec, i) => [`${i}.json`, JSON.stringify(osvRecord(spec))] as const),
    ...Object.entries(more),
  ];
  return Buffer.from(zipSync(Object.fromEntries(members.map(([name, content]) => [name, Buffer.from(content)]))));
}
