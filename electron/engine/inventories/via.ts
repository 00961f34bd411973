import { getOrCreate } from "../../../shared/collections";
import type { Item } from "../../../shared/model";
import { normalizeName } from "../../../shared/packaging";

/** Adds what the "# via" comments of a compiled list say: which package needs which, and which were asked for. */
export function withVia(items: Item[], text: string): Item[] {
  const known = new Set(items.map(({ name }) => name));
  const needs = new Map<string, Set<string>>();
  const requested = new Set<string>();
  let current = "";
  let isInVia = false;
  for (const line of text.split(/\r\n?|\n/)) {
    const [, name] = /^([a-z\d][\w.-]*)/i.exec(line) ?? [];
    if (name) current = normalizeName(name);
    const via = /#\s*via(?:\s(.*)|$)/.exec(line);
    const next: RegExpExecArray | null = isInVia ? /^\s*#\s{2,}(\S.*)/.exec(line) : null;
    isInVia = Boolean(via ?? next);
    for (const part of (via ?? next)?.[1]?.split(",") ?? []) {
      const parent = normalizeName(/^[^\s[]*/.exec(part.trim())?.[0] ?? "");
      if (known.has(parent)) getOrCreate(needs, parent, () => new Set()).add(current);
      // It names the user's file or project, unless it is a constraint.
      else if (parent && !/^-(?:c|constraint|override)$/.test(parent)) requested.add(current);
    }
  }
  return items.map((item) => ({
    ...item,
    dependencies: [...(needs.get(item.name) ?? item.dependencies)],
    ...(requested.has(item.name) && { requested: true }),
  }));
}
