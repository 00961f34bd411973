// [tool.uv] and uv.toml: all but the sources, which are in uv-sources.ts.
import path from "node:path";
import * as z from "zod";
import type { Origin, Rule } from "../../../../shared/model";
import {
  formatRequirement,
  normalizeName,
  type OptionName,
  parseMarker,
  plainSpaces,
} from "../../../../shared/packaging";
import type { Collector } from "../model/collector";
import { parseToolCutOff } from "../model/settings";
import { type UvSettings, uvSchema } from "../readers/pyproject-schema";
import type { ToolProject } from "./tool-settings";
import { requireCompatible } from "./uv-conflicts";
import { layerIn, type UvLayer, uvLayers } from "./uv-layers";
import { readUvSources } from "./uv-sources";

/** They are about building, publishing, caching, logins or running, and change no version. */
const HARMLESS =
  /^(?:package|managed|required-version|dependency-groups|build-backend|add-bounds|preview.*|audit|cache-.*|no-cache|concurrent-.*|python-.*|pypy-.*|publish-url|trusted-publishing|check-url|link-mode|compile-bytecode|native-tls|system-certs|offline|reinstall.*|extra-build-.*|fork-strategy|keyring-provider)$/;
const KNOWN_INDEX_KEYS = [
  "name",
  "url",
  "explicit",
  "default",
  "format",
  "ignore-error-codes",
  "authenticate",
  "publish-url",
  "cache-control",
];

/** Returns the folders that its sources lead to. */
export async function readUvSettings(
  { file, workspace, tool, chosen, isNested }: ToolProject,
  collector: Collector,
): Promise<string[]> {
  const { root } = workspace;
  const [own, inherited] = [layerIn(file), layerIn(root)];
  if (tool !== "uv" && !file.data.tool?.uv) return [];
  // A member has sources and indexes of its own. All else is its root's.
  const member = root === file ? [] : [{ ...own, uv: { index: own.uv.index } }];
  const layers = [...member, ...(await uvLayers(inherited, collector, file.url !== undefined))];
  if (!isNested) {
    await collector.problems.check(undefined, () =>
      requireCompatible(own.uv.conflicts, file.data.project?.name, chosen, own.originOf("conflicts")),
    );
    // A file is read once for each group that is asked of it.
    if (collector.isNew("uv", root.source)) await applyUvLayers(layers, collector);
    if (root !== file)
      collector.lists.set(path.join(root.folder, "pyproject.toml"), {
        path: path.join(root.folder, "pyproject.toml"),
        source: root.source,
        role: "pyproject",
        text: root.text,
      });
  }
  return readUvSources(
    { owners: root === file ? [own] : [own, inherited], layers, members: workspace.members, chosen },
    collector,
  );
}

/** For a folder whose manifest is a plain list. */
export async function applyUvToml(folder: string, collector: Collector): Promise<void> {
  if ((await collector.textIfAny(path.join(folder, "uv.toml"))) === undefined) return;
  await applyUvLayers(
    await uvLayers({ uv: {}, folder, originOf: () => ({ source: "uv.toml" }) }, collector),
    collector,
  );
}

export async function applyUvLayers(layers: readonly UvLayer[], collector: Collector): Promise<void> {
  await addIndexes(layers, collector);
  for (const layer of [...layers].reverse()) {
    const known = Object.keys(layer.uv).filter((key) => key in uvSchema.shape || HARMLESS.test(key));
    const isUsual = (key: string): boolean => key !== "resolution" || layer.uv.resolution === "highest";
    collector.warnOfUnread(layer.uv, known.filter(isUsual), "uv", layer.originOf);
    await addLists(layer, collector);
    await applyOptions(layer, collector);
  }
}

/** uv takes a package from the first index that has its name, and the default index comes last. */
async function addIndexes(layers: readonly UvLayer[], collector: Collector): Promise<void> {
  const { problems, settings } = collector;
  const isInOrder = layers.find(({ uv }) => uv["index-strategy"])?.uv["index-strategy"] !== "unsafe-best-match";
  const all = layers.flatMap(({ uv, originOf, folder }) => {
    const urls = (
      key: "extra-index-url" | "index-url" | "find-links",
    ): (NonNullable<UvSettings["index"]>[number] & { origin: Origin })[] =>
      [uv[key] ?? []].flat().map((url) => ({
        url,
        default: key === "index-url",
        format: key === "find-links" ? key : undefined,
        origin: originOf(key),
      }));
    const listed = (uv.index ?? []).map((each, i) => {
      collector.warnOfUnread(each, KNOWN_INDEX_KEYS, "uv", (key) => originOf("index", i, key));
      return { ...each, origin: originOf("index", i) };
    });
    return [...listed, ...urls("extra-index-url"), ...urls("index-url"), ...urls("find-links")].map((each) => ({
      ...each,
      folder,
    }));
  });
  const distinct = all.filter(({ name }, i) => !name || all.findIndex((each) => each.name === name) === i);
  const last = distinct.find((each) => each.default);
  const isPlain = ({ explicit, format }: (typeof distinct)[number]): boolean =>
    !explicit && format !== "flat" && format !== "find-links";
  // Any default index turns PyPI off. If it cannot take PyPI's place, another does.
  const main = !last || isPlain(last) ? last : distinct.filter(isPlain).at(-1);
  if (last && !main) collector.inputs.indexes.noIndex = true;
  for (const [i, index] of distinct.entries()) {
    const { name, url, explicit, format, origin } = index;
    await problems.check(origin, () => {
      if (format === "find-links" || (format === "flat" && !explicit))
        settings.apply("find-links", collector.expand(url), origin, index);
      if (format === "find-links") return;
      const role = !isPlain(index) ? "tied" : index === main ? "main" : "extra";
      const policy = {
        rank: isInOrder && !explicit && index !== last ? i : undefined,
        isFlat: format === "flat" || undefined,
        absentStatuses: index["ignore-error-codes"],
      };
      const address = settings.addIndex(url, role, origin, index, policy);
      if (name) settings.addLoginFrom(`UV_INDEX_${name}`, address);
    });
  }
}

/** An override or an exclusion that is only for what one package declares. */
const scopedSchema = z.object({
  package: z.object({ name: z.string(), version: z.string().optional() }),
  dependencies: z.array(z.string()),
});

async function addLists({ uv, folder, originOf }: UvLayer, collector: Collector): Promise<void> {
  const { problems, inputs } = collector;
  for (const role of ["override", "exclude", "constraint", "build-constraint"] as const) {
    const key = `${role}-dependencies` as const;
    for (const [i, item] of (uv[key] ?? []).entries()) {
      const origin = originOf(key, i);
      const scoped = role.endsWith("constraint") ? undefined : scopedSchema.safeParse(item).data;
      if (typeof item !== "string" && !scoped)
        collector.warn(origin, `Unknot does not read this item of ${key}, so uv may resolve otherwise`);
      const scope: Partial<Rule> = scoped
        ? { from: scoped.package.name, when: scoped.package.version && `==${scoped.package.version}` }
        : {};
      for (const written of typeof item === "string" ? [item] : (scoped?.dependencies ?? []))
        await problems.check(origin, () => {
          const line = collector.parse({ written: plainSpaces(written).trim(), origin }, { folder });
          const { extras, name } = line.requirement;
          const requirement = { ...line.requirement, extras: [] };
          if (role === "exclude")
            collector.addRule({ kind: "ignore", package: name, ...scope }, origin, { folder }, { tool: "uv" });
          else if (role === "override")
            collector.addRule(
              { kind: "override", requirement: formatRequirement(requirement), ...scope },
              origin,
              { folder },
              { tool: "uv", extras },
            );
          else (role === "constraint" ? inputs.constraints : inputs.buildConstraints).push({ ...line, requirement });
        });
    }
  }
}

async function applyOptions(layer: UvLayer, collector: Collector): Promise<void> {
  const { uv, originOf } = layer;
  const { problems, settings, inputs } = collector;
  const apply = (key: string, option: OptionName, values: string[] | false | undefined): Promise<unknown> =>
    problems.check(originOf(key), () =>
      (values || []).map((value) => settings.apply(option, value, originOf(key), layer)),
    );
  await apply("no-index", "no-index", uv["no-index"] && [""]);
  await apply("allow-insecure-host", "trusted-host", uv["allow-insecure-host"]);
  await apply("no-build", "only-binary", uv["no-build"] && [":all:"]);
  await apply("no-binary", "no-binary", uv["no-binary"] && [":all:"]);
  await apply("no-build-package", "only-binary", uv["no-build-package"]);
  await apply("no-binary-package", "no-binary", uv["no-binary-package"]);
  await apply("prerelease", "only-final", uv.prerelease === "disallow" && [":all:"]);
  inputs.pre ||= uv.prerelease === "allow";
  inputs.noBuildIsolation ||= uv["no-build-isolation"];
  const cutOff = (value: string | Date | false, ...keys: string[]): Promise<number | undefined> =>
    problems.check(originOf(...keys), () => (value === false ? undefined : parseToolCutOff(value)));
  if (uv["exclude-newer"] !== undefined) inputs.excludeNewer = await cutOff(uv["exclude-newer"], "exclude-newer");
  for (const [name, value] of Object.entries(uv["exclude-newer-package"] ?? {}))
    inputs.excludeNewerFor.set(normalizeName(name), (await cutOff(value, "exclude-newer-package", name)) ?? Infinity);
  const origin = originOf("environments");
  if (uv.environments)
    await problems.check(origin, () =>
      inputs.expectations.push({
        origin,
        environments: [uv.environments ?? []].flat().map(parseMarker),
        isBinding: false,
      }),
    );
}
