// The files of Python's configparser.
import { UnknotError } from "../../../../shared/errors";
import { describeOrigin, type Origin } from "../../../../shared/model";
import { LINE_END } from "../../../../shared/packaging";

export interface IniEntry {
  section: string;
  key: string;
  value: string;
  origin: Origin;
  /** The lines of the value, each with its place. */
  lines: { text: string; origin: Origin }[];
}

export function parseIni(text: string, source: string): IniEntry[] {
  const entries: IniEntry[] = [];
  let section: string | undefined;
  let open: { entry: IniEntry; indent: number } | undefined;
  for (const [index, line] of text.split(LINE_END).entries()) {
    const origin = { source, line: index + 1 };
    const indent = line.search(/\S/);
    if (indent < 0 || /^\s*[#;]/.test(line)) continue;
    if (open && indent > open.indent) {
      open.entry.value = `${open.entry.value}\n${line.trim()}`.trim();
      open.entry.lines.push({ text: line.trim(), origin });
      continue;
    }
    const header = /^\s*\[(.+)\]/.exec(line)?.[1];
    const [, key, rest = ""] = /^([^=:]+)[=:](.*)$/.exec(line) ?? [];
    section = header ?? section;
    open = undefined;
    if (header) continue;
    if (!section || !key)
      throw new UnknotError(
        `${describeOrigin(origin)}: ${section ? "a setting is written as name = value" : "a section such as [global] must come first"}`,
      );
    const value = rest.trim();
    open = {
      entry: { section, key: key.trim(), value, origin, lines: value ? [{ text: value, origin }] : [] },
      indent,
    };
    entries.push(open.entry);
  }
  return entries;
}
