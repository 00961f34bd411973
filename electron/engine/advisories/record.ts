// One record in OSV's format, checked, and cut down to what it says of each project on PyPI.
import * as z from "zod";
import { groupBy, memoize, present } from "../../../shared/collections";
import { ParseError, tryParse } from "../../../shared/errors";
import { isValidName, normalizeName, parseVersion, resolveUrl } from "../../../shared/packaging";
import { inert } from "../../../shared/text";
import { type Flaw, HAS_PAGE_AT_OSV } from "./flaw";
import { rate } from "./severity";
import { type RangeEvent, type Span, spansOfRange, unionOf } from "./spans";

export interface OsvRecord {
  id: string;
  /** In milliseconds since 1970. */
  modified: number;
  isForPypi: boolean;
  /** By project. A withdrawn record has none. */
  flaws: [name: string, flaw: Flaw][];
}

const MAX_TEXT_LENGTH = 200;
const EVENT_KINDS = ["introduced", "fixed", "last_affected", "limit"] as const;

/** On one line, and harmless in a terminal. */
function oneLine(text: string): string {
  const characters = [
    ...text
      .trim()
      .slice(0, 4 * MAX_TEXT_LENGTH)
      .replace(/\s+/g, " "),
  ];
  return inert(characters.slice(0, MAX_TEXT_LENGTH).join("")) + (characters.length > MAX_TEXT_LENGTH ? "…" : "");
}

/** An array that stops at its first bad item. Zod's own describes them all, and there may be millions. */
function arrayOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.array(z.unknown()).transform((all, { issues }) => {
    const items: T[] = [];
    for (const [i, input] of all.entries()) {
      const result = item.safeParse(input);
      if (!result.success) {
        const { path, message } = present(result.error.issues[0]);
        issues.push({ code: "custom", path: [i, ...path], message, input });
        break;
      }
      items.push(result.data);
    }
    return items;
  });
}

const list = <T>(item: z.ZodType<T>) => arrayOf(item).nullish();
const text = z.string().nullish();
const id = z.string().trim().min(1).max(MAX_TEXT_LENGTH);
const time = z
  .string()
  .refine((each) => /^\d{4}-\d\d-\d\d/.test(each) && Date.parse(each) < Infinity, "expected a time");
const severity = list(z.object({ type: z.string(), score: z.string() }));
/** A database may put anything here. */
const specific = z.object({ severity: z.string() }).optional().catch(undefined);
const event = z
  .object({ introduced: text, fixed: text, last_affected: text, limit: text })
  .refine(
    (each) => EVENT_KINDS.filter((kind) => typeof each[kind] === "string").length === 1,
    `expected just one of ${EVENT_KINDS.join(", ")}`,
  );
const affectedSchema = z.object({
  package: z.object({ ecosystem: z.string(), name: z.string() }).nullish(),
  ranges: list(z.object({ type: z.string(), events: arrayOf(event) })),
  versions: list(z.string()),
  severity,
  database_specific: specific,
  ecosystem_specific: specific,
});
type Affected = z.infer<typeof affectedSchema>;

const recordSchema = z.object({
  id,
  modified: time,
  withdrawn: time.nullish(),
  aliases: list(id),
  summary: text,
  details: text,
  severity,
  affected: list(affectedSchema),
  references: list(z.object({ type: text, url: text })),
  database_specific: specific,
});

/** In its normal form, or empty if it is not valid. */
const versionIn = memoize((written) => tryParse(() => parseVersion(written).text) ?? "");

/** A bound that is no version is widened to the numbers that it starts with. Without any, its stretch is left out. */
function readRange(written: readonly z.infer<typeof event>[]): { spans: Span[]; doubt?: string } {
  const events: RangeEvent[] = [];
  let doubt: string | undefined;
  let hasNoLimit = false;
  for (const each of written) {
    const kind = EVENT_KINDS.find((name) => typeof each[name] === "string") ?? "limit";
    const bound = each[kind] ?? "";
    if (kind === "introduced" && bound === "0") events.push({ kind, at: null });
    else if (kind === "limit" && bound.includes("*")) hasNoLimit = true;
    else if (versionIn(bound)) events.push({ kind, at: versionIn(bound) });
    else {
      doubt ??= `has the bound "${oneLine(bound)}", which is not a valid version`;
      const at = versionIn(/^v?\d+(?:\.\d+)+/.exec(bound.slice(0, MAX_TEXT_LENGTH))?.[0] ?? "");
      if (kind === "limit") hasNoLimit = true;
      else if (at) events.push({ kind: kind === "fixed" ? "last_affected" : kind, at });
      else if (kind !== "introduced" && events.at(-1)?.kind === "introduced") events.pop();
    }
  }
  if (!events.some(({ kind }) => kind === "introduced")) doubt ??= "has a range with no start";
  return { spans: spansOfRange(events.filter(({ kind }) => kind !== "limit" || !hasNoLimit)), doubt };
}

function readVersions(entries: readonly Affected[]): Pick<Flaw, "spans" | "doubt"> {
  const ranges = entries
    .flatMap((each) => each.ranges ?? [])
    .flatMap(({ type, events }) => (type === "ECOSYSTEM" || type === "SEMVER" ? readRange(events) : []));
  const listed = entries.flatMap((each) => each.versions ?? []).flatMap((each) => versionIn(each) || []);
  return {
    spans: unionOf([...ranges.flatMap(({ spans }) => spans), ...listed.map((each): Span => [each, each, true])]),
    doubt: ranges.length + listed.length ? ranges.find(({ doubt }) => doubt)?.doubt : "names no valid versions",
  };
}

function linkAmong(references: z.infer<typeof recordSchema>["references"]): string | undefined {
  const links = (references ?? []).flatMap(({ type, url }) => {
    const link = url && url.length <= 10 * MAX_TEXT_LENGTH ? resolveUrl(url) : undefined;
    return link?.protocol === "https:" && !link.username && !link.password ? { type, href: link.href } : [];
  });
  return (links.find(({ type }) => type === "ADVISORY") ?? links[0])?.href;
}

export function readRecord(json: unknown): OsvRecord {
  const { data, error } = recordSchema.safeParse(json);
  if (!data) {
    const { path = [], message = "" } = error.issues[0] ?? {};
    throw new ParseError(
      `${path.length ? `${z.core.toDotPath(path)}: ` : ""}${message.replace(/^Invalid input: /, "")}`,
    );
  }
  const id = oneLine(data.id);
  const entries = (data.affected ?? []).filter((each) => /^pypi(?::|$)/i.test(each.package?.ecosystem ?? ""));
  const isWithdrawn = Date.parse(data.withdrawn ?? "") <= Date.now();
  const byName = groupBy(isWithdrawn ? [] : entries, (each) => normalizeName(each.package?.name.trim() ?? ""));
  const common = {
    id,
    aliases: (data.aliases ?? []).map(oneLine),
    summary: oneLine(data.summary || data.details || "") || undefined,
    url: HAS_PAGE_AT_OSV.test(id) ? undefined : linkAmong(data.references),
  };
  const flaws = [...byName].flatMap(([name, own]): OsvRecord["flaws"] => {
    const vectors = own.flatMap((each) => each.severity ?? []);
    const labels = [
      data.database_specific,
      ...own.flatMap((each) => [each.database_specific, each.ecosystem_specific]),
    ];
    const rating = rate(
      vectors.length ? vectors : (data.severity ?? []),
      labels.flatMap((each) => each?.severity ?? []),
    );
    return isValidName(name) ? [[name, { ...common, ...rating, ...readVersions(own) }]] : [];
  });
  return { id, modified: Date.parse(data.modified), isForPypi: entries.length > 0, flaws };
}
