import { getOrCreate, memoize, unique } from "../collections";
import { ParseError, tryParse } from "../errors";
import { normalizeName } from "./name";
import { parseRequirement, type Requirement } from "./requirement";
import { parseSpecifier, type Specifier } from "./specifier";
import type { Target } from "./target";
import { parseVersion, type Version } from "./version";

/** The core metadata fields that Unknot uses. */
export interface CoreMetadata {
  name: string;
  /** The name as its authors spell it. */
  displayName: string;
  version: Version;
  summary?: string;
  license?: string;
  /** Whether `license` is an SPDX expression. */
  isSpdx?: boolean;
  requiresPython: Specifier;
  requires: Requirement[];
  extras: string[];
  /** If it came out of a build, the Python that ran it. With another, it might have come out otherwise. */
  builtWith?: Target;
}

/** The header block of METADATA or WHEEL, by lower-cased field name, with folded lines joined. */
export function parseHeaders(text: string): Map<string, string[]> {
  const fields = new Map<string, string[]>();
  const end = text.search(/\r?\n\r?\n/);
  const block = (end < 0 ? text : text.slice(0, end)).replace(/^\ufeff/, "");
  for (const line of block.replace(/\r?\n(?=[ \t])/g, "").split(/\r?\n/)) {
    const colon = line.indexOf(":");
    if (colon > 0) getOrCreate(fields, line.slice(0, colon).toLowerCase(), () => []).push(line.slice(colon + 1).trim());
  }
  return fields;
}

export function parseMetadata(text: string): CoreMetadata {
  const fields = parseHeaders(text);
  const [name] = fields.get("name") ?? [];
  const [version] = fields.get("version") ?? [];
  if (!name || !version) throw new ParseError("its metadata has no Name or no Version");
  const [summary] = fields.get("summary") ?? [];
  return {
    name: normalizeName(name),
    displayName: name,
    version: parseVersion(version),
    license: licenseOf(fields),
    isSpdx: Boolean(fields.get("license-expression")?.[0]) || undefined,
    summary: summary && summary !== "UNKNOWN" ? summary : undefined,
    requiresPython: parseRequiresPython(fields.get("requires-python")?.[0]),
    requires: (fields.get("requires-dist") ?? []).filter(Boolean).map(parseDeclaration),
    extras: unique((fields.get("provides-extra") ?? []).map(normalizeName)),
  };
}

/** The License field often holds a whole licence text, so it counts only when it is short. */
function licenseOf(fields: Map<string, string[]>): string | undefined {
  const classified = (fields.get("classifier") ?? []).flatMap(
    (classifier) => /^License :: (?:.* :: )?(?!OSI Approved$)([^:]+)$/.exec(classifier)?.[1] ?? [],
  );
  const [free = ""] = fields.get("license") ?? [];
  const named = free.length <= 60 && free !== "UNKNOWN" ? free : "";
  return fields.get("license-expression")?.[0] || classified.join(", ") || named || undefined;
}

const parseDeclaration = memoize((text): Requirement => {
  try {
    return parseRequirement(text, "lenient");
  } catch (error) {
    if (error instanceof ParseError) throw new ParseError(`its dependency "${text}" cannot be read: ${error.message}`);
    throw error;
  }
});

/** Like pip, takes a `Requires-Python` that cannot be read as no limit. */
export function parseRequiresPython(text: string | undefined): Specifier {
  return (text && tryParse(() => parseSpecifier(text, "lenient"))) || [];
}
