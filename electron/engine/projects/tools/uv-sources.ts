// [tool.uv.sources], without which a private name would be looked for in public.
import path from "node:path";
import { pathToFileURL } from "node:url";
import { present, unique } from "../../../../shared/collections";
import { ParseError } from "../../../../shared/errors";
import {
  formatLocation,
  formatMarker,
  isRuledOut,
  normalizeName,
  parseMarker,
  repositoryUrl,
  withExtrasOn,
} from "../../../../shared/packaging";
import type { Offers } from "../../../../shared/protocol/api";
import { firstCopies } from "../../environments";
import type { Collector } from "../model/collector";
import type { PyprojectFile } from "../readers/pyproject-file";
import type { UvSource } from "../readers/pyproject-schema";
import type { UvLayer } from "./uv-layers";

const KNOWN_KEYS = "git rev tag branch url path subdirectory editable workspace index marker extra group package".split(
  " ",
);

interface UvSources {
  /** The project's own table, and then its workspace's. For a name, the first that has it holds. */
  owners: UvLayer[];
  /** Where an index's name is looked up. */
  layers: readonly UvLayer[];
  members: PyprojectFile[];
  chosen: Offers;
}

/** Returns the folders that they lead to. */
export async function readUvSources(
  { owners, layers, members, chosen }: UvSources,
  collector: Collector,
): Promise<string[]> {
  if (layers.some(({ uv }) => uv["no-sources"])) return [];
  const isChosen = (names: string[], wanted?: string): boolean =>
    !wanted || names.map(normalizeName).includes(normalizeName(wanted));
  const folderOf = (name: string): string | undefined =>
    members.find(({ data }) => normalizeName(data.project?.name ?? "") === normalizeName(name))?.folder;
  const listed = owners.flatMap((owner) =>
    Object.entries(owner.uv.sources ?? {}).map(([name, sources]) => ({
      name: normalizeName(name),
      sources: [sources].flat(),
      owner,
      origin: owner.originOf("sources", name),
    })),
  );
  // A member is never a stranger's package, even where no source says so.
  const unlisted = collector.inputs.requirements.flatMap(({ requirement: { name, url } }) =>
    !url && folderOf(name)
      ? {
          name,
          sources: [{ workspace: true }],
          owner: present(owners.at(-1)),
          origin: present(owners.at(-1)).originOf("workspace"),
        }
      : [],
  );
  const folders: string[] = [];
  for (const { name, sources, owner, origin } of firstCopies([...listed, ...unlisted]).values()) {
    await collector.problems.check(origin, () => {
      const applying = sources.flatMap((source: UvSource) => {
        const marker = withExtrasOn(source.marker ? parseMarker(source.marker) : undefined, (extra) =>
          isChosen(chosen.extras, extra),
        );
        const applies =
          isChosen(chosen.extras, source.extra) && isChosen(chosen.groups, source.group) && !isRuledOut(marker);
        return applies ? { source, marker: marker ? ` ; ${formatMarker(marker)}` : "" } : [];
      });
      if (unique(applying.map(({ marker }) => marker)).length < applying.length)
        throw new ParseError(`the chosen extras and groups give ${name} two sources; choose one of them`);
      for (const { source, marker } of applying) {
        if (!collector.isNew("source", name, marker)) continue;
        collector.warnOfUnread(source, KNOWN_KEYS, "uv", () => origin);
        if (source.index) {
          // A uv.toml hides the indexes beside it from the search, and not from the sources.
          const layer = [...layers, ...owners].find(({ uv }) => uv.index?.some((each) => each.name === source.index));
          const url = layer?.uv.index?.find((each) => each.name === source.index)?.url;
          if (!layer || !url) throw new ParseError(`there is no [[tool.uv.index]] named ${source.index}`);
          collector.addRule({ kind: "index", package: name + marker, url }, origin, layer, { tool: "uv" });
          continue;
        }
        const folder = source.workspace ? folderOf(name) : source.path && path.resolve(owner.folder, source.path);
        if (folder) folders.push(folder);
        const editable = source.editable ?? Boolean(source.workspace);
        collector.addRule(
          { kind: "override", requirement: `${name} @ ${locationOf(source, folder)}${marker}` },
          origin,
          owner,
          { tool: "uv", editable },
        );
      }
    });
  }
  return folders;
}

function locationOf({ git, rev, tag, branch, url, subdirectory }: UvSource, folder: string | undefined): string {
  const address = (git && repositoryUrl(git)) ?? url ?? (folder && pathToFileURL(folder).href);
  if (!address) throw new ParseError("a source needs git, url, path, index, or a workspace that has this member");
  return formatLocation({
    vcs: git ? "git" : undefined,
    url: address,
    revision: rev ?? tag ?? branch,
    subdirectory,
    hashes: {},
  });
}
