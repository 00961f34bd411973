import { memoize } from "../collections";
import { ParseError, tryParse } from "../errors";
import { LIMITS } from "../limits";
import { normalizeName } from "./name";
import { contains, parseComparison } from "./specifier";
import { parseVersion } from "./version";

export const MARKER_VARIABLES = [
  "implementation_name",
  "implementation_version",
  "os_name",
  "platform_machine",
  "platform_python_implementation",
  "platform_release",
  "platform_system",
  "platform_version",
  "python_full_version",
  "python_version",
  "sys_platform",
] as const;

export type MarkerEnvironment = Record<(typeof MARKER_VARIABLES)[number], string>;
type Variable = keyof MarkerEnvironment | "extra";
type Operand = { variable: Variable } | { literal: string };

/** A PEP 508 environment marker. */
export type Marker =
  { kind: "and" | "or"; parts: Marker[] } | { kind: "compare"; left: Operand; operator: string; right: Operand };

const VERSION_VARIABLES: ReadonlySet<Variable | undefined> = new Set([
  "implementation_version",
  "platform_release",
  "python_full_version",
  "python_version",
] as const);

const TOKEN = /\s*("[^"]*"|'[^']*'|===|[=!<>~]=|[<>()]|[A-Za-z_][\w.]*)/y;
const OPERATORS = new Set(["===", "==", "!=", "<=", ">=", "~=", "<", ">", "in"]);

function tokenize(text: string): { tokens: string[]; offsets: number[] } {
  const tokens: string[] = [];
  const offsets: number[] = [];
  for (let at = 0; at < text.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(text)?.[1];
    if (token === undefined) throw new ParseError(`the marker cannot be read from ${text.slice(at).trim()}`, at);
    tokens.push(token);
    offsets.push(TOKEN.lastIndex - token.length);
  }
  return { tokens, offsets };
}

export const parseMarker = memoize((text): Marker => {
  const extra = /^ *extra *== *(?:"([^"]*)"|'([^']*)')$/.exec(text);
  if (extra)
    return {
      kind: "compare",
      left: { variable: "extra" },
      operator: "==",
      right: { literal: extra[1] ?? extra[2] ?? "" },
    };
  const { tokens, offsets } = tokenize(text.trimEnd());
  let at = 0;
  const accept = (token: string): boolean => tokens[at] === token && ++at > 0;
  const expected = (what: string): ParseError =>
    new ParseError(
      `the marker needs ${what} ${at < tokens.length ? `in place of ${tokens[at]}` : "at its end"}`,
      offsets[at] ?? text.length,
    );

  function series(kind: "and" | "or", part: () => Marker): Marker {
    const parts: [Marker] = [part()];
    while (accept(kind)) parts.push(part());
    return parts.length === 1 ? parts[0] : { kind, parts };
  }

  function expression(depth: number): Marker {
    if (depth > LIMITS.markerDepth)
      throw new ParseError(`the marker has more than ${LIMITS.markerDepth} levels of parentheses`);
    return series("or", () => series("and", () => atom(depth)));
  }

  function atom(depth: number): Marker {
    if (!accept("(")) return { kind: "compare", left: operand(), operator: operator(), right: operand() };
    const inner = expression(depth + 1);
    if (!accept(")")) throw expected("a closing parenthesis");
    return inner;
  }

  function operator(): string {
    if (accept("not")) {
      if (!accept("in")) throw expected('"in"');
      return "not in";
    }
    const token = tokens[at] ?? "";
    if (!OPERATORS.has(token)) throw expected("a comparison such as ==");
    at++;
    return token;
  }

  function operand(): Operand {
    const token = tokens[at] ?? "";
    const quoted = /^["']/.test(token);
    // PEP 345 spelled some variables with dots, and python_implementation is older still.
    const name = token === "python_implementation" ? "platform_python_implementation" : token.replace(".", "_");
    const variable = name === "extra" ? name : MARKER_VARIABLES.find((known) => known === name);
    if (!quoted && !variable) throw expected("a quoted value or a variable such as python_version");
    at++;
    return variable ? { variable } : { literal: token.slice(1, -1) };
  }

  const marker = expression(0);
  if (at < tokens.length) throw expected('"and" or "or"');
  return marker;
});

export function formatMarker(marker: Marker): string {
  if (marker.kind === "compare")
    return `${formatOperand(marker.left)} ${marker.operator} ${formatOperand(marker.right)}`;
  return marker.parts
    .map((part) => (part.kind === "or" ? `(${formatMarker(part)})` : formatMarker(part)))
    .join(` ${marker.kind} `);
}

function formatOperand(operand: Operand): string {
  if ("variable" in operand) return operand.variable;
  return operand.literal.includes('"') ? `'${operand.literal}'` : `"${operand.literal}"`;
}

/** The extra without which a marker cannot hold, where that is plain to see. Otherwise "". */
export function requiredExtra(marker: Marker | undefined): string {
  if (marker?.kind === "and") return marker.parts.map(requiredExtra).find(Boolean) ?? "";
  if (marker?.kind !== "compare" || marker.operator !== "==") return "";
  const { left, right } = marker;
  return "variable" in left && left.variable === "extra" && "literal" in right ? normalizeName(right.literal) : "";
}

/** Whether a marker holds for a target, with one extra (or none) asked for. A missing marker always holds. */
export function markerHolds(marker: Marker | undefined, environment: MarkerEnvironment, extra = ""): boolean {
  if (!marker) return true;
  if (marker.kind !== "compare") {
    const holds = (part: Marker): boolean => markerHolds(part, environment, extra);
    return marker.kind === "and" ? marker.parts.every(holds) : marker.parts.some(holds);
  }
  const { left, operator, right } = marker;
  const variable = "variable" in left ? left.variable : "variable" in right ? right.variable : undefined;
  const read = (operand: Operand): string => {
    const value =
      "literal" in operand ? operand.literal : operand.variable === "extra" ? extra : environment[operand.variable];
    return variable === "extra" ? normalizeName(value) : value;
  };
  const [a, b] = [read(left), read(right)];
  const comparison = VERSION_VARIABLES.has(variable) ? tryParse(() => parseComparison(operator + b)) : undefined;
  if (!comparison || operator === "===") return compareAsText(a, operator, b);
  // An untagged build of Python reports a version such as "3.13.0+".
  const version = tryParse(() => parseVersion(a.replace(/\+$/, "")));
  return version !== undefined && contains([comparison], version);
}

/** Text has no order in a marker, so only the "equal" half of an operator can hold. */
function compareAsText(a: string, operator: string, b: string): boolean {
  if (operator === "in") return b.includes(a);
  if (operator === "not in") return !b.includes(a);
  if (operator === "!=") return a !== b;
  return operator.endsWith("=") && a === b;
}

/** They stand for a marker that has been decided. */
const [ALWAYS, NEVER] = [parseMarker('os_name != ""'), parseMarker('os_name == ""')];

/** Decides all that a marker asks about `extra`, for several extras at once. Undefined if it then always holds. */
export function withExtrasOn(marker: Marker | undefined, isOn: (extra: string) => boolean): Marker | undefined {
  const decided = marker && decideExtras(marker, isOn);
  return decided === ALWAYS ? undefined : decided;
}

/** Whether `withExtrasOn` has ruled a marker out. */
export function isRuledOut(marker: Marker | undefined): boolean {
  return marker === NEVER;
}

function decideExtras(marker: Marker, isOn: (extra: string) => boolean): Marker {
  if (marker.kind !== "compare") {
    const [decisive, neutral] = marker.kind === "and" ? [NEVER, ALWAYS] : [ALWAYS, NEVER];
    const parts = marker.parts.map((part) => decideExtras(part, isOn)).filter((part) => part !== neutral);
    return parts.includes(decisive) ? decisive : parts.length > 1 ? { ...marker, parts } : (parts[0] ?? neutral);
  }
  const operands = [marker.left, marker.right];
  const [name] = operands.flatMap((each) => ("literal" in each ? each.literal : []));
  if (name === undefined || !operands.some((each) => "variable" in each && each.variable === "extra")) return marker;
  return isOn(normalizeName(name)) === (marker.operator === "==" || marker.operator === "in") ? ALWAYS : NEVER;
}

/** Joins two markers with "and". Repeats are dropped, so that extras which ask for each other come to an end. */
export function bothMarkers(outer: Marker | undefined, inner: Marker | undefined): Marker | undefined {
  if (!outer || !inner) return outer ?? inner;
  const parts = [outer, inner].flatMap((marker) => (marker.kind === "and" ? marker.parts : marker));
  return { kind: "and", parts: [...new Map(parts.map((part) => [formatMarker(part), part])).values()] };
}

const OPPOSITES: Record<string, string> = {
  "==": "!=",
  "!=": "==",
  "<": ">=",
  ">=": "<",
  ">": "<=",
  "<=": ">",
  in: "not in",
  "not in": "in",
};

/** Undefined if it uses an operator that has no opposite. */
export function negated(marker: Marker): Marker | undefined {
  if (marker.kind === "compare") {
    const operator = OPPOSITES[marker.operator];
    return operator ? { ...marker, operator } : undefined;
  }
  const parts = marker.parts.flatMap((part) => negated(part) ?? []);
  return parts.length === marker.parts.length ? { kind: marker.kind === "and" ? "or" : "and", parts } : undefined;
}
