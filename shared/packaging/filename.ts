import { memoize } from "../collections";
import { ParseError, tryParse } from "../errors";
import { isValidName, normalizeName } from "./name";
import { parseVersion, type Version } from "./version";

export interface WheelName {
  name: string;
  version: Version;
  /** Breaks a tie between otherwise equal wheels: the higher one wins. */
  build?: [number, string];
  /** Every `python-abi-platform` triple that the name's compressed tag sets stand for. */
  tags: readonly string[];
}

const MAX_TAGS = 1000;

export function parseWheelName(filename: string): WheelName {
  const match = /^([\w.]+)-([\w.!+]+)(?:-(\d+)([\w.]*))?-([\w.]+-[\w.]+-[\w.]+)\.whl$/.exec(filename);
  if (!match?.[1] || !isValidName(match[1])) throw new ParseError(`"${filename}" is not a valid wheel file name`);
  return {
    name: normalizeName(match[1]),
    version: parseEscapedVersion(match[2] ?? ""),
    build: match[3] === undefined ? undefined : [Number(match[3]), match[4] ?? ""],
    tags: expandTags(match[5] ?? ""),
  };
}

/** Old tools wrote the version 1.0-1 as 1.0_1. */
function parseEscapedVersion(text: string): Version {
  if (!text.includes("_")) return parseVersion(text);
  return tryParse(() => parseVersion(text)) ?? parseVersion(text.replaceAll("_", "-"));
}

/** "py2.py3-none-any" stands for two tags. */
export const expandTags = memoize((compressed): readonly string[] => {
  const [pythons = [], abis = [], platforms = []] = compressed
    .toLowerCase()
    .split("-")
    .map((set) => set.split("."));
  if (pythons.length * abis.length * platforms.length > MAX_TAGS)
    throw new ParseError(`it has more than ${MAX_TAGS} tags`);
  return pythons.flatMap((python) => abis.flatMap((abi) => platforms.map((each) => `${python}-${abi}-${each}`)));
});

export const SOURCE_ARCHIVE = /\.(?:tar\.gz|tgz|zip|tar\.bz2|tbz|tar\.xz|txz|tar\.lz|tar\.lzma|tlz|tar)$/i;

/** The version of a source distribution of `project`. Old ones have hyphens in both name and version. */
export function sourceArchiveVersion(filename: string, project: string): Version | undefined {
  if (!SOURCE_ARCHIVE.test(filename)) return undefined;
  const stem = filename.replace(SOURCE_ARCHIVE, "");
  for (const { index } of stem.matchAll(/(?<![-_.])-/g)) {
    const name = normalizeName(stem.slice(0, index));
    if (name.length >= project.length)
      return name === project ? tryParse(() => parseVersion(stem.slice(index + 1))) : undefined;
  }
  return undefined;
}
