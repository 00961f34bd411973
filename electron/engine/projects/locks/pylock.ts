import { parse as parseToml } from "smol-toml";
import * as z from "zod";
import { ParseError, UnknotError } from "../../../../shared/errors";
import { describeOrigin, type Origin } from "../../../../shared/model";
import {
  formatLocation,
  type Marker,
  markerHolds,
  normalizeName,
  parseMarker,
  parseSpecifier,
  resolveUrl,
  VCS_TYPES,
} from "../../../../shared/packaging";
import { ALGORITHMS, parseTomlFile } from "../../system";
import type { Collector } from "../model/collector";
import type { Expectation } from "../model/inputs";
import { toUrl } from "../model/locations";
import type { Lock, LockEntry } from "../model/lock";
import { chosenOf, type LockInput, type Pin } from "../readers/reader";
import { orFaulty, urlOfPath } from "./lock-file";

const text = z.string().optional();
const strings = z.array(z.string()).optional();
const placeSchema = z.object({ url: text, path: text, subdirectory: text });
const fileSchema = placeSchema.extend({
  name: text,
  size: z.number().optional(),
  hashes: z
    .record(z.string(), z.string())
    .refine((hashes) => ALGORITHMS.some((each) => hashes[each]), `expected one of ${ALGORITHMS.join(", ")}`),
});
const packageSchema = z.object({
  name: z.string(),
  version: text,
  marker: text,
  "requires-python": text,
  index: text,
  dependencies: z.array(z.object({ name: text })).optional(),
  vcs: placeSchema.extend({ type: z.enum(VCS_TYPES), "commit-id": z.string(), "requested-revision": text }).optional(),
  directory: placeSchema.extend({ editable: z.boolean().optional() }).optional(),
  archive: fileSchema.optional(),
  sdist: fileSchema.optional(),
  wheels: z.array(fileSchema).optional(),
});
const lockSchema = z.object({
  "lock-version": z.string(),
  "requires-python": text,
  environments: strings,
  extras: strings,
  "dependency-groups": strings,
  "default-groups": strings,
  packages: z.array(packageSchema).default([]),
});

const pinsSchema = z.object({
  packages: z.array(z.object({ name: z.string(), version: text, marker: text, index: text })),
});

/** Just the versions, which a lock can give even if it could not be installed from. */
export function pins(written: string): Pin[] {
  return pinsSchema.parse(parseToml(written)).packages.map((each) => ({ ...each, marker: lockMarker(each.marker) }));
}

export async function readLock(input: LockInput, collector: Collector): Promise<Lock> {
  const toml = parseTomlFile(input.text, input.source);
  const version = toml.table["lock-version"];
  if (typeof version === "string" && !/^1(?:\.|$)/.test(version))
    throw new UnknotError(
      `${describeOrigin(toml.originOf("lock-version"))}: lock-version ${version} needs a newer Unknot`,
    );
  if (version !== undefined && version !== "1.0")
    collector.warn(toml.originOf("lock-version"), "Unknot knows lock-version 1.0, and ignores what later ones add");
  const lock = toml.checked(lockSchema);
  const { selection } = input;
  const { problems } = collector;
  const offered = {
    extras: lock.extras ?? [],
    groups: [...(lock["dependency-groups"] ?? []), ...(lock["default-groups"] ?? [])],
  };
  const chosen = {
    extras: chosenOf(offered.extras, selection.extras, selection.allExtras),
    dependency_groups: [
      ...((selection.dependencies && lock["default-groups"]) || []),
      ...chosenOf(offered.groups, selection.groups, selection.allGroups),
    ],
  };
  const specifierOf = (written?: string): ReturnType<typeof parseSpecifier> | undefined =>
    written ? parseSpecifier(written, "lenient") : undefined;
  const expectations: Expectation[] = [];
  const expect = (origin: Origin, read: () => Pick<Expectation, "python" | "environments">): Promise<unknown> =>
    problems.check(origin, () => expectations.push({ origin, isBinding: true, ...read() }));
  await expect(toml.originOf("requires-python"), () => ({ python: specifierOf(lock["requires-python"]) }));
  await expect(toml.originOf("environments"), () => ({
    environments: lock.environments?.flatMap((each) => lockMarker(each, chosen) ?? []),
  }));
  const chosenWhere = new Map<LockEntry, Marker | undefined>();
  for (const [i, raw] of lock.packages.entries()) {
    const origin = toml.originOf("packages", i);
    await problems.check(origin, () => {
      const marker = lockMarker(raw.marker, chosen);
      const needed = raw.dependencies?.flatMap(({ name }) =>
        name ? { name: normalizeName(name), extras: [], specifier: [] } : [],
      );
      const entry = {
        name: normalizeName(raw.name),
        version: raw.version,
        origin,
        marker: lockMarker(raw.marker),
        lacksSpecifiers: Boolean(needed?.length),
        needs: needed && ((extra: string) => (extra ? [] : needed)),
      };
      chosenWhere.set(
        orFaulty(entry, () => placeOf(raw, input, collector)),
        marker,
      );
      expectations.push({ origin, marker, python: specifierOf(raw["requires-python"]), isBinding: true });
    });
  }
  const entries = [...chosenWhere.keys()];
  return {
    source: input.source,
    ...offered,
    expectations,
    entries,
    chosen: (markers) => entries.filter((entry) => markerHolds(chosenWhere.get(entry), markers)),
    hasEdges: false,
    stale: [],
  };
}

/** What a marker asks about extras and groups is replaced by something always true or false. By default all are on. */
function lockMarker(written: string | undefined, chosen?: Record<string, string[]>): Marker | undefined {
  const decided = written?.replace(
    /(["'])([^"']*)\1\s*(not\s+)?in\s+(extras|dependency_groups)\b/g,
    (_, _quote, name, not, variable) => {
      const holds = !chosen || chosenOf(chosen[variable] ?? [], [normalizeName(name)]).length > 0 === !not;
      return `os_name ${holds ? "!=" : "=="} ""`;
    },
  );
  return decided === undefined ? undefined : parseMarker(decided);
}

function urlOf({ url, path: relative }: z.infer<typeof placeSchema>, input: LockInput, collector: Collector): string {
  if (relative !== undefined && !input.url) return urlOfPath(relative, input);
  const address = url === undefined ? relative && resolveUrl(relative, input.url)?.href : collector.expand(url);
  if (!address) throw new ParseError("a file, folder or repository needs a url or a path");
  return /^\w{2,}:/.test(address) && !address.startsWith("file:") ? address : toUrl(address, input);
}

function placeOf(raw: z.infer<typeof packageSchema>, input: LockInput, collector: Collector): Partial<LockEntry> {
  const { name, index, vcs, directory, archive, sdist, wheels = [] } = raw;
  const listed = [...wheels, ...(sdist ? [sdist] : [])];
  if ([vcs, directory, archive, listed[0]].filter(Boolean).length !== 1)
    throw new ParseError(`${name} needs just one of vcs, directory, archive, and sdist or wheels`);
  const place = vcs ?? directory ?? archive;
  if (!place)
    return {
      index,
      files: listed.map((each) => ({
        url: urlOf(each, input, collector),
        filename: each.name,
        hashes: each.hashes,
        size: each.size,
      })),
    };
  const url = formatLocation({
    vcs: vcs?.type,
    url: urlOf(place, input, collector),
    revision: vcs?.["commit-id"],
    subdirectory: place.subdirectory,
    hashes: archive?.hashes ?? {},
  });
  return { url, editable: directory?.editable, revision: vcs?.["requested-revision"] };
}
