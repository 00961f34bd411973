// A Pipfile. [packages] are the project's needs, and every other category is a group: [dev-packages] is dev.
import * as z from "zod";
import { ParseError } from "../../../../shared/errors";
import { type Origin, toWarning } from "../../../../shared/model";
import {
  asTable,
  fromPipfile,
  fromPoetryPython,
  MARKER_VARIABLES,
  PIPFILE_SETTINGS,
  resolveUrl,
  VCS_TYPES,
} from "../../../../shared/packaging";
import { withoutCredentials } from "../../../../shared/text";
import { DEFAULT_INDEX } from "../../index";
import { tableDependencySchema } from "../../sources";
import { parseTomlFile } from "../../system";
import type { Collector } from "../model/collector";
import type { Base } from "../model/locations";
import { chosenIn, type InputFile, type Offered } from "./reader";

const KNOWN_KEYS = [
  ...MARKER_VARIABLES,
  ...VCS_TYPES,
  ..."version extras markers index editable ref subdirectory path file".split(" "),
];

export const pipfileSourcesSchema = z.array(
  z.object({ name: z.string().optional(), url: z.string(), verify_ssl: z.boolean().optional() }),
);

const settingsSchema = z.object({
  source: pipfileSourcesSchema.default([]),
  requires: z.object({ python_version: z.string().optional(), python_full_version: z.string().optional() }).default({}),
  pipenv: z
    .looseObject({ allow_prereleases: z.boolean().optional(), install_search_all_sources: z.boolean().optional() })
    .default({}),
});

/** Pipenv takes $NAME as well as ${NAME}. */
export function expandPipfileVariables(text: string, collector: Collector): string {
  return collector.expand(text.replace(/\$([A-Z_][A-Z0-9_]*)/g, (_, name: string) => `\${${name}}`));
}

/** The first source is the index. Another serves only the packages that name it. Returns their URLs by name. */
export async function readPipfileSources(
  sources: z.infer<typeof pipfileSourcesSchema>,
  originOf: (index: number) => Origin,
  input: Base,
  collector: Collector,
  searchesAll = false,
): Promise<Map<string, string>> {
  const { settings, inputs } = collector;
  const urls = new Map<string, string>();
  for (const [i, { name = "", url, verify_ssl: verifies }] of sources.entries())
    await collector.problems.check(originOf(i), () => {
      const written = expandPipfileVariables(url, collector);
      // Nearly every Pipfile names PyPI, and pip's index may be a mirror of that.
      const isPypi = /^https:\/\/pypi\.(?:python\.)?org\/simple\/?$/.test(written);
      const address = isPypi ? (inputs.indexes.indexUrl ?? DEFAULT_INDEX) : written;
      urls.set(
        name,
        settings.addIndex(
          address,
          i === 0 && !isPypi ? "main" : i > 0 && searchesAll ? "extra" : "tied",
          originOf(i),
          input,
        ),
      );
      if (verifies === false) settings.apply("trusted-host", resolveUrl(address)?.host ?? "", originOf(i), input);
    });
  return urls;
}

export async function read(input: InputFile, collector: Collector): Promise<Offered> {
  const { problems, inputs } = collector;
  const toml = parseTomlFile(input.text, input.source);
  const { source: sources, requires, pipenv } = toml.checked(settingsSchema);
  const categories = Object.keys(toml.table).filter((key) => !PIPFILE_SETTINGS.includes(key));
  const tables = toml.checked(
    z.object(Object.fromEntries(categories.map((key) => [key, z.record(z.string(), tableDependencySchema)]))),
  );
  const offered = {
    extras: [],
    groups: categories.flatMap((key) => (key === "packages" ? [] : key === "dev-packages" ? "dev" : key)),
  };
  const groups = chosenIn(offered, input.selection).groups.map((group) =>
    group === "dev" && tables["dev-packages"] ? "dev-packages" : group,
  );
  const urls = await readPipfileSources(
    sources,
    (i) => toml.originOf("source", i),
    input,
    collector,
    pipenv.install_search_all_sources,
  );
  const harmless = [
    "allow_prereleases",
    "install_search_all_sources",
    "sort_pipfile",
    "use_pylock",
    "pylock_name",
    "disable_pip_input",
    "venv_in_project",
  ];
  collector.warnOfUnread(pipenv, harmless, "pipenv", (key) => toml.originOf("pipenv", key));
  inputs.pre ||= Boolean(pipenv.allow_prereleases);
  const python = requires.python_full_version ?? requires.python_version;
  await collector.expectPython(toml.originOf("requires"), () => python && fromPoetryPython(python));
  if (!tables.packages && groups.length === 0)
    inputs.warnings.push(toWarning("empty-input", `${input.source} has no [packages], so it asks for nothing`));

  for (const category of categories) {
    const isChosen = category === "packages" ? input.selection.dependencies : groups.includes(category);
    for (const [name, value] of Object.entries(tables[category] ?? {})) {
      const [table, origin] = [asTable(value), toml.originOf(category, name)];
      await problems.check(origin, () => {
        if (typeof table.index === "string" && table.index !== sources[0]?.name) {
          const url = urls.get(table.index);
          if (url) collector.addRule({ kind: "index", package: name, url }, origin, input, { tool: "pipenv" });
          else if (!sources.some((each) => each.name === table.index))
            throw new ParseError(`there is no [[source]] named ${table.index}`);
        }
        if (!isChosen) return;
        collector.warnOfUnread(table, KNOWN_KEYS, "pipenv", () => origin);
        const written = fromPipfile(name, table);
        // Pipenv once made up a name for a folder, so only the folder can tell it.
        const isUnnamed = table.path !== undefined && /^[0-9a-f]{7}$/.test(name);
        const expanded = expandPipfileVariables(isUnnamed ? written.replace(/^.*? @ /, "") : written, collector);
        const line = collector.parse(
          { written, expanded, origin, editable: table.editable === true || undefined },
          input,
        );
        inputs.requirements.push({ ...line, text: withoutCredentials(written) });
      });
    }
  }
  return { ...offered, tool: "pipenv" };
}
