import { groupBy } from "../collections";
import { UnknotError } from "../errors";
import { fromPipList } from "../packaging/pasted-lists";
import { logicalLines, plainSpaces, splitLine, statementText } from "../packaging/requirements-file";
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

/** The statement with the edit made, or undefined if it does not say what the edit is of. */
function editStatement(whole: string, edit: LineEdit): string | undefined {
  const text = logicalLines(whole)[0]?.text ?? "";
  const end = /[\r\n]*$/.exec(whole)?.[0];
  if (fromPipList(text) !== text && fromPipList(text) === edit.from) return edit.to === null ? "" : edit.to + end;
  const statement = splitLine(text);
  const { requirement } = statement;
  if (withoutCredentials(statementText(statement)) !== edit.from) return undefined;
  if (edit.to === null) return "";
  // The requirement was read with its continuations joined and its odd spaces made plain.
  const characters = [...requirement.replace(/\s/g, "")].map((character) =>
    character.replace(/[^\w]/u, (special) => `\\u{${special.codePointAt(0)?.toString(16)}}`),
  );
  const written = characters.join("[\\s\\\\\\p{Cf}\"']*?");
  const to = withSecretsOf(requirement, edit.to, withoutCredentials);
  const kept = edit.dropsHashes ? whole.replace(/(?:\s|\\\s)+--hash[= ]\s*\S+/g, "") : whole;
  const pattern = statement.editable ? `--?e[a-z]*[\\s\\\\=]*(["']?)${written}\\1` : written;
  return kept.replace(new RegExp(pattern, "u"), () => to);
}

/** The same for a string in one line of a TOML array. */
function editTomlLine(line: string, edit: LineEdit): string | undefined {
  for (const match of line.matchAll(/("(?:[^"\\]|\\.)*"|'[^']*')(\s*,[ \t]*)?/g)) {
    const [whole, quoted = "", comma = ""] = match;
    const text = plainSpaces(quoted.slice(1, -1).replace(/\\(["\\])/g, "$1")).trim();
    if (withoutCredentials(text) !== edit.from) continue;
    const [before, after] = [line.slice(0, match.index), line.slice((match.index ?? 0) + whole.length)];
    if (edit.to === null) return /^\s*(?:#.*)?\s*$/.test(before + after) ? "" : before + after;
    const to = withSecretsOf(text, edit.to, withoutCredentials);
    return `${before}${quoted.startsWith("'") && !to.includes("'") ? `'${to}'` : JSON.stringify(to)}${comma}${after}`;
  }
  return undefined;
}

/** Changes requirements in a list or a pyproject.toml, and leaves its comments, spacing and line ends as they are. */
export function editLines(text: string, source: string, edits: readonly LineEdit[]): string {
  const isToml = source.toLowerCase().endsWith(".toml");
  const waiting = groupBy(edits, ({ line }) => line);
  const gone = ({ line, from }: LineEdit): never => {
    throw new UnknotError(`${source}, line ${line} no longer says ${from}`);
  };
  let line = 1;
  const edited = (isToml ? splitLines(text) : splitStatements(text)).map((whole) => {
    // A file that is included twice gives the same edit twice.
    const own = new Map(waiting.get(line)?.map((edit) => [edit.from, edit])).values();
    waiting.delete(line);
    line += splitLines(whole).length;
    return [...own].reduce((now, edit) => (isToml ? editTomlLine : editStatement)(now, edit) ?? gone(edit), whole);
  });
  const [missed] = [...waiting.values()].flat();
  return missed ? gone(missed) : edited.join("");
}
