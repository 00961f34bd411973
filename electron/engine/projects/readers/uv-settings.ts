// [tool.uv]: its lists, and the sources and indexes without which a private name would be looked for in public.
import path from "node:path";
import { pathToFileURL } from "node:url";
import { ParseError } from "../../../../shared/errors";
import { formatLocation, normalizeName, plainSpaces } from "../../../../shared/packaging";
import type { TomlFile } from "../../system";
import type { Collector } from "../model/collector";
import type { UvSettings, UvSource } from "./pyproject-schema";
import { chosenOf, type InputFile } from "./reader";
import { findWorkspaceMember, pyprojectIn } from "./uv-workspace";

const UNREAD = [
  "exclude-dependencies",
  "build-constraint-dependencies",
  "dependency-metadata",
  "exclude-newer",
  "resolution",
  "prerelease",
  "no-build",
  "no-binary",
  "no-build-package",
  "no-binary-package",
  "pip",
];

/** A pyproject.toml, with its [tool.uv] table. */
interface UvProject {
  uv: UvSettings;
  input: InputFile;
  toml: TomlFile;
}

export async function readUvSettings(project: UvProject, collector: Collector): Promise<void> {
  // A file is read once for each group that is asked of it.
  if (collector.isNew("uv", project.input.source)) await readListsAndIndexes(project, collector);
  await readSources(project, collector);
}

async function readListsAndIndexes({ uv, input, toml }: UvProject, collector: Collector): Promise<void> {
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
  for (const key of UNREAD.filter((each) => each in uv))
    collector.warn(toml.originOf("tool", "uv", key), `Unknot does not read ${key}, so uv may resolve otherwise`);
  for (const key of ["index-url", "extra-index-url", "find-links", "no-index"] as const) {
    const origin = toml.originOf("tool", "uv", key);
    for (const value of [uv[key] || []].flat())
      await problems.check(origin, () => collector.settings.apply(key, collector.expand(String(value)), origin, input));
  }
  for (const [i, { url, explicit, format, default: isDefault }] of (uv.index ?? []).entries()) {
    const origin = toml.originOf("tool", "uv", "index", i);
    const option = format === "flat" ? "find-links" : isDefault ? "index-url" : "extra-index-url";
    if (!explicit || format === "flat")
      await problems.check(origin, () => collector.settings.apply(option, collector.expand(url), origin, input));
  }
}

/** Reads [tool.uv.sources], and then that of each local project it leads to. For a name, the first one read holds. */
async function readSources({ uv, input, toml }: UvProject, collector: Collector): Promise<void> {
  const isChosen = (chosen: readonly string[], wanted?: string): boolean =>
    !wanted || chosenOf(chosen, [normalizeName(wanted)]).length > 0;
  const folders: string[] = [];
  for (const [name, sources] of Object.entries(uv.sources ?? {})) {
    const origin = toml.originOf("tool", "uv", "sources", name);
    for (const source of [sources].flat()) {
      if (!isChosen(input.selection.extras, source.extra) || !isChosen(input.selection.groups, source.group)) continue;
      if (!collector.isNew("source", normalizeName(name), source.marker)) continue;
      await collector.problems.check(origin, async () => {
        const marker = source.marker ? ` ; ${source.marker}` : "";
        if (source.index) {
          const url = uv.index?.find((each) => each.name === source.index)?.url;
          if (!url) throw new ParseError(`there is no [[tool.uv.index]] named ${source.index}`);
          return collector.addRule({ kind: "index", package: name + marker, url }, origin, input);
        }
        const folder = source.workspace
          ? await findWorkspaceMember(name, input.folder)
          : source.path && path.resolve(input.folder, source.path);
        if (folder) folders.push(folder);
        const written = `${name} @ ${locationOf(source, folder)}${marker}`;
        collector.add({ written, origin, editable: source.editable ?? Boolean(source.workspace) }, "override", input);
      });
    }
  }
  for (const folder of folders) {
    const inner = await pyprojectIn(folder);
    const selection = { dependencies: true, extras: [], groups: [] };
    if (inner?.uv)
      await readSources({ uv: inner.uv, input: { ...input, folder, selection }, toml: inner.toml }, collector);
  }
}

function locationOf({ git, rev, tag, branch, url, subdirectory }: UvSource, folder: string | undefined): string {
  const address = git?.replace(/^git\+/, "") ?? url ?? (folder && pathToFileURL(folder).href);
  if (!address) throw new ParseError("a source needs git, url, path, index, or a workspace that has this member");
  return formatLocation({
    vcs: git ? "git" : undefined,
    url: address,
    revision: rev ?? tag ?? branch,
    subdirectory,
    hashes: {},
  });
}
