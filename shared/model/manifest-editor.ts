// Adds, changes and removes a dependency in a TOML manifest, in that manifest's own syntax.
import { tryParse, UnknotError } from "../errors";
import { formatMarker } from "../packaging/marker";
import { normalizeName } from "../packaging/name";
import { formatRequirement, parseRequirement, type Requirement } from "../packaging/requirement";
import { plainSpaces } from "../packaging/requirements-file";
import { scriptBlock } from "../packaging/script-block";
import { formatSpecifier } from "../packaging/specifier";
import {
  asTable,
  fromPipfile,
  fromPoetry,
  PIPFILE_SETTINGS,
  type TableDependency,
  toPoetryConstraint,
} from "../packaging/table-dependencies";
import { splitLines, withoutCredentials, withSecretsOf } from "../text";
import type { LineEdit } from "./line-editor";
import { type Keys, TomlText, tomlKey, tomlValue } from "./toml-editor";

const POETRY = ["tool", "poetry"];

export function isPipfile(text: string): boolean {
  return /^[^\S\r\n]*\[(?:packages|dev-packages)\]/m.test(text);
}

/** The tables whose keys are the names of dependencies. */
function dependencyTables(toml: TomlText): Keys[] {
  if (isPipfile(toml.text)) return toml.keysIn([]).flatMap((key) => (PIPFILE_SETTINGS.includes(key) ? [] : [[key]]));
  const groups = toml.keysIn([...POETRY, "group"]).map((group) => [...POETRY, "group", group, "dependencies"]);
  return [[...POETRY, "dependencies"], [...POETRY, "dev-dependencies"], ...groups];
}

function versionText(toml: TomlText, { specifier }: Requirement, model: string): string {
  const text = formatSpecifier(specifier);
  return isPipfile(toml.text) ? text || "*" : toPoetryConstraint(text, model);
}

/** `earlier` gives the keys that a requirement says nothing of, such as its index. */
function toEntry(toml: TomlText, requirement: Requirement, earlier: TableDependency = {}): string {
  const { extras, marker } = requirement;
  const kept = Object.entries(earlier).filter(([key]) =>
    ["source", "index", "optional", "allow-prereleases"].includes(key),
  );
  const version = versionText(toml, requirement, earlier.version ?? "^");
  const rest = {
    extras: extras.length ? extras : undefined,
    markers: marker && formatMarker(marker).replaceAll('"', "'"),
    ...Object.fromEntries(kept),
  };
  return tomlValue(Object.values(rest).some(Boolean) ? { version, ...rest } : version);
}

/** `keys` lead to a dependency or, where a name has several constraints, to one of them. */
function editEntry(
  toml: TomlText,
  keys: Keys,
  dependency: TableDependency,
  { from, to, replacement }: LineEdit,
): string {
  const isItem = typeof keys.at(-1) === "number";
  if (to === null) return toml.remove(isItem && toml.keysIn(keys.slice(0, -1)).length === 1 ? keys.slice(0, -1) : keys);
  const [before, after] = [tryParse(() => parseRequirement(from, "lenient")), parseRequirement(to, "lenient")];
  const rest = (requirement?: Requirement): unknown =>
    requirement && formatRequirement({ ...requirement, specifier: [] });
  if (rest(before) === rest(after) && !after.url) {
    const at = typeof toml.get(keys) === "string" ? keys : [...keys, "version"];
    const quote = toml.text[toml.position(at)?.value?.[0] ?? -1] === "'" ? "'" : '"';
    return toml.set(at, quote + versionText(toml, after, dependency.version ?? "") + quote);
  }
  const { start = 0, value } = toml.position(keys) ?? {};
  const isRenamed = before?.name !== after.name;
  const isTaken = toml.keysIn(keys.slice(0, -1)).some((key) => normalizeName(String(key)) === after.name);
  if (!value || after.url || (isRenamed && (isItem || isTaken)))
    throw new UnknotError(`${to} cannot be put in the place of ${from}; edit the file as text`);
  const entry = toEntry(toml, after, isRenamed && !replacement ? {} : dependency);
  if (isRenamed) return toml.splice(start, value[1], `${tomlKey(after.name)} = ${entry}`);
  return toml.set(keys, isItem && !entry.startsWith("{") ? `{ version = ${entry} }` : entry);
}

function editTable(toml: TomlText, edit: LineEdit): string | undefined {
  const toRequirement = isPipfile(toml.text) ? fromPipfile : fromPoetry;
  for (const table of dependencyTables(toml)) {
    for (const name of toml.keysIn(table)) {
      const own = [...table, name];
      const value = toml.get(own);
      for (const keys of Array.isArray(value) ? value.map((_, i) => [...own, i]) : [own]) {
        if (toml.position(keys)?.line !== edit.line) continue;
        // The reader has checked its shape, or there would be no edit of it.
        const dependency = asTable(toml.get(keys) as string | TableDependency);
        const text = tryParse(() => withoutCredentials(toRequirement(name, dependency)));
        if (text === edit.from) return editEntry(toml, keys, dependency, edit);
      }
    }
  }
  return undefined;
}

/** A string in one line of an array. */
function editString(line: string, edit: LineEdit): string | undefined {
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

/** The text with the edit made, or undefined if its line does not say what the edit is of. */
export function editManifest(text: string, edit: LineEdit): string | undefined {
  const block = scriptBlock(text);
  if (block) {
    const edited = editManifest(block.toml, { ...edit, line: edit.line - block.linesBefore });
    return edited === undefined ? undefined : block.replaced(edited);
  }
  const toml = isPipfile(text) || text.includes("poetry") ? TomlText.of(text) : undefined;
  const inTable = toml && editTable(toml, edit);
  if (inTable !== undefined) return inTable;
  const lines = splitLines(text);
  const edited = editString(lines[edit.line - 1] ?? "", edit);
  return edited === undefined ? undefined : lines.map((line, i) => (i === edit.line - 1 ? edited : line)).join("");
}

/** The manifest with one more dependency. Undefined if it has no place for such a line. */
export function withDependency(text: string, line: string): string | undefined {
  const block = scriptBlock(text);
  const toml = TomlText.of(block?.toml ?? text);
  const requirement = tryParse(() => parseRequirement(line));
  if (!toml || !requirement) return undefined;
  if (block)
    return toml.get(["dependencies"]) ? block.replaced(toml.append(["dependencies"], tomlValue(line))) : undefined;
  const standard = ["project", "dependencies"];
  const table = isPipfile(text) ? ["packages"] : [...POETRY, "dependencies"];
  if (!toml.get(standard) && (isPipfile(text) || toml.get(table))) {
    const isTaken = toml.keysIn(table).some((name) => normalizeName(name) === requirement.name);
    return requirement.url || isTaken ? undefined : toml.set([...table, requirement.name], toEntry(toml, requirement));
  }
  const isDynamic = [toml.get(["project", "dynamic"])].flat().includes("dependencies");
  return toml.get(["project"]) && !isDynamic ? toml.append(standard, tomlValue(line)) : undefined;
}
