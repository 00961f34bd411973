import { ParseError, tryParse } from "../errors";
import { isValidName, normalizeName } from "./name";
import { parseVersion, type Version } from "./version";

export interface WheelName {
  name: string;
  version: Version;
  /** Breaks a tie between otherwise equal wheels: the higher one wins. */
  build?: [number, string];
  /** Every `python-abi-platform` triple that the name's compressed tag sets stand for. */
  tags: string[];
}

export function parseWheelName(filename: string): WheelName {
  const match = /^([\w.]+)-([\w.!+]+)(?:-(\d+)([\w.]*))?-([\w.]+)-([\w.]+)-([\w.]+)\.whl$/.exec(filename);
  const [, name = "", version = "", buildNumber, buildLabel = "", ...tagSets] = match ?? [];
  if (!isValidName(name)) throw new ParseError(`"${filename}" is not a valid wheel file name`);
  const [pythons = [], abis = [], platforms = []] = tagSets.map((set) => set.toLowerCase().split("."));
  return {
    name: normalizeName(name),
    // Old tools wrote the version 1.0-1 as 1.0_1.
    version: tryParse(() => parseVersion(version)) ?? parseVersion(version.replaceAll("_", "-")),
    build: buildNumber === undefined ? undefined : [Number(buildNumber), buildLabel],
    tags: pythons.flatMap((python) => abis.flatMap((abi) => platforms.map((each) => `${python}-${abi}-${each}`))),
  };
}

export const SOURCE_ARCHIVE = /\.(?:tar\.gz|tgz|zip|tar\.bz2|tbz|tar\.xz|txz|tar)$/i;

/** The version of a source distribution of `project`. Old ones have hyphens in both name and version. */
export function sourceArchiveVersion(filename: string, project: string): Version | undefined {
  if (!SOURCE_ARCHIVE.test(filename)) return undefined;
  const stem = filename.replace(SOURCE_ARCHIVE, "");
  for (let at = stem.indexOf("-"); at >= 0; at = stem.indexOf("-", at + 1)) {
    if (normalizeName(stem.slice(0, at)) === project) return tryParse(() => parseVersion(stem.slice(at + 1)));
  }
  return undefined;
}
