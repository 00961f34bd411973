// The options of a requirements line, split into words.

export interface Word {
  /** As it is written. */
  raw: string;
  /** Without its quotes and escapes. */
  text: string;
  offset: number;
}

/** A backslash before a letter or a dot is part of a Windows path, and so is one that ends a word before an option. */
const ESCAPE = /\\(?:["'\\[\](){}<>#&;$=,!*?|~`]| (?!--?[a-z]))/.source;
/** The two backslashes that start "\\server\share" are no escape. */
const DOUBLE_QUOTED = /"(?!\\\\[^\\"]+\\[^\\"])(?:\\.|[^"\\])*"/.source;
/** A word as a POSIX shell reads it, and so pip. */
const SHELL_WORD = new RegExp(`(?:${ESCAPE}|${DOUBLE_QUOTED}|'[^']*'|[^ \\\\"'])+(?= |$)`, "y");
/** In any other word a backslash is an ordinary character, and so is a quote that is never closed. */
const PLAIN_WORD = /(?:"[^"]*"|'[^']*'|[^ ])+/g;

function fromShell(raw: string): string {
  return raw.replace(
    /\\(.)|'([^']*)'|"((?:\\.|[^"\\])*)"/g,
    (_, escaped?: string, single?: string, double = "") => escaped ?? single ?? double.replace(/\\(["\\])/g, "$1"),
  );
}

export function wordsOf(line: string, start: number): Word[] {
  const words: Word[] = [];
  PLAIN_WORD.lastIndex = start;
  for (let plain = PLAIN_WORD.exec(line); plain; plain = PLAIN_WORD.exec(line)) {
    SHELL_WORD.lastIndex = plain.index;
    const shell = SHELL_WORD.exec(line)?.[0];
    const raw = shell ?? plain[0];
    const text = shell ? fromShell(shell) : raw.replace(/"([^"]*)"|'([^']*)'/g, "$1$2");
    words.push({ raw, text, offset: plain.index });
    PLAIN_WORD.lastIndex = plain.index + raw.length;
  }
  return words;
}
