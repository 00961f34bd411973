import { stringify } from "smol-toml";
import { present, unique } from "../collections";
import { UnknotError } from "../errors";
import { Graph, isDropped } from "../model/graph";
import type { IndexInUse, Resolution, ResolvedPackage, WheelFile } from "../model/resolution";
import { displayUrl, hasNoHash, shortPlace } from "../model/source";
import type { Upgrade } from "../model/upgrade";
import { formatLocation, parseLocation, resolveUrl } from "../packaging/location";
import type { ExportOptions } from "../protocol/schemas";

const HEADING = "# Resolved by Unknot for ";
/** What a `# via` comment calls the user's own lines. */
export const USERS_OWN = "your requirements";

/** Whether a text is an export for this result's target. */
export function hasHeading(text: string, { target }: Resolution): boolean {
  return /.*/.exec(text)?.[0] === HEADING + target.label;
}

/** An earlier export, whose heading names the new Python if the upgrade has one. */
export function withHeading(text: string, { target, goals }: Upgrade): string {
  return goals.toPython && text.startsWith(HEADING) ? text.replace(/.*/, () => HEADING + target.label) : text;
}

/** pip splits options as a POSIX shell does. */
function quoted(word: string): string {
  return /^[\w@%+=:,./${}-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`;
}

export function pinOf({ name, version, file, tied }: ResolvedPackage, { keepRefs }: ExportOptions): string {
  // pip cannot tie a name to an index, but it can be given the file.
  if (file && tied) return `${name} @ ${formatLocation({ url: file.url, hashes: strongest(file.hashes) })}`;
  if (!file?.link) return `${name}==${version}`;
  const { source } = file;
  const location = parseLocation(file.link);
  if (source && "commit" in source && !keepRefs) location.revision = source.commit;
  if (!source?.editable) return `${name} @ ${formatLocation(location)}`;
  // The form that every pip takes.
  const link = formatLocation({ ...location, egg: location.vcs && name });
  return `-e ${link.replaceAll("'", "%27")}`;
}

function strongest({ sha256, sha384, sha512 }: WheelFile["hashes"]): WheelFile["hashes"] {
  return sha256 ? { sha256 } : sha512 ? { sha512 } : sha384 ? { sha384 } : {};
}

function indexOptions(indexes: readonly IndexInUse[]): string[] {
  const options = { main: "--index-url", extra: "--extra-index-url", "find-links": "--find-links", tied: undefined };
  return [
    ...(indexes.some(({ kind }) => kind === "main") ? [] : ["--no-index"]),
    ...indexes.flatMap(({ kind, url }) => (options[kind] ? `${options[kind]} ${quoted(url)}` : [])),
    ...unique(indexes.flatMap(({ url, trusted }) => (trusted ? `--trusted-host ${resolveUrl(url)?.host}` : []))),
  ];
}

/** Pins that `pip install --no-deps -r` takes, each with what brings it in. */
export function toRequirementsText(resolution: Resolution, options: ExportOptions = {}): string {
  const { packages, indexes = [], target } = resolution;
  const graph = new Graph(resolution);
  const entries = packages.map((each) => {
    const { name, file } = each;
    const dependents = graph.dependentsOf(name).filter((dependency) => !isDropped(dependency));
    const via = unique(dependents.map(({ from, isLockEntry }) => from ?? (isLockEntry ? "the lock" : USERS_OWN)));
    const parts = [
      pinOf(each, options),
      ...(file?.source?.settings ?? []).map((setting) => `--config-settings=${quoted(setting)}`),
      ...Object.entries(options.hashes && file ? strongest(file.hashes) : {}).map((hash) => `--hash=${hash.join(":")}`),
    ];
    // A URL hides which release it is.
    const release =
      file && each.tied ? `\n    # ${name}==${each.version} of ${shortPlace(each.index ?? file.url)}` : "";
    return `${parts.join(" \\\n    ")}${release}\n    # via ${via.join(", ")}`;
  });
  const forced = packages.filter(({ file }) => file?.source?.forced).map(({ name }) => name);
  const isPartlyHashed = options.hashes && packages.some(({ file }) => file && hasNoHash(file));
  return [
    HEADING + target.label,
    ...(options.indexes ? indexOptions(indexes) : []),
    ...(forced.length ? [`--no-binary ${forced.join(",")}`] : []),
    ...(isPartlyHashed ? ["--no-require-hashes  # A folder or a repository has no hash."] : []),
    ...entries,
    "",
  ].join("\n");
}

export interface LockOptions {
  /** Spells the path of a local project. */
  pathOf?: (url: string) => string;
  /** Whether the wheels lie beside the lock. Their URLs then only say where they came from. One with none always does. */
  isWheelhouse?: boolean;
  /** What the lock is good for. */
  limits?: { "requires-python": string; environments: string[] };
}

function lockEntry(
  { name, version, file, index }: ResolvedPackage,
  { indexes }: Resolution,
  { pathOf = displayUrl, isWheelhouse }: LockOptions,
): object {
  if (!file || (!hasNoHash(file) && Object.keys(file.hashes).length === 0)) {
    throw new UnknotError(`pylock.toml needs a hash of every file, and none is known for ${name} ${version}`);
  }
  const { filename, url, hashes, size, direct, source } = file;
  const subdirectory = source?.subdirectory;
  // A source tree may build to another version, so the specification forbids stating one.
  if (source?.kind === "directory")
    return { name, directory: { path: pathOf(url), editable: source.editable, subdirectory } };
  if (source && "commit" in source) {
    const { kind: type, revision, commit } = source;
    const address = parseLocation(present(file.link)).url;
    return { name, vcs: { type, url: address, "requested-revision": revision, "commit-id": commit, subdirectory } };
  }
  if (direct) return { name, version, archive: { url, size, hashes, subdirectory } };
  const listed = {
    name: filename,
    url: url || undefined,
    path: isWheelhouse || !url ? filename : undefined,
    size,
    hashes,
  };
  const isIndex = indexes?.some((each) => each.url === index && each.kind !== "find-links");
  return { name, version, index: isIndex ? index : undefined, ...(source ? { sdist: listed } : { wheels: [listed] }) };
}

/** A pylock.toml (PEP 751) for the resolution's one target. */
export function toPylock(resolution: Resolution, options: LockOptions = {}): string {
  const packages = resolution.packages.map((each) => lockEntry(each, resolution, options));
  const lock = { "lock-version": "1.0", ...options.limits, "created-by": "unknot", packages };
  return `${HEADING}${resolution.target.label}\n${stringify(lock)}`;
}
