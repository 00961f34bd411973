import { UnknotError } from "../errors";

export interface LineEdit {
  line: number;
  from: string;
  /** Null removes the requirement's lines. */
  to: string | null;
}

/** Each with its line end. */
export function splitLines(text: string): string[] {
  return text === "" ? [] : text.split(/(?<=\n|\r(?!\n))/);
}

/** Changes requirements in a file's text, and leaves its comments, spacing and line ends as they are. */
export function editLines(text: string, source: string, edits: readonly LineEdit[]): string {
  const lines = splitLines(text);
  for (const { line, from, to } of [...edits].sort((a, b) => b.line - a.line)) {
    let end = line;
    while (/^[^#]*\\\s*$/.test(lines[end - 1] ?? "") && end < lines.length) end++;
    const whole = lines.slice(line - 1, end).join("");
    // The requirement was read with its continuations joined and its odd spaces made plain.
    const characters = [...from.replace(/\s/g, "")].map((character) =>
      character.replace(/[^\w]/u, (special) => `\\u{${special.codePointAt(0)?.toString(16)}}`),
    );
    const written = new RegExp(characters.join("[\\s\\\\\\u200b]*"), "u");
    if (to !== null && !written.test(whole)) throw new UnknotError(`${source}, line ${line} no longer says ${from}`);
    lines.splice(line - 1, end - line + 1, ...(to === null ? [] : [whole.replace(written, () => to)]));
  }
  return lines.join("");
}
