// The versions of an earlier result, for --lock.
import path from "node:path";
import * as z from "zod";
import { tryParse, UnknotError } from "../../../../shared/errors";
import { toWarning, type Warning, warningAt } from "../../../../shared/model";
import {
  logicalLines,
  type MarkerEnvironment,
  markerHolds,
  normalizeName,
  parseRequirement,
  parseWheelName,
  resolveUrl,
  splitLine,
  type Version,
} from "../../../../shared/packaging";
import { attempt, displayPath, readTextFile, statOf } from "../../system";
import { Collector } from "../model/collector";
import { formatOf } from "../readers/formats";
import type { Pin } from "../readers/reader";
import { entriesFor, versionOf } from "./entries";

const resultSchema = z.object({
  status: z.string().optional(),
  packages: z.array(z.object({ name: z.string(), version: z.string().optional() })),
});

export interface LockedVersions {
  versions: Map<string, Version>;
  /** The index of each, where the lock says it. */
  indexes?: Map<string, string>;
}

/** From pinned requirements, a lock of any kind, or Unknot's JSON. Of several for one name, the target's counts. */
export async function readLockedVersions(
  file: string,
  markers: MarkerEnvironment,
  warnings: Warning[],
): Promise<LockedVersions> {
  const { text } = await readTextFile(file);
  const source = displayPath(file);
  const format = formatOf(text, file);
  if (format && !format.isLock) throw new UnknotError(`${source} is a ${format.name}, and not a lock; give it with -r`);
  const reader = await format?.load();
  const kept = (pins: Pin[]): LockedVersions => ({
    versions: pinnedVersions(pins),
    indexes: new Map(pins.flatMap(({ name, index }) => (index ? [[normalizeName(name), index]] : []))),
  });
  const applying = (pins: Pin[]): LockedVersions => kept(pins.filter(({ marker }) => markerHolds(marker, markers)));
  if (reader && !reader.pins) {
    const selection = { dependencies: true, extras: [], groups: [] };
    const lock = await reader.readLock(
      { text, source, folder: path.dirname(path.resolve(file)), selection },
      new Collector(),
    );
    // A package that the lock has only for other targets is kept too.
    return kept([
      ...lock.entries.filter(({ marker }) => markerHolds(marker, markers)),
      ...entriesFor(lock, markers, lock.chosen(markers, [])).values(),
    ]);
  }
  if (!reader && !text.trimStart().startsWith("{")) return applying(await linePins(text, path.resolve(file), warnings));
  const result = attempt(() =>
    reader?.pins ? { status: "resolved", packages: reader.pins(text) } : resultSchema.parse(JSON.parse(text)),
  );
  if (!result) throw new UnknotError(`${source} is neither a pylock.toml nor Unknot's JSON`);
  if (result.status !== "conflict") return applying(result.packages);
  warnings.push(toWarning("lock", `${source} holds the best effort of a conflict, so its versions are not kept`));
  return kept([]);
}

/** A version that cannot be read keeps nothing. */
export function pinnedVersions(pins: readonly Pin[]): Map<string, Version> {
  return new Map(
    pins.flatMap((pin) => {
      const version = versionOf(pin);
      return version ? [[normalizeName(pin.name), version] as const] : [];
    }),
  );
}

/** With those of the lists that it includes from this machine. */
async function linePins(text: string, file: string, warnings: Warning[], seen = new Set([file])): Promise<Pin[]> {
  const pins: Pin[] = [];
  for (const line of logicalLines(text)) {
    const requirement = tryParse(() => parseRequirement(line.text.replace(/ --.*/, "")));
    const pin = requirement?.specifier.find(({ operator }) => operator.startsWith("=="));
    // A package that is tied to an index is written as its wheel's URL.
    const version = pin?.text.replace(/^=+/, "") ?? (requirement?.url && wheelVersionAt(requirement.url));
    if (requirement && version) pins.push({ ...requirement, version });
    // An option, a path and a URL have no version to keep.
    if (!requirement && !/^[-.]|[/\\]/.test(line.text) && line.text.trim())
      warnings.push(
        warningAt(
          { source: displayPath(file), line: line.number },
          "ignored-input",
          "this is not a pin such as name==1.0, so no version is kept for it",
        ),
      );
    const options = line.text.startsWith("-") ? tryParse(() => splitLine(line.text).options) : undefined;
    const named = options?.find(({ name }) => name === "requirement")?.value;
    const included = named && path.resolve(path.dirname(file), named.replaceAll("\\", path.sep));
    if (included && !seen.has(included) && (await statOf(included))?.isFile())
      pins.push(...(await linePins((await readTextFile(included)).text, included, warnings, seen.add(included))));
  }
  return pins;
}

function wheelVersionAt(url: string): string | undefined {
  const filename = path.posix.basename(resolveUrl(url)?.pathname ?? "").replace(/%2B/gi, "+");
  return tryParse(() => parseWheelName(filename))?.version.text;
}
