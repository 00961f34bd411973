// Cuts a module down before it is parsed, since the parser would take a minute over a large environment.
// An outline binds the same names as the module, and has at least its uses. What it lacks is where each use stands, so
// whatever seems to be missing is looked at again in the whole file.
import { ParseError } from "../../../../shared/errors";

/** Python's own parser stops here too. */
const MAX_BRACKET_DEPTH = 200;
/** The value of a longer assignment is mostly a table of data. */
const MAX_ASSIGNMENT_LENGTH = 240;

const longString = (quote: string): string =>
  `${quote.repeat(3)}[^${quote}\\\\]*(?:(?:\\\\[^]|${quote}(?!${quote}${quote}))[^${quote}\\\\]*)*(?:${quote.repeat(3)})?`;
const shortString = (quote: string): string => `${quote}[^${quote}\\\\\\n]*(?:\\\\[^][^${quote}\\\\\\n]*)*${quote}?`;
/** A closing quote is optional, so that no text is searched twice. */
const COMMENT_OR_STRING = new RegExp(
  ["#.*", longString('"'), longString("'"), shortString('"'), shortString("'")].join("|"),
  "g",
);
const NAME_IN_QUOTES = /^(["'])[\p{ID_Continue}.]*\1$/u;
const DEFINITION = /^(?:(?:async\s+)?def|class)\s+[^\s(:[]+/;
const ASSIGNED_NAME = /^(?!__all__|else\b|try\b|except\b|finally\b)\w+\s*(?::[^=]*)?=(?!=)/;
const MAY_BIND = /:=|;|^\w+\s*=\s*[\w, ]+=|__name__|__all__|\b(?:locals|vars|exec)\(/;

/** The source with no comments, and with every string emptied that is not a name. Its lines may have joined. */
export function codeOf(source: string): string {
  return source
    .replace(COMMENT_OR_STRING, (text) => {
      if (text[0] === "#") return "";
      return text.length < 100 && NAME_IN_QUOTES.test(text) ? text : '""';
    })
    .replaceAll("\\\n", " ");
}

/** Calls back with each statement's line, and with where its text starts. Lines that brackets hold together are one. */
function forEachLine(code: string, visit: (start: number, text: number, end: number) => void): void {
  for (let at = 0; at < code.length; at++) {
    const start = at;
    while (code.charCodeAt(at) === 32 || code.charCodeAt(at) === 9) at++;
    const text = at;
    for (let depth = 0; at < code.length; at++) {
      const character = code.charCodeAt(at);
      if (character === 10 && depth <= 0) break;
      if (character === 40 || character === 91 || character === 123) depth++;
      else if (character === 41 || character === 93 || character === 125) depth--;
      if (depth > MAX_BRACKET_DEPTH) throw new ParseError("its brackets are nested too deeply");
    }
    if (at > text) visit(start, text, at);
  }
}

/** Up to the colon that ends a class's header. */
function headerOf(line: string): string {
  let depth = 0;
  for (const { 0: mark, index } of line.matchAll(/[()[\]:]/g)) {
    if (mark === ":" && depth === 0) return line.slice(0, index);
    if (mark !== ":") depth += "([".includes(mark) ? 1 : -1;
  }
  return line;
}

function shortened(line: string): string {
  if (line[0] === "@") return /^@[\w.]*/.exec(line)?.[0] ?? line;
  const assigned = line.length > MAX_ASSIGNMENT_LENGTH && !MAY_BIND.test(line) && ASSIGNED_NAME.exec(line);
  return assigned ? `${/^\w+/.exec(line)} = 0` : line;
}

export interface Outline {
  /** The module's own statements. Its functions and classes are empty. */
  statements: string;
  /** One function that stands for all of those: it has their imports, and every attribute of an imported name. */
  rest: string;
}

/** `code` is from `codeOf`. */
export function outlineOf(code: string): Outline {
  const statements: string[] = [];
  const imports: string[] = [];
  const rest = new Set<string>(["pass"]);
  let emptiedAt = Infinity;
  forEachLine(code, (start, text, end) => {
    const isImport = code.startsWith("import ", text) || code.startsWith("from ", text);
    if (isImport) imports.push(code.slice(text, end));
    if (text - start > emptiedAt) {
      if (isImport) rest.add(code.slice(text, end));
      return;
    }
    const line = code.slice(text, end);
    const definition = DEFINITION.exec(line)?.[0];
    emptiedAt = definition ? text - start : Infinity;
    const header = definition && (line.startsWith("class") ? headerOf(line) : `${definition}()`);
    statements.push(code.slice(start, text) + (header ? `${header}: pass` : shortened(line)));
  });
  const used = [...attributeUses(code, imports)];
  const globals = code.includes("global ") ? (code.match(/\bglobal +[\p{ID_Continue}, ]+/gu) ?? []) : [];
  // Apart, since an import in one function does not hide the module's own from the others.
  const bodies = [[...rest, ...used], rest.size > 1 ? used : [], globals].filter(({ length }) => length > 0);
  return {
    statements: `${statements.join("\n")}\n`,
    rest: bodies.map((lines) => `def ${REST}():\n ${lines.join("\n ")}\n`).join(""),
  };
}

export const REST = "__rest__";

function attributeUses(code: string, imports: readonly string[]): Set<string> {
  const bound = imports.flatMap((line) => line.replace(/^.*?\bimport\b/, "").match(/\w+/g) ?? []);
  const roots = [...new Set(bound)].filter((name) => name !== "as" && !/^\d/.test(name)).join("|");
  if (!roots) return new Set();
  const chain = `(?:${roots})(?:\\.[A-Za-z_]\\w*)`;
  const pattern = `\\b(?<![."'])(?:setattr\\(${chain}*, *(?:["']\\w+["'],)?|${chain}+(?: *=(?!=))?)`;
  const completed = (use: string): string => {
    if (use.startsWith("setattr(")) return `${use} 0, 0)`;
    return use.endsWith("=") ? `${use} 0` : use;
  };
  return new Set([...new Set(code.match(new RegExp(pattern, "g")))].map(completed));
}
