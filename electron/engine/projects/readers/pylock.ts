// A pylock.toml (PEP 751) as an input: each package that applies, from the files that it lists and from no index.
import path from "node:path";
import { pathToFileURL } from "node:url";
import { parse as parseToml } from "smol-toml";
import * as z from "zod";
import { ParseError, UnknotError } from "../../../../shared/errors";
import { describeOrigin, type Origin } from "../../../../shared/model";
import {
  formatLocation,
  type Marker,
  normalizeName,
  parseMarker,
  parseRequirement,
  parseSpecifier,
  resolveUrl,
  VCS_TYPES,
} from "../../../../shared/packaging";
import { distributionsIn, fileAt, type IndexFile } from "../../index";
import { ALGORITHMS, conceal, parseTomlFile } from "../../system";
import type { Collector } from "../model/collector";
import type { Expectation, UserRequirement } from "../model/inputs";
import { toUrl } from "../model/locations";
import { chosenOf, type InputFile, type Offered, type Pins, pinsSchema } from "./reader";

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
  vcs: placeSchema.extend({ type: z.enum(VCS_TYPES), "commit-id": z.string() }).optional(),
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

export function pins(text: string): Pins {
  return pinsSchema.parse(parseToml(text).packages);
}

export async function read(input: InputFile, collector: Collector): Promise<Offered> {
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
  const { inputs, problems } = collector;
  const offered = {
    extras: lock.extras ?? [],
    groups: [...(lock["dependency-groups"] ?? []), ...(lock["default-groups"] ?? [])],
  };
  const chosen = {
    extras: chosenOf(offered.extras, selection.extras, selection.allExtras),
    dependency_groups: [
      ...((selection.dependencies && lock["default-groups"]) || []),
      ...chosenOf(offered.groups, selection.groups),
    ],
  };
  const specifierOf = (written?: string): ReturnType<typeof parseSpecifier> | undefined =>
    written ? parseSpecifier(written, "lenient") : undefined;
  const expect = (origin: Origin, read: () => Pick<Expectation, "python" | "environments">): Promise<unknown> =>
    problems.check(origin, () => inputs.expectations.push({ origin, isBinding: true, ...read() }));
  await expect(toml.originOf("requires-python"), () => ({ python: specifierOf(lock["requires-python"]) }));
  await expect(toml.originOf("environments"), () => ({
    environments: lock.environments?.map((each) => lockMarker(each, chosen)),
  }));
  for (const [i, entry] of lock.packages.entries()) {
    const origin = toml.originOf("packages", i);
    await problems.check(origin, () => {
      const marker = entry.marker === undefined ? undefined : lockMarker(entry.marker, chosen);
      try {
        const line = toLine(entry, origin, input, collector);
        inputs.requirements.push({ ...line, requirement: { ...line.requirement, marker } });
      } catch (error) {
        // An entry for another target is skipped, whatever is wrong with it.
        if (!marker || !(error instanceof ParseError)) throw error;
        inputs.expectations.push({ origin, marker, fault: error.message, isBinding: true });
      }
      inputs.expectations.push({ origin, marker, python: specifierOf(entry["requires-python"]), isBinding: true });
    });
  }
  return offered;
}

/** What a lock's marker asks about extras and groups is known now, so it is replaced by something always true or false. */
function lockMarker(written: string, chosen: Record<string, string[]>): Marker {
  return parseMarker(
    written.replace(
      /(["'])([^"']*)\1\s*(not\s+)?in\s+(extras|dependency_groups)\b/g,
      (_, _quote, name, not, variable) => {
        const isChosen = chosenOf(chosen[variable] ?? [], [normalizeName(name)]).length > 0;
        return `os_name ${isChosen === !not ? "!=" : "=="} ""`;
      },
    ),
  );
}

function urlOf({ url, path: relative }: z.infer<typeof placeSchema>, input: InputFile, collector: Collector): string {
  if (relative !== undefined && !input.url) return pathToFileURL(path.resolve(input.folder, relative)).href;
  const address = url === undefined ? relative && resolveUrl(relative, input.url)?.href : collector.expand(url);
  if (!address) throw new ParseError("a file, folder or repository needs a url or a path");
  return address;
}

type LockedPackage = z.infer<typeof packageSchema>;

function toLine(entry: LockedPackage, origin: Origin, input: InputFile, collector: Collector): UserRequirement {
  const { name, vcs, directory, archive, sdist, wheels = [] } = entry;
  const listed = [...wheels, ...(sdist ? [sdist] : [])];
  if ([vcs, directory, archive, listed[0]].filter(Boolean).length !== 1)
    throw new ParseError(`${name} needs just one of vcs, directory, archive, and sdist or wheels`);
  const place = vcs ?? directory ?? archive;
  if (place) {
    const { subdirectory } = place;
    const link = formatLocation({
      vcs: vcs?.type,
      url: urlOf(place, input, collector),
      revision: vcs?.["commit-id"],
      subdirectory,
      hashes: archive?.hashes ?? {},
    });
    const line = collector.parse(
      { written: conceal(`${name} @ ${link}`), expanded: `${name} @ ${link}`, origin, editable: directory?.editable },
      input,
    );
    return { ...line, locked: [] };
  }
  const files = listed.map((each): IndexFile => {
    const file = fileAt(new URL(toUrl(urlOf(each, input, collector), input)));
    return { ...file, filename: each.name ?? file.filename, hashes: each.hashes, size: each.size };
  });
  const distributions = distributionsIn(files, normalizeName(name), entry.index && conceal(entry.index));
  const version = entry.version ?? distributions[0]?.version.text;
  if (distributions.length === 0) throw new ParseError(`${files[0]?.filename} is not a file of ${name}`);
  const pin = `${name}==${version}`;
  return { requirement: parseRequirement(pin), text: pin, origin, hashes: [], locked: distributions };
}
