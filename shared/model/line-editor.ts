import { groupBy } from "../collections";
import { UnknotError } from "../errors";
import { fromPipList } from "../packaging/pasted-lists";
import { isContinued, logicalLines, plainSpaces, splitLine, statementText } from "../packaging/requirements-file";
import { scriptBlock } from "../packaging/script-block";
import { splitLines, withoutCredentials, withSecretsOf } from "../text";
import { editManifest, isPipfile } from "./manifest-editor";

export interface LineEdit {
  line: number;
  from: string;
  /** Null removes the requirement's lines. */
  to: string | null;
  dropsHashes?: boolean;
  /** Present if it mends a mistyped name, and so is still the same dependency. */
  replacement?: string;
}

/** Each line together with those that continue it. */
export function splitStatements(text: string): string[] {
  const statements: string[] = [];
  let joins = false;
  for (const line of splitLines(text)) {
    statements.push((joins ? statements.pop() : "") + line);
    joins = isContinued(line);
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

/** The same for a requirement that is a part of its line, as in a setup.cfg or an environment.yml. */
function editWithin(line: string, { from, to }: LineEdit): string | undefined {
  const written = withSecretsOf(line, from, withoutCredentials);
  const plain = plainSpaces(line);
  // It has to be a whole item, since lint==3 is also a part of flint==3.1.
  const at = [...plain.matchAll(/(?:^\s*-\s|^[\w.-]+\s*=(?!=)|^|[[,;])\s*["']?/g)]
    .map((start) => start.index + start[0].length)
    .find((each) => plain.startsWith(written, each) && /^\s*(?:["',;\]#]|$)/.test(plain.slice(each + written.length)));
  if (at === undefined) return undefined;
  const [before, after] = [line.slice(0, at), line.slice(at + written.length)];
  if (to !== null) return before + withSecretsOf(line, to, withoutCredentials) + after;
  return /^[\s"'-]*(?:#.*)?\s*$/.test(before + after) ? "" : before + after.replace(/^["']?\s*[,;][ \t]*/, "");
}

/** Changes requirements in a list or a manifest, and leaves its comments, spacing and line ends as they are. */
export function editLines(text: string, source: string, edits: readonly LineEdit[]): string {
  const gone = ({ line, from }: LineEdit): never => {
    throw new UnknotError(`${source}, line ${line} no longer says ${from}`);
  };
  // A file that is included twice gives the same edit twice.
  const distinct = [...new Map(edits.map((edit) => [`${edit.line} ${edit.from}`, edit])).values()];
  if (/\.toml$/i.test(source) || isPipfile(text) || scriptBlock(text))
    // From the end, so that a removal does not move the lines that are still to come.
    return distinct.sort((a, b) => b.line - a.line).reduce((now, edit) => editManifest(now, edit) ?? gone(edit), text);

  const isList = !/\.(?:cfg|ya?ml)$/i.test(source);
  const waiting = groupBy(distinct, ({ line }) => line);
  let line = 1;
  const edited = (isList ? splitStatements(text) : splitLines(text)).map((whole) => {
    const own = waiting.get(line) ?? [];
    waiting.delete(line);
    line += splitLines(whole).length;
    return own.reduce((now, edit) => (isList ? editStatement : editWithin)(now, edit) ?? gone(edit), whole);
  });
  const [missed] = [...waiting.values()].flat();
  return missed ? gone(missed) : edited.join("");
}
