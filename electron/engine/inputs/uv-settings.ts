// [tool.uv]: its lists, and the sources and indexes without which a private name would be looked for in public.
import { ParseError } from "../../../shared/errors";
import { formatLocation } from "../../../shared/packaging/location";
import { normalizeName } from "../../../shared/packaging/name";
import { plainSpaces } from "../../../shared/packaging/requirements-file";
import { expandVariables } from "../system/variables";
import type { Collector } from "./collector";
import { toUrl } from "./locations";
import type { UvSettings, UvSource } from "./pyproject-schema";
import type { TomlInput } from "./selection";
import type { TomlFile } from "./toml-file";
import { findWorkspaceMember } from "./uv-workspace";

export async function readUvSettings(
  uv: UvSettings,
  input: TomlInput,
  toml: TomlFile,
  collector: Collector,
): Promise<void> {
  // A file is read once for each group that is asked of it.
  if (collector.isNew("uv", input.source)) await readListsAndIndexes(uv, input, toml, collector);
  await readSources(uv, input, toml, collector);
}

async function readListsAndIndexes(
  uv: UvSettings,
  input: TomlInput,
  toml: TomlFile,
  collector: Collector,
): Promise<void> {
  const { problems } = collector;
  for (const role of ["override", "constraint"] as const) {
    for (const [i, item] of (uv[`${role}-dependencies`] ?? []).entries()) {
      const keys = ["tool", "uv", `${role}-dependencies`, i];
      const origin = toml.originOf(...keys);
      if (typeof item !== "string")
        collector.warn(origin, `only a plain requirement is read as ${role}, so this one has no effect`);
      else
        await problems.check(
          (offset) => toml.faultAt(keys, offset),
          () => collector.add({ written: plainSpaces(item).trim(), origin }, role, input),
        );
    }
  }
  for (const [i, { url, explicit, format, default: isDefault }] of (uv.index ?? []).entries()) {
    const origin = toml.originOf("tool", "uv", "index", i);
    const option = format === "flat" ? "find-links" : isDefault ? "index-url" : "extra-index-url";
    if (!explicit || format === "flat")
      await problems.check(origin, () => collector.settings.apply(option, expandVariables(url), origin, input));
  }
}

async function readSources(uv: UvSettings, input: TomlInput, toml: TomlFile, collector: Collector): Promise<void> {
  for (const [name, sources] of Object.entries(uv.sources ?? {})) {
    const origin = toml.originOf("tool", "uv", "sources", name);
    const isChosen = (chosen: readonly string[], wanted?: string): boolean =>
      !wanted || chosen.map(normalizeName).includes(normalizeName(wanted));
    for (const source of [sources].flat()) {
      if (!isChosen(input.selection.extras, source.extra) || !isChosen(input.selection.groups, source.group)) continue;
      if (!collector.isNew(input.source, name, source)) continue;
      await collector.problems.check(origin, async () => {
        const marker = source.marker ? ` ; ${source.marker}` : "";
        if (!source.index) {
          const path = source.workspace ? await findWorkspaceMember(name, input.folder) : source.path;
          const written = `${name} @ ${locationOf({ ...source, path }, input)}${marker}`;
          return collector.add(
            { written, origin, editable: source.editable ?? Boolean(source.workspace) },
            "override",
            input,
          );
        }
        const url = uv.index?.find((each) => each.name === source.index)?.url;
        if (!url) throw new ParseError(`there is no [[tool.uv.index]] named ${source.index}`);
        collector.addRule({ kind: "index", package: name + marker, url }, origin, input);
      });
    }
  }
}

function locationOf({ git, rev, tag, branch, url, path, subdirectory }: UvSource, input: TomlInput): string {
  const address = git?.replace(/^git\+/, "") ?? url ?? (path && toUrl(path, input));
  if (!address) throw new ParseError("a source needs git, url, path, index, or a workspace that has this member");
  return formatLocation({
    vcs: git ? "git" : undefined,
    url: address,
    revision: rev ?? tag ?? branch,
    subdirectory,
    hashes: {},
  });
}
