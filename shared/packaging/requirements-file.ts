import { unique } from "../collections";
import { ParseError, within } from "../errors";
import { SOURCE_ARCHIVE } from "./filename";
import { type Word, wordsOf } from "./words";

export interface LogicalLine {
  /** Of its first physical line. */
  number: number;
  text: string;
}

export const LINE_END = /\r\n|\r|\n/;
// Web pages, terminals and joined files bring spaces that look ordinary, and characters that cannot be seen.
// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colour codes
const INVISIBLE = /\x1b\[[\d;]*m|[\u00ad\u200b-\u200f\u2060\ufeff]/g;

/** Python ends a line at these too. Editors do not, so they are not counted. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: the separators of files, groups and records
const OTHER_LINE_END = /[\v\f\x1c-\x1e\u2028\u2029]/;

function withoutComment(line: string): string {
  return plainSpaces(line).replace(/(?:^| )#.*/, "");
}

/** Spaces or a comment may follow the backslash, unless it ends a Windows path. */
export function isContinued(line: string): boolean {
  const text = withoutComment(line).trimEnd();
  if (!text.endsWith("\\")) return false;
  return /\\[\r\n]*$/.test(line) || !text.slice(text.lastIndexOf(" ") + 1, -1).includes("\\");
}

/** The lines of a requirements file that say something, with continuations joined and comments removed. */
export function logicalLines(content: string): LogicalLine[] {
  const lines: LogicalLine[] = [];
  let continued: LogicalLine | undefined;
  for (const [index, physical] of content.split(LINE_END).entries()) {
    for (const part of physical.split(OTHER_LINE_END)) {
      const text = withoutComment(part).trimEnd();
      const line = continued ?? { number: index + 1, text: "" };
      if (!continued) lines.push(line);
      continued = isContinued(part) ? line : undefined;
      line.text += continued ? text.replace(/(?<!\\)\\+$/, "") : text;
    }
  }
  // U+0085 ends a line too, but not a comment, where it is the ellipsis of a Windows code page.
  return lines
    .flatMap(({ number, text }) => text.split("\x85").map((part) => ({ number, text: part.trim() })))
    .filter(({ text }) => text !== "");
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

const USE_SETTINGS = "give the build its settings with --config-settings KEY=VALUE";
/** What older releases of pip took, with what to do now. */
const RETIRED_OPTIONS = new Map([
  ["--global-option", USE_SETTINGS],
  ["--install-option", USE_SETTINGS],
  ["--no-use-wheel", "write --no-binary :all:"],
  ...`-Z --always-unzip --use-wheel --use-mirrors --process-dependency-links
    --allow-external --allow-all-external --allow-unverified --allow-insecure`
    .split(/\s+/)
    .map((name) => [name, "take it out"] as const),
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
  /** Words among the options that belong to none. pip passes over them. */
  strays: string[];
}

/** As pip does, takes any start of a long option that fits only one. */
function longOption(spelled: string): OptionName | undefined {
  const fitting = unique([...LONG_OPTIONS].flatMap(([each, name]) => (each.startsWith(spelled) ? name : [])));
  if (LONG_OPTIONS.has(spelled) || fitting.length < 2) return LONG_OPTIONS.get(spelled) ?? fitting[0];
  throw new ParseError(`--${spelled} could be any of --${fitting.join(", --")}`);
}

const SERVER_URL = /(?<!file):\/\//i;

function optionsStart(text: string): number {
  const [head = ""] = text.split(/(?:^| )--?[a-z]/i, 1);
  // A dash by itself starts them too, unless it is part of a marker's text or of a path.
  const unquoted = head.replace(/"[^"]*"|'[^']*'/g, (quoted) => "_".repeat(quoted.length));
  const dash = unquoted.search(/(?:^| )--?(?: |$)/);
  if (dash < 0) return head.length;
  const before = head.slice(0, dash);
  const mayBePath = before !== "" && !before.includes(";") && !SERVER_URL.test(before);
  return mayBePath && (/^\.|[/\\]/.test(head) || SOURCE_ARCHIVE.test(head)) ? head.length : dash;
}

function unknownOption({ text, offset }: Word): ParseError {
  const name = text.replace(/(?<=^--.*)=.*/, "");
  const remedy = RETIRED_OPTIONS.get(name);
  return new ParseError(
    remedy ? `pip no longer has ${name}; ${remedy}` : `${name} is not an option of a requirements file`,
    offset,
  );
}

/** Reads the option that `word` starts, and takes its value off `rest` if that is a word of its own. */
function takeOption(word: Word, rest: Word[]): Word & { name: OptionName } {
  const [, flag = "", long, short = "", joined] = /^(--([\w-]+)(?:=|$)|-(\w))(.+)?$/.exec(word.text) ?? [];
  const name = long ? within(word.offset, () => longOption(long)) : SHORT_OPTIONS[short];
  if (!name) throw unknownOption(word);
  const isJoined = joined !== undefined || flag.endsWith("=");
  if (FLAG_OPTIONS.some((each) => each === name)) {
    if (isJoined) throw new ParseError(`--${name} takes no value`, word.offset);
    return { ...word, name, text: "" };
  }
  const value = isJoined
    ? { raw: word.raw.slice(flag.length), text: joined ?? "", offset: word.offset + flag.length }
    : rest.shift();
  const mayBeEmpty = name !== "requirement" && name !== "constraint" && name !== "editable";
  if (!value || !(value.text || mayBeEmpty)) throw new ParseError(`${word.raw} needs a value`, word.offset);
  return { ...value, name };
}

/** pip freeze writes a path with spaces, and uv a marker, without quotes. So all up to the next option is taken off `rest`. */
function takeEditable({ raw, text }: Word, rest: Word[]): string {
  const hasBareMarker = /^[^"'].*;/.test(raw);
  const goesOn = hasBareMarker || /^[;[]/.test(rest[0]?.raw ?? "") || /;$|\[[^\]]*$/.test(text);
  // Quotes end a path, and a space ends a URL.
  if (!goesOn && (/^["']/.test(raw) || SERVER_URL.test(raw))) return text;
  const parts = [hasBareMarker ? raw : text];
  while (rest[0] && !/^--?[a-z]/i.test(rest[0].raw)) parts.push(rest.shift()?.raw ?? "");
  return parts.join(" ");
}

/** Splits a line into its requirement and its options. */
export function splitLine(text: string): Statement {
  const start = optionsStart(text);
  const requirement = text.slice(0, start).trim();
  const statement: Statement = { requirement, offset: 0, editable: false, options: [], strays: [] };
  const words = wordsOf(text, start);
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (word.text === "--") statement.strays.push(...words.splice(0).map(({ raw }) => raw));
    else if (!/^-./.test(word.text)) statement.strays.push(word.raw);
    else {
      const option = takeOption(word, words);
      const { name, offset } = option;
      if (name !== "editable") statement.options.push({ name, value: option.text, offset });
      else if (statement.editable) statement.strays.push(`-e ${option.raw}`);
      else if (requirement) throw new ParseError("a line takes only one requirement", word.offset);
      else Object.assign(statement, { requirement: takeEditable(option, words), offset, editable: true });
    }
  }
  return statement;
}

/** A line's requirement as Unknot shows it. */
export function statementText({ requirement, editable }: Pick<Statement, "requirement" | "editable">): string {
  return editable ? `-e ${requirement}` : requirement;
}
