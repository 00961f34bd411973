import { unique } from "../collections";
import { ParseError, within } from "../errors";

export interface LogicalLine {
  /** Of its first physical line. */
  number: number;
  text: string;
}

export const LINE_END = /\r\n|\r|\n/;
// Web pages, terminals and joined files bring spaces that look ordinary, and characters that cannot be seen.
// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colour codes
const INVISIBLE = /\x1b\[[\d;]*m|[\u00ad\u200b-\u200f\u2060\ufeff]/g;

/** The lines of a requirements file that say something, with continuations joined and comments removed. */
export function logicalLines(content: string): LogicalLine[] {
  const lines: LogicalLine[] = [];
  let continued: LogicalLine | undefined;
  for (const [index, physical] of content.split(LINE_END).entries()) {
    const text = plainSpaces(physical)
      .replace(/(?:^| )#.*/, "")
      .trimEnd();
    const line = continued ?? { number: index + 1, text: "" };
    if (!continued) lines.push(line);
    continued = text.endsWith("\\") ? line : undefined;
    line.text += continued ? text.slice(0, -1) : text;
  }
  return lines.map(({ number, text }) => ({ number, text: text.trim() })).filter(({ text }) => text !== "");
}

export function plainSpaces(text: string): string {
  return text.replace(INVISIBLE, "").replace(/\s/g, " ");
}

/** Where in the file an offset into a logical line is. Both have the same visible characters, but for the backslashes. */
export function positionOf(
  content: string,
  { number, text }: LogicalLine,
  offset: number,
): { line: number; column: number } {
  const wanted = [...text.slice(0, offset + 1).replaceAll(" ", "")];
  if (text[offset] === " ") wanted.push(...text.slice(offset).trim().slice(0, 1));
  let position = { line: number, column: 1 };
  for (const [index, physical] of content
    .split(LINE_END)
    .slice(number - 1)
    .entries()) {
    for (const [at, character] of [...physical.replace(/\\\s*(?:\s#.*)?$/, "")].entries()) {
      if (character !== wanted[0]) continue;
      position = { line: number + index, column: at + 1 };
      wanted.shift();
    }
    if (wanted.length === 0) break;
  }
  return position;
}

const VALUE_OPTIONS = [
  "requirement",
  "constraint",
  "editable",
  "index-url",
  "extra-index-url",
  "find-links",
  "hash",
  "only-binary",
  "no-binary",
  "all-releases",
  "only-final",
  "trusted-host",
  "use-feature",
  "config-settings",
] as const;
const FLAG_OPTIONS = ["no-index", "pre", "prefer-binary", "require-hashes", "no-require-hashes", "no-deps"] as const;
export type OptionName = (typeof VALUE_OPTIONS)[number] | (typeof FLAG_OPTIONS)[number];

const SHORT_OPTIONS: Record<string, OptionName> = {
  r: "requirement",
  c: "constraint",
  e: "editable",
  i: "index-url",
  f: "find-links",
  C: "config-settings",
};
const LONG_OPTIONS = new Map<string, OptionName>([
  ...[...VALUE_OPTIONS, ...FLAG_OPTIONS].map((name) => [name, name] as const),
  ["pypi-url", "index-url"],
  ["no-dependencies", "no-deps"],
]);

export interface LineOption {
  name: OptionName;
  value: string;
  /** Where in the line its value starts, or a flag itself. */
  offset: number;
}

export interface Statement {
  /** Empty if the line has only options. */
  requirement: string;
  /** Where in the line it starts. */
  offset: number;
  editable: boolean;
  options: LineOption[];
}

/** As pip does, takes any start of a long option that fits only one. */
function longOption(spelled: string): OptionName | undefined {
  const fitting = unique([...LONG_OPTIONS].flatMap(([each, name]) => (each.startsWith(spelled) ? name : [])));
  if (LONG_OPTIONS.has(spelled) || fitting.length < 2) return LONG_OPTIONS.get(spelled) ?? fitting[0];
  throw new ParseError(`--${spelled} could be any of --${fitting.join(", --")}`);
}

/** Splits a line into its requirement and its options. */
export function splitLine(text: string): Statement {
  const start = text.search(/(?:^| )--?[a-z]/i);
  const statement: Statement = {
    requirement: text.slice(0, start < 0 ? undefined : start).trim(),
    offset: 0,
    editable: false,
    options: [],
  };
  if (start < 0) return statement;
  // Quotes group words. A backslash is an ordinary character, as Windows paths need.
  const words = Array.from(text.slice(start).matchAll(/(?:"[^"]*"|'[^']*'|[^ ])+/g), (match) => ({
    text: match[0],
    offset: start + (match.index ?? 0),
  }));
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [, long, assigned, short = "", attached] = /^--([\w-]+)(?:=(.*))?$|^-(\w)(.+)?$/.exec(word.text) ?? [];
    const name = long ? within(word.offset, () => longOption(long)) : SHORT_OPTIONS[short];
    if (!name)
      throw new ParseError(
        `${word.text.replace(/(?<=^--.*)=.*/, "")} is not an option of a requirements file`,
        word.offset,
      );
    const joined = assigned ?? attached;
    if (FLAG_OPTIONS.some((each) => each === name)) {
      if (joined !== undefined) throw new ParseError(`--${name} takes no value`, word.offset);
      statement.options.push({ name, value: "", offset: word.offset });
      continue;
    }
    const value =
      joined === undefined ? words.shift() : { text: joined, offset: word.offset + word.text.length - joined.length };
    if (!value?.text) throw new ParseError(`${word.text} needs a value`, word.offset);
    if (name !== "editable") {
      statement.options.push({ name, value: value.text.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"), offset: value.offset });
      continue;
    }
    if (statement.requirement) throw new ParseError("a line takes only one requirement", word.offset);
    // pip freeze writes a path with spaces, and uv a marker, without quotes.
    const parts = [value.text];
    while (words[0] && !/^--?[a-z]/i.test(words[0].text)) parts.push(words.shift()?.text ?? "");
    const requirement = parts.join(" ").replace(/^(["'])(.*?)\1/, "$2");
    Object.assign(statement, { requirement, offset: value.offset, editable: true });
  }
  return statement;
}

/** A line's requirement as Unknot shows it. */
export function statementText({ requirement, editable }: Pick<Statement, "requirement" | "editable">): string {
  return editable ? `-e ${requirement}` : requirement;
}
