// The dependencies that a setup.cfg states.
import path from "node:path";
import { ParseError } from "../../../../shared/errors";
import { toWarning } from "../../../../shared/model";
import { bothMarkers, type Marker, normalizeName, plainSpaces } from "../../../../shared/packaging";
import { displayPath } from "../../system";
import type { Collector } from "../model/collector";
import { type IniEntry, parseIni } from "./ini";
import { chosenIn, type InputFile, type Offered } from "./reader";
import { readList } from "./requirements-list";

export async function read(input: InputFile, collector: Collector): Promise<Offered> {
  const { source, folder, selection } = input;
  const { inputs, problems } = collector;
  const entries = parseIni(input.text.replace(/[^\r\n]+/g, plainSpaces), source);
  const option = (section: string, name: string): IniEntry | undefined =>
    entries.find((each) => each.section === section && each.key.toLowerCase().replaceAll("-", "_") === name);
  const extras = entries.filter(({ section }) => section === "options.extras_require");
  const name = option("metadata", "name")?.value;
  const offered = { extras: extras.map(({ key }) => key), groups: [], name };
  const taken = new Set<IniEntry>();

  async function add(entry: IniEntry, outer?: Marker): Promise<void> {
    if (taken.has(entry)) return;
    if (!outer) taken.add(entry);
    const files = /^file:(.*)/s.exec(entry.value)?.[1]?.split(",");
    for (const file of files ?? [])
      await problems.check(entry.origin, () => addFile(path.resolve(folder, file.trim())));
    // On one line, setuptools takes a semicolon for the end of a requirement.
    const isOneLine = entry.lines.length === 1 && entry.lines[0]?.origin.line === entry.origin.line;
    for (const { text, origin } of files ? [] : entry.lines)
      for (const written of text.replace(/\s#.*/, "").split(isOneLine ? /;(?![^;]*["'])/ : /\n/))
        await problems.check(origin, async () => {
          const reference = /^%\((.*)\)s$/.exec(written.trim())?.[1];
          const line =
            reference === undefined && written.trim()
              ? collector.parse({ written: written.trim(), origin }, input)
              : undefined;
          const marker = bothMarkers(outer, line?.requirement.marker);
          const own = reference
            ? [reference]
            : line?.requirement.name === normalizeName(name ?? "-")
              ? line.requirement.extras
              : undefined;
          for (const extra of own ?? []) {
            const found = extras.find(({ key }) => normalizeName(key) === normalizeName(extra));
            if (!found) throw new ParseError(`there is no extra named ${extra}`);
            if (collector.isNew(source, extra, marker)) await add(found, marker);
          }
          if (line && !own) inputs.requirements.push({ ...line, requirement: { ...line.requirement, marker } });
        });
  }

  async function addFile(file: string): Promise<void> {
    const text = input.url ? undefined : await collector.textIfAny(file);
    if (text === undefined) throw new ParseError(`cannot read ${displayPath(file)}: no such file`);
    inputs.used.files.add(file);
    collector.lists.set(file, { path: file, source: displayPath(file), role: "requirement", text });
    await readList({ text, source: displayPath(file), role: "requirement", folder, include: input.include }, collector);
  }

  const main = option("options", "install_requires");
  if (main && selection.dependencies) await add(main);
  const chosen = chosenIn(offered, selection).extras;
  for (const entry of extras) if (chosen.includes(entry.key)) await add(entry);
  const python = option("options", "python_requires");
  if (python) await collector.expectPython(python.origin, () => python.value);
  const links = option("options", "dependency_links");
  if (links) collector.warn(links.origin, "dependency_links has no effect, as in pip");
  const script = input.url ? undefined : await collector.textIfAny(path.join(folder, "setup.py"));
  const build = `To ask a build, name the folder: ${displayPath(folder)}`;
  if (script && /install_requires|extras_require/.test(script))
    collector.warn({ source }, `the setup.py beside it sets requirements too, and was not run. ${build}`);
  else if (!main && chosen.length === 0)
    inputs.warnings.push(toWarning("empty-input", `${source} has no install_requires, so it asks for nothing`));
  return offered;
}
