// Advisories as text.
import type { Advisory, AdvisoryData } from "../model/advisory";
import { count } from "../text";

/** "5 minutes ago", "3 days ago". */
export function describeAge(time: string, now = Date.now()): string {
  const minutes = Math.floor((now - Date.parse(time)) / 60_000);
  if (minutes < -24 * 60) return "in the future, by this machine's clock";
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${count(minutes, "minute")} ago`;
  return `${minutes < 48 * 60 ? count(Math.floor(minutes / 60), "hour") : count(Math.floor(minutes / 1440), "day")} ago`;
}

export function describeAdvisoryData({ source, records, newest, fetched }: AdvisoryData, now = Date.now()): string {
  const when = fetched ? `, fetched ${describeAge(fetched, now)}` : "";
  return `Advisories: ${count(records, "record")} from ${source}${when}, last changed ${describeAge(newest, now)} (${newest.slice(0, 10)}).`;
}

/** Its id, with the CVE that most people know it by. */
export function advisoryName({ id, aliases }: Pick<Advisory, "id" | "aliases">): string {
  const cve = id.startsWith("CVE-") ? undefined : aliases.find((alias) => alias.startsWith("CVE-"));
  return cve ? `${id} (${cve})` : id;
}
