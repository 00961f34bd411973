// [tool.pdm] and pdm.toml: sources, and what they say of resolving.
import path from "node:path";
import * as z from "zod";
import type { Origin } from "../../../../shared/model";
import { normalizeName, resolveUrl } from "../../../../shared/packaging";
import { DEFAULT_INDEX } from "../../index";
import { displayPath, parseTomlFile } from "../../system";
import type { Collector } from "../model/collector";
import { parseToolCutOff } from "../model/settings";
import { type PyprojectFile, withProjectRoot } from "../readers/pyproject-file";
import { pdmSourceSchema } from "../readers/pyproject-schema";
import type { ToolProject } from "./tool-settings";

type PdmSource = z.infer<typeof pdmSourceSchema> & { origin: Origin };

const KNOWN_KEYS = [
  "overrides",
  "excludes",
  "allow-prereleases",
  "respect-source-order",
  "exclude-newer",
  "no-binary",
  "only-binary",
];

/** [pypi] is the default source, and each table below it another. */
async function configuredSources({ folder, url }: PyprojectFile, collector: Collector): Promise<PdmSource[]> {
  const file = path.join(folder, "pdm.toml");
  const text = url ? undefined : await collector.textIfAny(file);
  const toml = parseTomlFile(text ?? "", displayPath(file));
  const { pypi = {} } = toml.checked(z.object({ pypi: pdmSourceSchema.loose().optional() }));
  const named = Object.entries(pypi).flatMap(([name, table]) => {
    const source = pdmSourceSchema.safeParse(table).data;
    return source ? { ...source, name, origin: toml.originOf("pypi", name) } : [];
  });
  const variable = collector.options.isolated ? undefined : process.env.PDM_PYPI_URL;
  const own = variable ? { url: variable, origin: { source: "PDM_PYPI_URL" } } : { origin: toml.originOf("pypi") };
  return [{ ...pypi, name: "pypi", ...own }, ...named];
}

async function readSources(file: PyprojectFile, collector: Collector): Promise<void> {
  const { source = [], resolution } = file.data.tool?.pdm ?? {};
  const { problems, settings } = collector;
  const listed = source.map((each, i) => ({ ...each, origin: file.toml.originOf("tool", "pdm", "source", i) }));
  const configured = (await problems.check(undefined, () => configuredSources(file, collector))) ?? [];
  const unlisted = configured.filter(({ name }) => !listed.some((each) => each.name === name));
  // PyPI comes first, unless the project gives it a place.
  const all: PdmSource[] = [
    ...unlisted.filter(({ name }) => name === "pypi"),
    ...listed.map((each) => ({ ...configured.find(({ name }) => name === each.name), ...each })),
    ...unlisted.filter(({ name }) => name !== "pypi"),
  ];
  for (const [i, { name, url, type, verify_ssl: verifies, username, password, origin, ...rest }] of all.entries()) {
    const rank = resolution?.["respect-source-order"] ? i : undefined;
    if (!url && name !== "pypi") collector.warn(origin, `the source ${name} has no url here, so it is not searched`);
    if (!url && name === "pypi" && rank !== undefined)
      collector.inputs.indexes.policies.set(collector.inputs.indexes.indexUrl ?? DEFAULT_INDEX, { rank });
    if (!url) continue;
    await problems.check(origin, () => {
      const written = withProjectRoot(url, file.folder);
      if (type === "find_links") return settings.apply("find-links", collector.expand(written), origin, file);
      const [claims, refuses] = [rest.include_packages, rest.exclude_packages].map((each) => each?.map(normalizeName));
      const address = settings.addIndex(written, name === "pypi" ? "main" : "extra", origin, file, {
        rank,
        claims,
        refuses,
      });
      settings.addLogin(address, ...[username, password].map((each) => each && collector.expand(each)));
      if (verifies === false) settings.apply("trusted-host", resolveUrl(address)?.host ?? "", origin, file);
    });
  }
}

export async function readPdmSettings({ file, tool, isNested }: ToolProject, collector: Collector): Promise<void> {
  const { resolution = {}, source } = file.data.tool?.pdm ?? {};
  const originOf = (...keys: PropertyKey[]): Origin => file.toml.originOf("tool", "pdm", "resolution", ...keys);
  if ((tool !== "pdm" && !source) || !collector.isNew("pdm", file.source)) return;
  if (isNested || tool !== "pdm") {
    if (source)
      collector.warn(
        file.toml.originOf("tool", "pdm", "source"),
        "these sources are not searched, since PDM does not lock this project here",
      );
    return;
  }
  const { problems, settings, inputs } = collector;
  await readSources(file, collector);
  collector.warnOfUnread(resolution, KNOWN_KEYS, "pdm", originOf);
  for (const [name, value] of Object.entries(resolution.overrides ?? {})) {
    const requirement = value.includes("://")
      ? `${name} @ ${withProjectRoot(value, file.folder)}`
      : name + value.replace(/^\s*(?=\d)/, "==").replace(/^\*$/, "");
    const origin = originOf("overrides", name);
    await problems.check(origin, () => collector.addRule({ kind: "override", requirement }, origin, file, { tool }));
  }
  for (const [i, name] of (resolution.excludes ?? []).entries())
    await problems.check(originOf("excludes", i), () =>
      collector.addRule({ kind: "ignore", package: name }, originOf("excludes", i), file, { tool }),
    );
  for (const key of ["no-binary", "only-binary"] as const)
    for (const names of [resolution[key] ?? []].flat())
      await problems.check(originOf(key), () => settings.apply(key, names, originOf(key), file));
  inputs.pre ||= Boolean(resolution["allow-prereleases"]);
  const cutOff = resolution["exclude-newer"];
  if (cutOff) inputs.excludeNewer = await problems.check(originOf("exclude-newer"), () => parseToolCutOff(cutOff));
}
