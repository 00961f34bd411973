import * as z from "zod";
import { tryParse, UnknotError } from "../../../../shared/errors";
import { toWarning, type Warning } from "../../../../shared/model";
import {
  logicalLines,
  normalizeName,
  parseRequirement,
  parseVersion,
  type Version,
} from "../../../../shared/packaging";
import { attempt, displayPath, readTextFile } from "../../system";
import { formatOf } from "./formats";
import { type Pins, pinsSchema } from "./reader";

const resultSchema = z.object({ status: z.string().optional(), packages: pinsSchema });

/** The versions in an earlier result: pinned requirements, a pylock.toml, or Unknot's JSON. */
export async function readLockedVersions(file: string, warnings: Warning[]): Promise<Map<string, Version>> {
  const { text } = await readTextFile(file);
  const reader = await formatOf(text)?.load();
  if (!reader?.pins && !text.trimStart().startsWith("{")) return pinnedVersions(linePins(text));
  const result = attempt(() => resultSchema.parse(reader?.pins ? { packages: reader.pins(text) } : JSON.parse(text)));
  if (!result) throw new UnknotError(`${displayPath(file)} is neither a pylock.toml nor Unknot's JSON`);
  if (result.status !== "conflict") return pinnedVersions(result.packages);
  warnings.push(
    toWarning("lock", `${displayPath(file)} holds the best effort of a conflict, so its versions are not kept`),
  );
  return new Map();
}

/** A version that cannot be read keeps nothing. */
export function pinnedVersions(pins: Pins): Map<string, Version> {
  return new Map(
    pins.flatMap(({ name, version = "" }) => {
      const parsed = tryParse(() => parseVersion(version));
      return parsed ? [[normalizeName(name), parsed] as const] : [];
    }),
  );
}

function linePins(text: string): Pins {
  return logicalLines(text).flatMap((line) => {
    const requirement = tryParse(() => parseRequirement(line.text.replace(/ --.*/, "")));
    const pin = requirement?.specifier.find(({ operator }) => operator === "==");
    return requirement && pin ? { name: requirement.name, version: pin.text.slice(2) } : [];
  });
}
