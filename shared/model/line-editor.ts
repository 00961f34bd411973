import { UnknotError } from "../errors";
import { logicalLines, splitLine } from "../packaging/requirements-file";
import { withoutCredentials, withSecretsOf } from "../text";

export interface LineEdit {
  line: number;
  from: string;
  /** Null removes the requirement's lines. */
  to: string | null;
  dropsHashes?: boolean;
}

/** Each with its line end. */
export function splitLines(text: string): string[] {
  return text === "" ? [] : text.split(/(?<=\n|\r(?!\n))/);
}

/** Each line together with those that continue it. */
export function splitStatements(text: string): string[] {
  const statements: string[] = [];
  let isContinued = false;
  for (const line of splitLines(text)) {
    statements.push((isContinued ? statements.pop() : "") + line);
    isContinued = /^[^#]*\\\s*$/.test(line);
  }
  return statements;
}

/** Changes requirements in a file's text, and leaves its comments, spacing and line ends as they are. */
export function editLines(text: string, source: string, edits: readonly LineEdit[]): string {
  const waiting = new Map(edits.map((edit) => [edit.line, edit]));
  const gone = ({ line, from }: LineEdit): UnknotError =>
    new UnknotError(`${source}, line ${line} no longer says ${from}`);
  let line = 1;
  const edited = splitStatements(text).map((whole) => {
    const edit = waiting.get(line);
    waiting.delete(line);
    line += splitLines(whole).length;
    if (!edit) return whole;
    const { requirement } = splitLine(logicalLines(whole)[0]?.text ?? "");
    if (withoutCredentials(requirement) !== edit.from) throw gone(edit);
    if (edit.to === null) return "";
    // The requirement was read with its continuations joined and its odd spaces made plain.
    const characters = [...requirement.replace(/\s/g, "")].map((character) =>
      character.replace(/[^\w]/u, (special) => `\\u{${special.codePointAt(0)?.toString(16)}}`),
    );
    const to = withSecretsOf(requirement, edit.to, withoutCredentials);
    const kept = edit.dropsHashes ? whole.replace(/(?:\s|\\\s)+--hash[= ]\s*\S+/g, "") : whole;
    return kept.replace(new RegExp(characters.join("[\\s\\\\\\u200b]*"), "u"), () => to);
  });
  const [missed] = waiting.values();
  if (missed) throw gone(missed);
  return edited.join("");
}
