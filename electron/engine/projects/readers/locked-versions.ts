import { parse as parseToml } from "smol-toml";
import * as z from "zod";
import { tryParse, UnknotError } from "../../../../shared/errors";
import { toWarning, type Warning } from "../../../../shared/model/warning";
import { normalizeName } from "../../../../shared/packaging/name";
import { parseRequirement } from "../../../../shared/packaging/requirement";
import { logicalLines } from "../../../../shared/packaging/requirements-file";
import { parseVersion, type Version } from "../../../../shared/packaging/version";
import { displayPath, readTextFile } from "../../system";

const lockSchema = z.object({
  status: z.string().optional(),
  packages: z.array(z.object({ name: z.string(), version: z.string().optional() })),
});

/** The versions in an earlier result: pinned requirements, a pylock.toml, or Unknot's JSON. */
export async function readLockedVersions(file: string, warnings: Warning[]): Promise<Map<string, Version>> {
  const { text } = await readTextFile(file);
  const isJson = text.trimStart().startsWith("{");
  const pins =
    isJson || /^lock-version\s*=/m.test(text)
      ? structuredPins(file, () => (isJson ? JSON.parse(text) : parseToml(text)), warnings)
      : linePins(text);
  return pinnedVersions(pins);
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

type Pins = z.infer<typeof lockSchema>["packages"];

function structuredPins(file: string, parse: () => unknown, warnings: Warning[]): Pins {
  try {
    const { status, packages } = lockSchema.parse(parse());
    if (status !== "conflict") return packages;
    warnings.push(
      toWarning("lock", `${displayPath(file)} holds the best effort of a conflict, so its versions are not kept`),
    );
    return [];
  } catch {
    throw new UnknotError(`${displayPath(file)} is neither a pylock.toml nor Unknot's JSON`);
  }
}

function linePins(text: string): Pins {
  return logicalLines(text).flatMap((line) => {
    const requirement = tryParse(() => parseRequirement(line.text.replace(/ --.*/, "")));
    const pin = requirement?.specifier.find(({ operator }) => operator === "==");
    return requirement && pin ? { name: requirement.name, version: pin.text.slice(2) } : [];
  });
}
