import { getOrCreate, groupBy, present } from "../../../shared/collections";
import { compareText } from "../../../shared/text";
import { type Flaw, idsOf } from "./flaw";
import { worstOf } from "./severity";
import { unionOf } from "./spans";

/** Whose id a merged advisory goes by. GitHub's records have summaries and severities, which PyPA's mostly lack. */
const DATABASES = ["MAL-", "GHSA-", "PYSEC-", ""];
const rankOf = ({ id }: Flaw): number => DATABASES.findIndex((prefix) => id.startsWith(prefix));

function merged(records: Flaw[]): Flaw {
  records.sort((a, b) => rankOf(a) - rankOf(b) || compareText(a.id, b.id));
  const { id, url, doubt } = present(records[0]);
  const aliases = new Map(records.flatMap(idsOf).map((each) => [each.toUpperCase(), each]));
  aliases.delete(id.toUpperCase());
  return {
    id,
    aliases: [...aliases.values()].sort(compareText),
    summary: records.find(({ summary }) => summary)?.summary,
    url,
    ...worstOf(records),
    spans: unionOf(records.flatMap(({ spans }) => spans)),
    // Aliases affect the same versions, so one sound record settles it.
    doubt: records.every((each) => each.doubt) ? doubt : undefined,
  };
}

/** Joins one project's records that share an id or an alias, directly or through others. */
export function mergeAliases(records: readonly Flaw[]): Flaw[] {
  const sharing = new Map<string, Flaw[]>();
  const keysOf = (record: Flaw): string[] => idsOf(record).map((each) => each.toUpperCase());
  for (const record of records) for (const key of keysOf(record)) getOrCreate(sharing, key, () => []).push(record);
  const leaders = new Map<Flaw, Flaw>();
  for (const leader of records) {
    const found = new Set(leaders.has(leader) ? [] : [leader]);
    for (const record of found) {
      leaders.set(record, leader);
      for (const key of keysOf(record)) {
        for (const other of sharing.get(key) ?? []) found.add(other);
        sharing.delete(key);
      }
    }
  }
  return [...groupBy(records, (record) => leaders.get(record)).values()].map(merged);
}
