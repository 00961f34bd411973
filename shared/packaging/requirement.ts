import { present, unique } from "../collections";
import { ParseError, within } from "../errors";
import { LIMITS } from "../limits";
import { formatMarker, type Marker, parseMarker } from "./marker";
import { isValidName, normalizeName } from "./name";
import { formatSpecifier, parseSpecifier, type Specifier, type Strictness } from "./specifier";

/** A PEP 508 requirement. Its name and extras are normalised. */
export interface Requirement {
  readonly name: string;
  readonly extras: readonly string[];
  readonly specifier: Specifier;
  readonly url?: string;
  readonly marker?: Marker;
}

/** A name, perhaps versions, perhaps a marker. A large solve reads tens of thousands of these. */
const USUAL = /^([a-z\d](?:[\w.-]*[a-z\d])?)(?: ?([<>=!~][^;]*))?(?:;( *[^\s].*))?$/i;

export function parseRequirement(text: string, strictness: Strictness = "strict"): Requirement {
  requireShort(text);
  const usual = strictness === "lenient" && USUAL.exec(text);
  if (usual) {
    const marker = usual[3] === undefined ? undefined : parseMarker(usual[3]);
    return {
      name: normalizeName(usual[1] ?? ""),
      extras: [],
      specifier: parseSpecifier(usual[2] ?? "", strictness),
      marker,
    };
  }
  const [, name = "", extraList, rest = ""] = /^\s*([\w.-]*)\s*(?:\[([^\]]*)\]\s*)?(.*)$/s.exec(text) ?? [];
  if (!isValidName(name))
    throw new ParseError(name ? `"${name}" is not a valid project name` : "a project name must come first");
  const project = {
    name: normalizeName(name),
    extras: within(text.indexOf("[") + 1, () => parseExtras(extraList ?? "")),
  };
  const restAt = text.length - rest.length;
  if (rest.startsWith("[")) throw new ParseError("the list of extras needs a closing ]", restAt);
  const markerOf = (marker: string): Marker => within(text.lastIndexOf(marker), () => parseMarker(marker));

  if (rest.startsWith("@")) {
    // A URL may hold a semicolon, so only one after a space starts the marker.
    const [, url, marker] = /^@\s*(\S+)(?:\s+;(.*))?$/s.exec(rest.trimEnd()) ?? [];
    if (!url) throw new ParseError('@ must be followed by one URL, with a space before any ";"', restAt);
    return { ...project, specifier: [], url, marker: marker === undefined ? undefined : markerOf(marker) };
  }
  const semicolon = rest.indexOf(";");
  const versions = (semicolon < 0 ? rest : rest.slice(0, semicolon)).trim().replace(/^\((.*)\)$/s, " $1");
  const marker = semicolon < 0 ? undefined : rest.slice(semicolon + 1);
  const hasMarker = marker !== undefined && (strictness === "strict" || marker.trim() !== "");
  return {
    ...project,
    specifier: within(restAt, () => parseSpecifier(versions, strictness)),
    marker: hasMarker ? markerOf(marker) : undefined,
  };
}

export function requireShort(requirement: string): void {
  if (requirement.length > LIMITS.requirementLength)
    throw new ParseError(`a requirement has more than ${LIMITS.requirementLength} characters`);
}

function parseExtras(list: string): string[] {
  if (list.trim() === "") return [];
  const extras = list.split(",").map((extra) => extra.trim());
  const invalid = extras.find((extra) => !isValidName(extra));
  if (invalid !== undefined)
    throw new ParseError(`"${invalid}" is not a valid name for an extra`, list.indexOf(invalid));
  return unique(extras.map(normalizeName)).sort();
}

export function formatRequirement({ name, extras, specifier, url, marker }: Requirement): string {
  const project = extras.length ? `${name}[${extras.join(",")}]` : name;
  const versions = url ? ` @ ${url}` : formatSpecifier(specifier);
  return `${project}${versions}${marker ? ` ; ${formatMarker(marker)}` : ""}`;
}

/** A user's line with another specifier, and its name, extras and marker as they were written. */
export function withSpecifier(line: string, specifier: string): string {
  const [, project, marker = ""] = present(/^([\w.-]+(?:\s*\[[^\]]*\])?)[^;]*?(\s*;.*)?$/s.exec(line) ?? undefined);
  return `${project}${specifier}${marker}`;
}
