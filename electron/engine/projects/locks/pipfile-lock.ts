// Pipfile.lock: versions and hashes for each category of the Pipfile, and no edges.
import * as z from "zod";
import type { Origin } from "../../../../shared/model";
import {
  fromPipfile,
  markerHolds,
  normalizeName,
  PIPFILE_SETTINGS,
  parseRequirement,
} from "../../../../shared/packaging";
import { firstCopies } from "../../environments";
import { parseJsonFile, type TomlFile } from "../../system";
import type { Collector } from "../model/collector";
import type { Lock, LockEntry } from "../model/lock";
import { expandPipfileVariables, pipfileSourcesSchema, readPipfileSources } from "../readers/pipfile";
import { chosenIn, type LockInput } from "../readers/reader";
import { checkVersion, contentHash, orFaulty, staleByHash, urlOfPath } from "./lock-file";

const entrySchema = z.looseObject({
  version: z.string().optional(),
  markers: z.string().optional(),
  hashes: z.array(z.string()).optional(),
  index: z.string().optional(),
  editable: z.boolean().optional(),
  ref: z.string().optional(),
});
const metaSchema = z.object({
  hash: z.object({ sha256: z.string() }).optional(),
  sources: pipfileSourcesSchema.default([]),
});

function expectedHashes({
  source = {},
  requires = {},
  packages = {},
  "dev-packages": develop = {},
  ...rest
}: TomlFile["table"]): string[] {
  const others = Object.entries(rest).filter(([key]) => !PIPFILE_SETTINGS.includes(key));
  const categories = Object.entries({ default: packages, develop, ...Object.fromEntries(others) });
  // Later releases of Pipenv normalise the names first.
  return [String, normalizeName].map((spell) => {
    const spelt = categories.map(([key, table]) => [
      key,
      Object.fromEntries(Object.entries(Object(table)).map(([name, value]) => [spell(name), value])),
    ]);
    return contentHash({ _meta: { sources: source, requires }, ...Object.fromEntries(spelt) }, "");
  });
}

export async function readLock(input: LockInput, collector: Collector): Promise<Lock> {
  const { selection, source } = input;
  const json = parseJsonFile(input.text, source);
  checkVersion(json, { name: "Pipfile.lock", versionAt: ["_meta", "pipfile-spec"], known: /^6$/ }, collector);
  const { _meta: meta } = json.checked(z.object({ _meta: metaSchema }));
  const categories = Object.keys(json.table).filter((key) => key !== "_meta");
  const tables = json.checked(
    z.object(Object.fromEntries(categories.map((key) => [key, z.record(z.string(), entrySchema)]))),
  );
  const offered = {
    extras: [],
    groups: categories.flatMap((key) => (key === "default" ? [] : key === "develop" ? "dev" : key)),
  };
  const wanted = [
    ...(selection.dependencies ? ["default"] : []),
    ...chosenIn(offered, selection).groups.map((group) => (group === "dev" && tables.develop ? "develop" : group)),
  ];
  const sourceOrigin = (i: number): Origin => json.originOf("_meta", "sources", i);
  const indexes = input.manifest ? undefined : await readPipfileSources(meta.sources, sourceOrigin, input, collector);

  const entriesIn = (category: string): LockEntry[] =>
    Object.entries(tables[category] ?? {}).map(([name, raw]) =>
      orFaulty({ name: normalizeName(name), origin: json.originOf(category, name) }, () => {
        // A lock that came by way of a pylock.toml asks for groups, which its categories have settled.
        const markers = raw.markers?.replace(/(["'])[^"']*\1\s+in\s+(?:dependency_groups|extras)/g, 'os_name != ""');
        const written = fromPipfile(name, { ...raw, markers, extras: [] }, (relative) => urlOfPath(relative, input));
        const { marker, url } = parseRequirement(expandPipfileVariables(written, collector), "lenient");
        const version = raw.version?.replace(/^=+/, "");
        const at = meta.sources.findIndex((each) => each.name === raw.index);
        const index =
          at > 0
            ? (indexes?.get(raw.index ?? "") ?? expandPipfileVariables(meta.sources[at]?.url ?? "", collector))
            : undefined;
        return url
          ? { marker, version, url, editable: raw.editable }
          : { marker, version, index, hashes: raw.hashes?.map((each) => each.toLowerCase()) };
      }),
    );
  const byCategory = new Map(categories.map((category) => [category, entriesIn(category)]));
  // Pipenv copies the Pipfile's range for a package that it did not solve for.
  const isPinned = ({ version = "", url }: LockEntry): boolean => url !== undefined || !/[*<>~,]|!=/.test(version);
  const unpinned = wanted
    .flatMap((category) => byCategory.get(category) ?? [])
    .filter((each) => !isPinned(each))
    .map(({ name, version = "", marker, origin }) => {
      const text = name + version.replace(/^\*$/, "").replace(/^\d/, "==$&");
      return { requirement: { ...parseRequirement(text, "lenient"), marker }, text, origin, hashes: [] };
    });
  const stale = staleByHash(input, meta.hash?.sha256, expectedHashes);
  return {
    source,
    tool: "pipenv",
    ...offered,
    expectations: [],
    entries: [...byCategory.values()].flat().filter(isPinned),
    unpinned,
    hasEdges: false,
    chosen(markers) {
      // Where categories disagree, Pipenv installs the default one's version.
      const applying = wanted
        .flatMap((category) => byCategory.get(category) ?? [])
        .filter((each) => isPinned(each) && markerHolds(each.marker, markers));
      return [...firstCopies(applying).values()];
    },
    stale,
    isDoubtful: stale.length > 0,
  };
}
