// [[tool.poetry.source]], and the dependencies that name one.
import path from "node:path";
import { present } from "../../../../shared/collections";
import { ParseError } from "../../../../shared/errors";
import {
  formatMarker,
  fromPoetry,
  isRuledOut,
  normalizeName,
  parseRequirement,
  withExtrasOn,
} from "../../../../shared/packaging";
import { DEFAULT_INDEX } from "../../index";
import { displayPath, parseTomlFile } from "../../system";
import type { Collector } from "../model/collector";
import { poetryDependencies, poetryGroups } from "./poetry-tables";
import type { ToolProject } from "./tool-settings";

const PRIORITIES = ["default", "primary", "secondary", "supplemental", "explicit"];

export async function readPoetrySources(
  { file, chosen, isNested, tool }: ToolProject,
  collector: Collector,
): Promise<void> {
  const { poetry } = file.data.tool ?? {};
  if (!poetry) return;
  const { problems, settings, inputs } = collector;
  const isMain = !isNested && tool === "poetry" && collector.isNew("poetry", file.source);
  // pip's index may be a mirror of it.
  const pypi = inputs.indexes.indexUrl ?? DEFAULT_INDEX;
  const urls = new Map([["pypi", pypi]]);
  const sources = (poetry.source ?? []).map((each) => ({
    ...each,
    priority: each.priority ?? (each.secondary ? "secondary" : "primary"),
  }));
  const first = sources.find(({ priority }) => priority === "primary" || priority === "default");
  for (const [i, source] of sources.entries()) {
    const { name, priority, url = name.toLowerCase() === "pypi" ? pypi : undefined } = source;
    const origin = file.toml.originOf("tool", "poetry", "source", i);
    await problems.check(origin, () => {
      if (url === undefined) throw new ParseError(`the source ${name} needs a url`);
      if (!PRIORITIES.includes(priority))
        throw new ParseError(`the priority of ${name} is primary, supplemental or explicit, and not "${priority}"`);
      // Any primary source turns PyPI off, unless that is one too.
      const role = !isMain || priority === "explicit" ? "tied" : source === first ? "main" : "extra";
      const address = settings.addIndex(url, role, origin, file, {
        isSupplemental: (isMain && priority === "supplemental") || undefined,
      });
      settings.addLoginFrom(`POETRY_HTTP_BASIC_${name}`, address);
      urls.set(name.toLowerCase(), address);
    });
  }

  // Of two ties the later holds, so the chosen groups come last.
  const others = isNested ? [] : poetryGroups(poetry).filter((group) => !chosen.groups.includes(group));
  for (const { name, table, origin } of [...others, undefined, ...chosen.groups].flatMap((group) =>
    poetryDependencies(file, group),
  )) {
    const { source, markers, python, platform } = table;
    if (typeof source !== "string" || !collector.isNew("tie", origin, name, source)) continue;
    await problems.check(origin, () => {
      const url = urls.get(source.toLowerCase());
      if (!url) throw new ParseError(`there is no [[tool.poetry.source]] named ${source}`);
      const written = parseRequirement(fromPoetry(name, { markers, python, platform })).marker;
      const marker = withExtrasOn(written, (extra) => chosen.extras.map(normalizeName).includes(extra));
      if (!isRuledOut(marker))
        collector.addRule(
          { kind: "index", package: marker ? `${name} ; ${formatMarker(marker)}` : name, url },
          origin,
          file,
          { tool: "poetry" },
        );
    });
  }
  if (isMain && !file.url) await warnOfLocalSettings(path.join(file.folder, "poetry.toml"), collector);
}

async function warnOfLocalSettings(file: string, collector: Collector): Promise<void> {
  const text = await collector.textIfAny(file);
  const toml =
    text === undefined
      ? undefined
      : await collector.problems.check(undefined, () => parseTomlFile(text, displayPath(file)));
  const harmless = ["lazy-wheel", "parallel", "max-workers", "re-resolve", "modern-installation"];
  for (const table of toml ? ["solver", "installer"] : [])
    collector.warnOfUnread(Object(toml?.table[table]), harmless, "poetry", (key) => present(toml).originOf(table, key));
}
