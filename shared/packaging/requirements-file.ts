import { ParseError } from "../errors";

export interface LogicalLine {
  /** Of its first physical line. */
  number: number;
  text: string;
}

/** The lines of a requirements file that say something, with continuations joined and comments removed. */
export function logicalLines(content: string): LogicalLine[] {
  const lines: LogicalLine[] = [];
  let continued: LogicalLine | undefined;
  for (const [index, physical] of content.split(/\r\n|\r|\n/).entries()) {
    // Web pages and joined files bring spaces that look ordinary, and characters that cannot be seen.
    const plain = physical.replace(/[\u200b\ufeff]/g, "").replace(/\s/g, " ");
    const text = plain.replace(/(?:^| )#.*/, "").trimEnd();
    const line = continued ?? { number: index + 1, text: "" };
    if (!continued) lines.push(line);
    continued = text.endsWith("\\") ? line : undefined;
    line.text += continued ? text.slice(0, -1) : text;
  }
  return lines.map(({ number, text }) => ({ number, text: text.trim() })).filter(({ text }) => text !== "");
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
  "trusted-host",
  "use-feature",
  "config-settings",
] as const;
const FLAG_OPTIONS = ["no-index", "pre", "prefer-binary", "require-hashes"] as const;
const SHORT_OPTIONS: Record<string, string> = {
  r: "requirement",
  c: "constraint",
  e: "editable",
  i: "index-url",
  f: "find-links",
  C: "config-settings",
};

export interface LineOption {
  name: (typeof VALUE_OPTIONS)[number] | (typeof FLAG_OPTIONS)[number];
  value: string;
}

/** Splits a line into its requirement, which may be empty, and the options that follow. */
export function splitLine(text: string): { requirement: string; options: LineOption[] } {
  if (/\$\{\w+\}/.test(text)) throw new ParseError("Unknot does not expand environment variables; write the value out");
  const start = text.search(/(?:^| )--?[a-z]/i);
  if (start < 0) return { requirement: text, options: [] };
  // Quotes group words. A backslash is an ordinary character, as Windows paths need.
  const words = (text.slice(start).match(/(?:"[^"]*"|'[^']*'|[^ ])+/g) ?? []).map((word) =>
    word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"),
  );
  const options: LineOption[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const [, long, assigned, short = "", attached] = /^--([\w-]+)(?:=(.*))?$|^-(\w)(.+)?$/.exec(word) ?? [];
    const spelled = long ?? SHORT_OPTIONS[short];
    const flag = FLAG_OPTIONS.find((each) => each === spelled);
    const name = flag ?? VALUE_OPTIONS.find((each) => each === spelled);
    if (!name) throw new ParseError(`${word} is not an option of a requirements file`);
    const value = flag ? "" : (assigned ?? attached ?? words.shift());
    if (value === undefined) throw new ParseError(`${word} needs a value`);
    options.push({ name, value });
  }
  return { requirement: text.slice(0, start).trim(), options };
}
