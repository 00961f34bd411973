// Where a wheel's files land in an environment.
import path from "node:path";
import { ParseError } from "../../../../shared/errors";
import { type Environment, type Interpreter, SCHEMES, type Scheme } from "../../environments";
import { STORE_NAME } from "../../transaction";
import { type EntryPoint, scriptName } from "./scripts";
import type { WheelItem, WheelListing } from "./wheel";

const NOT_ON_WINDOWS = /[<>:"|?*]|[. ](?:\/|$)|(?:^|\/)(?:con|prn|aux|nul|com[1-9]|lpt[1-9])(?:\/|$)/i;

/** A quick look that clears nearly every file. */
const MAY_BE_RESERVED = /\.unknot|(?:python|pypy|activate|pyvenv)[^/\\]*$/i;

/** As much of an environment as decides where files go. One for another system can be described too. */
export interface Layout extends Pick<Environment, "folders" | "kind" | "create"> {
  interpreter: Pick<Interpreter, "executable" | "prefix" | "isVirtual" | "markers">;
  store: { root: string };
}

/** Whether it is Python's own, or Unknot's, so that no package may write or remove it. */
export function isReserved(
  file: string,
  { interpreter: { executable, prefix, isVirtual }, store, kind, create }: Layout,
): boolean {
  const isInRoot = file.startsWith(store.root);
  if (!MAY_BE_RESERVED.test(file.slice(isInRoot ? store.root.length : 0))) return false;
  const name = path.basename(file);
  const isIn = (folder: string): boolean => path.relative(folder, path.dirname(file)) === "";
  const inStore = file
    .slice(store.root.length)
    .toLowerCase()
    .split(path.sep)
    .some((part) => part.startsWith(STORE_NAME));
  if (inStore || kind !== "own" || create) return inStore;
  return (
    (/^(?:pythonw?|pypy)[\d.]*t?(?:\.exe)?$/i.test(name) && isIn(path.dirname(executable))) ||
    (isVirtual && /^(?:de)?activate(?:\.(?:bat|csh|fish|ps1))?$/i.test(name) && isIn(path.dirname(executable))) ||
    (/^pyvenv\.cfg$/i.test(name) && isIn(prefix))
  );
}

export type Placement = { destination: string } & (
  | { item: WheelItem; entryPoint?: undefined }
  | { item?: undefined; entryPoint: EntryPoint }
);

/** Each wheel's last placements, since the review and the install both ask for them. */
const latest = new WeakMap<WheelListing["items"], { environment: Layout; placements: Placement[] }>();

/** Throws a ParseError if a file may not, or cannot, be where the wheel wants it. */
export function placementsOf(wheel: WheelListing, environment: Layout): Placement[] {
  const earlier = latest.get(wheel.items);
  if (earlier?.environment === environment) return earlier.placements;
  const placements = place(wheel, environment);
  latest.set(wheel.items, { environment, placements });
  return placements;
}

function place(wheel: WheelListing, environment: Layout): Placement[] {
  const { folders, interpreter } = environment;
  const isWindows = interpreter.markers.os_name === "nt";
  const placements = new Map<string, Placement>();
  const startOf = (scheme: Scheme): string =>
    path.join(folders[scheme], scheme === "headers" ? wheel.displayName : "", path.sep);
  const starts = new Map(SCHEMES.map((scheme) => [scheme, startOf(scheme)]));
  function destinationOf(scheme: Scheme, relative: string): string {
    // The name has been tidied, so joining it by hand is safe, and several times as fast.
    const destination = `${starts.get(scheme)}${path.sep === "/" ? relative : relative.replaceAll("/", path.sep)}`;
    if (isReserved(destination, environment))
      throw new ParseError(`its file "${relative}" would replace a part of Python itself, or of Unknot's records`);
    if (isWindows && NOT_ON_WINDOWS.test(relative)) throw new ParseError(`Windows allows no file named "${relative}"`);
    const isInSite = /\.dist-info/i.test(relative) && destination.startsWith(folders.purelib);
    const top = isInSite ? (destination.slice(folders.purelib.length + 1).split(path.sep)[0] ?? "") : "";
    const isForeign = /\.dist-info$/i.test(top) && top !== wheel.distInfo;
    if (isForeign) throw new ParseError(`it holds a second .dist-info, ${top}`);
    return destination;
  }
  const entryPoints = entryPointsFor(wheel.entryPoints, interpreter);
  for (const item of wheel.items) {
    // Old setuptools put its own wrapper of each entry point into the wheel.
    const wraps = ({ name }: EntryPoint): boolean => name === item.path.replace(/(?:\.exe|-script\.py|\.pya)$/i, "");
    if (item.scheme === "scripts" && entryPoints.some(wraps)) continue;
    const destination = destinationOf(item.scheme, item.path);
    const twin = placements.get(destination)?.item?.entry;
    if (twin && (twin.crc !== item.entry.crc || twin.size !== item.entry.size))
      throw new ParseError(`it holds "${item.path}" twice`);
    placements.set(destination, { destination, item });
  }
  for (const entryPoint of entryPoints) {
    const destination = destinationOf("scripts", scriptName(entryPoint, isWindows));
    placements.set(destination, { destination, entryPoint });
  }
  requireNoFileAsFolder(placements);
  return [...placements.values()];
}

function requireNoFileAsFolder(files: ReadonlyMap<string, unknown>): void {
  const seen = new Set<string>();
  for (const file of files.keys()) {
    for (let folder = path.dirname(file); !seen.has(folder); folder = path.dirname(folder)) {
      if (files.has(folder)) throw new ParseError(`it holds "${path.basename(folder)}" as a file and as a folder`);
      seen.add(folder);
    }
  }
}

/** The wheels of pip and of old setuptools name scripts after the Python that built them. */
function entryPointsFor(entryPoints: readonly EntryPoint[], { markers }: Layout["interpreter"]): EntryPoint[] {
  const suffixes = new Map([
    ["pip", ["", "3", markers.python_version]],
    ["easy_install", ["", `-${markers.python_version}`]],
  ]);
  return entryPoints.flatMap((each) => {
    const stem = each.name.replace(/-?[\d.]+$/, "");
    const versioned = entryPoints.some(({ name }) => name === stem) ? suffixes.get(stem) : undefined;
    if (!versioned) return each;
    return each.name === stem ? versioned.map((suffix) => ({ ...each, name: stem + suffix })) : [];
  });
}
