import { firstWhere, memoize, present } from "../collections";
import { ParseError, tryParse, within } from "../errors";
import {
  compareIgnoringLocal,
  compareIgnoringPost,
  compareVersions,
  isPrerelease,
  parseVersion,
  type Version,
} from "./version";

type Operator = "==" | "!=" | "<=" | ">=" | "<" | ">" | "~=";

/** One comparison, such as `>=1.2`. `text` is its spelling without spaces. */
export type Comparison =
  | { readonly operator: Operator; readonly version: Version; readonly wildcard: boolean; readonly text: string }
  | { readonly operator: "==="; readonly literal: string; readonly text: string }
  /** Poetry's "either". It is all of its specifier, and PEP 440 has nothing like it. */
  | { readonly operator: "||"; readonly branches: readonly Specifier[]; readonly text: string };

/** A PEP 440 specifier: every comparison must hold, so an empty one allows anything. */
export type Specifier = readonly Comparison[];

/** What users type is read strictly. Published metadata cannot be corrected, so it is read leniently. */
export type Strictness = "strict" | "lenient";

export function parseSpecifier(text: string, strictness: Strictness = "strict"): Specifier {
  if (strictness === "lenient") return parseUntidy(text);
  return piecesOf(text.split(",")).map((piece) => within(text.indexOf(piece), () => parseComparison(piece)));
}

function piecesOf(parts: string[]): string[] {
  return parts.map((piece) => piece.trim()).filter(Boolean);
}

export const EITHER = " || ";

const parseUntidy = memoize((text): Specifier => {
  if (text.includes(EITHER)) {
    const branches = text.split(EITHER).map(parseUntidy);
    return [{ operator: "||", branches, text: branches.map(formatSpecifier).join(EITHER) }];
  }
  return piecesOf(splitUntidy(text)).map(
    (piece) => tryParse(() => parseComparison(piece)) ?? parseComparison(repair(piece)),
  );
});

/** Allows for stray quotes and a missing comma, as in `>='2.7'` and `>=2.7 !=3.0.*`. */
function splitUntidy(text: string): string[] {
  return text.replace(/["']/g, "").split(/,|(?<=[\w*])(?=\s*(?:[<>]|[!~=]=))/);
}

/** Rewrites the invalid comparisons whose meaning is plain. */
function repair(comparison: string): string {
  return comparison
    .replace(/^=([<>])/, "$1=")
    .replace(/\.$/, "")
    .replace(/^([=!]=\s*[\d.]*\d)(?:\*|(?:\.[*x])+)$/, "$1.*")
    .replace(/^([<>]=?\s*[\d.]*\d)(?:\*|(?:\.[*x])+)$/, "$1")
    .replace(/^~=(\s*[\d.]*\d)\.\*$/, "~=$1.0")
    .replace(/^([<>~]=?[^+]*)\+.*$/, "$1");
}

export const parseComparison = memoize((text): Comparison => {
  const match = /^(===|==|!=|<=|>=|~=|<|>)\s*([^\s;)]+)$/.exec(text.trim());
  if (!match) {
    const hint = /^=?\s*\d/.test(text) ? `; did you mean ==${text.replace(/^=\s*/, "")}?` : "";
    throw new ParseError(`"${text}" is not a version comparison such as >=1.2${hint}`);
  }
  const [, sign, operand = ""] = match;
  if (sign === "===") return { operator: sign, literal: operand.toLowerCase(), text: sign + operand };
  const operator = sign as Operator;
  const wildcard = operand.endsWith(".*");
  const version = parseVersion(wildcard ? operand.slice(0, -2) : operand);
  const matchesExactly = operator === "==" || operator === "!=";
  if (wildcard && !matchesExactly) throw new ParseError(`in "${text}", .* can only follow == or !=`);
  if (wildcard && (isPrerelease(version) || version.post !== undefined || version.local)) {
    throw new ParseError(`in "${text}", .* can only follow release numbers`);
  }
  if (version.local && !matchesExactly) throw new ParseError(`in "${text}", a +local part can only follow == or !=`);
  if (operator === "~=" && version.release.length < 2) {
    throw new ParseError(`in "${text}", ~= needs at least two numbers, such as ~=${version.release[0]}.0`);
  }
  return { operator, version, wildcard, text: operator + operand };
});

export function formatSpecifier(specifier: Specifier): string {
  return specifier.map((comparison) => comparison.text).join(",");
}

/** Whether a version fits. Pre-releases are treated like any other: when to pick one is the resolver's policy. */
export function contains(specifier: Specifier, version: Version): boolean {
  return specifier.every((comparison) => holds(comparison, version));
}

function holds(comparison: Comparison, candidate: Version): boolean {
  if (comparison.operator === "===") return candidate.text === comparison.literal;
  if (comparison.operator === "||") return comparison.branches.some((branch) => contains(branch, candidate));
  const { operator, version, wildcard } = comparison;
  switch (operator) {
    case "==":
    case "!=": {
      const equal = wildcard
        ? startsWith(candidate, version, version.release.length)
        : (version.local ? compareVersions : compareIgnoringLocal)(candidate, version) === 0;
      return equal === (operator === "==");
    }
    case "<=":
      return compareIgnoringLocal(candidate, version) <= 0;
    case ">=":
      return compareIgnoringLocal(candidate, version) >= 0;
    case "~=":
      return (
        compareIgnoringLocal(candidate, version) >= 0 && startsWith(candidate, version, version.release.length - 1)
      );
    case "<":
      // <1.0 also shuts out the pre-releases of 1.0, of which 1.0.dev0 is the first.
      return compareIgnoringLocal(candidate, isPrerelease(version) ? version : { ...version, dev: 0 }) < 0;
    case ">": {
      // >1.0 also shuts out the post-releases of 1.0.
      const canHavePosts = version.post === undefined && version.dev === undefined;
      return (canHavePosts ? compareIgnoringPost : compareIgnoringLocal)(candidate, version) > 0;
    }
  }
}

/**
 * In an ascending list, the versions that a comparison is about are neighbours: those that fit it or, for `!=`, those
 * that do not. This finds the first of them, and the first after them.
 */
export function runOf(
  comparison: Exclude<Comparison, { operator: "===" | "||" }>,
  ascending: readonly { version: Version }[],
): { start: number; end: number } {
  const { operator } = comparison;
  const at = (index: number): Version => present(ascending[index]).version;
  const isAbout = (index: number): boolean => holds(comparison, at(index)) !== (operator === "!=");
  const { length } = ascending;
  if (operator[0] === ">") return { start: firstWhere(length, isAbout), end: length };
  if (operator[0] === "<") return { start: 0, end: firstWhere(length, (index) => !isAbout(index)) };
  const start = firstWhere(length, (index) => compareVersions(at(index), comparison.version) > 0 || isAbout(index));
  return { start, end: start + firstWhere(length - start, (offset) => !isAbout(start + offset)) };
}

function startsWith(candidate: Version, prefix: Version, length: number): boolean {
  for (let i = 0; i < length; i++) if ((candidate.release[i] ?? 0) !== prefix.release[i]) return false;
  return candidate.epoch === prefix.epoch;
}

/** Whether the specifier asks for pre-releases by naming one, as `>=2.0b1` does. */
export function namesPrerelease(specifier: Specifier): boolean {
  return specifier.some((comparison) => {
    if (comparison.operator === "||") return comparison.branches.some(namesPrerelease);
    const version =
      comparison.operator === "===" ? tryParse(() => parseVersion(comparison.literal)) : comparison.version;
    return comparison.operator !== "!=" && version !== undefined && isPrerelease(version);
  });
}

/** Whether the specifier names one exact version, which is what admits a yanked release (PEP 592). */
export function isPin(specifier: Specifier): boolean {
  return specifier.some((each) => each.operator === "===" || (each.operator === "==" && !each.wildcard));
}
