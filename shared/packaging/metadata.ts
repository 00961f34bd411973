import { getOrCreate, memoize, unique } from "../collections";
import { ParseError, tryParse } from "../errors";
import { LIMITS } from "../limits";
import { expandTags } from "./filename";
import { type Licence, licenceIn } from "./licence";
import { requiredExtra } from "./marker";
import { normalizeName } from "./name";
import { parseRequirement, type Requirement } from "./requirement";
import { parseSpecifier, type Specifier } from "./specifier";
import type { Target } from "./target";
import { parseVersion, type Version } from "./version";

/** The core metadata fields that Unknot uses. */
export interface CoreMetadata extends Licence {
  name: string;
  /** The name as its authors spell it. */
  displayName: string;
  version: Version;
  summary?: string;
  requiresPython: Specifier;
  readonly requires: readonly Requirement[];
  /** A part of `requires` that has all that can apply with this extra. Reading the rest may never be needed. */
  requiresWith?(extra: string): readonly Requirement[];
  extras: string[];
  /** If it came out of a build, the Python that ran it. With another, it might have come out otherwise. */
  builtWith?: Target;
  /** Whether it is only what a lock says of the release. */
  isFromLock?: boolean;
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

/** The same fields as plain text, which is all of METADATA that is worth keeping. */
export type MetadataFields = Omit<
  CoreMetadata,
  "name" | "version" | "requiresPython" | "requires" | "requiresWith" | "builtWith" | "isFromLock"
> & {
  version: string;
  requiresPython?: string;
  requires: string[];
  /** For each of `requires`, its `requiredExtra`. It is there only once they have all been read without a fault. */
  requiredExtras?: string[];
};

export function parseMetadata(text: string): CoreMetadata {
  return toMetadata(fieldsOf(parseHeaders(text)));
}

export function fieldsOf(headers: Map<string, string[]>): MetadataFields {
  const displayName = headers.get("name")?.[0];
  const version = headers.get("version")?.[0];
  if (!displayName || !version) throw new ParseError("its metadata has no Name or no Version");
  const format = headers.get("metadata-version")?.[0] ?? "";
  if (Number.parseInt(format, 10) > 2)
    throw new ParseError(`its Metadata-Version is ${format}, and Unknot knows version 2`);
  const summary = headers.get("summary")?.[0];
  const requires = (headers.get("requires-dist") ?? []).filter(Boolean);
  if (requires.length > LIMITS.declarations)
    throw new ParseError(`it declares more than ${LIMITS.declarations} dependencies`);
  return {
    displayName,
    version,
    ...licenceIn(headers),
    summary: summary && summary !== "UNKNOWN" ? summary : undefined,
    requiresPython: headers.get("requires-python")?.[0],
    requires,
    extras: unique((headers.get("provides-extra") ?? []).map(normalizeName)),
  };
}

export function withRequiredExtras(fields: MetadataFields): MetadataFields {
  const requiredExtras = tryParse(() => fields.requires.map((text) => requiredExtra(parseDeclaration(text).marker)));
  return { ...fields, requiredExtras };
}

export function toMetadata(fields: MetadataFields): CoreMetadata {
  const { requires, requiredExtras } = fields;
  const plain = {
    name: normalizeName(fields.displayName),
    displayName: fields.displayName,
    version: parseVersion(fields.version),
    license: fields.license,
    isSpdx: fields.isSpdx,
    summary: fields.summary,
    requiresPython: parseRequiresPython(fields.requiresPython),
    extras: fields.extras,
  };
  if (!requiredExtras?.some(Boolean)) return Object.assign(plain, { requires: requires.map(parseDeclaration) });
  return Object.assign(new LazyRequires(requires, requiredExtras), plain);
}

/** Most declarations belong to extras that nobody asks for. */
class LazyRequires {
  private all?: Requirement[];

  constructor(
    private readonly texts: string[],
    private readonly requiredExtras: string[],
  ) {}

  get requires(): readonly Requirement[] {
    this.all ??= this.texts.map(parseDeclaration);
    return this.all;
  }

  requiresWith(extra: string): readonly Requirement[] {
    const { requiredExtras } = this;
    return this.texts.filter((_, i) => requiredExtras[i] === "" || requiredExtras[i] === extra).map(parseDeclaration);
  }
}

const parseDeclaration = memoize((text): Requirement => {
  try {
    return parseRequirement(text, "lenient");
  } catch (error) {
    if (error instanceof ParseError)
      throw new ParseError(`its dependency "${text.slice(0, 200)}" cannot be read: ${error.message}`);
    throw error;
  }
});

/** Like pip, takes a `Requires-Python` that cannot be read as no limit. */
export function parseRequiresPython(text: string | undefined): Specifier {
  return (text && text.length <= LIMITS.requirementLength && tryParse(() => parseSpecifier(text, "lenient"))) || [];
}

/** The tags that a WHEEL file lists. */
export function tagsIn(wheelFile: string): string[] {
  return (parseHeaders(wheelFile).get("tag") ?? []).flatMap((tag) => tryParse(() => expandTags(tag)) ?? []);
}
