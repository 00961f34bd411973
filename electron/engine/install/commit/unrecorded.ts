// Packages with no usable RECORD: whose they are to remove, and which files are taken for theirs.
import { readdirSync } from "node:fs";
import path from "node:path";
import { tryParse, UnknotError } from "../../../../shared/errors";
import { toWarning, type Warning } from "../../../../shared/model";
import { someOf } from "../../../../shared/text";
import { type Environment, type InstalledPackage, installerOf, readInfo, recordOf } from "../../environments";
import { attempt, listTree } from "../../system";
import { parseEntryPoints, scriptName } from "../wheels/scripts";

type Fate = "replaced" | "removed";

/** These always write a RECORD, so it was lost. A system's package manager leaves it out to keep other tools away. */
const PYTHON_INSTALLER = /^(?:pip|uv|unknot|poetry|pdm|flit)\b/i;
/** What pip kept of a `setup.py install`. */
const INSTALLED_FILES = "installed-files.txt";

export function isUnrecorded(installed: InstalledPackage): boolean {
  return !recordOf(installed)?.length;
}

function linesOf(installed: InstalledPackage, name: string): string[] {
  return (attempt(() => readInfo(installed, name)) ?? "").split(/\r?\n/).flatMap((line) => line.trim() || []);
}

/** An egg or a `setup.py develop`, which Python finds by way of easy-install.pth. */
function isLinked({ infoPath, site }: InstalledPackage): boolean {
  return path.dirname(infoPath) !== site;
}

/** Whether a package manager may count its files as its own. With no INSTALLER, only the place can tell. */
function isManaged(installed: InstalledPackage, { kind, interpreter }: Environment): boolean {
  const installer = installerOf(installed);
  if (installer) return !PYTHON_INSTALLER.test(installer);
  return kind === "own" && !interpreter.isVirtual && linesOf(installed, INSTALLED_FILES).length === 0;
}

/** With `overwrites`, as --ignore-installed has it, another manager's package may be written over. */
export function refusalToRemove(
  installed: InstalledPackage,
  environment: Environment,
  fate: Fate,
  overwrites = false,
): UnknotError | undefined {
  if (!isUnrecorded(installed)) return undefined;
  const { name, version, infoPath } = installed;
  const start = `${name} ${version} cannot be ${fate}: ${infoPath} has no usable RECORD of its files.`;
  if (isLinked(installed))
    return new UnknotError(
      `${start} It is an egg or a "setup.py develop", so remove it with: pip --python "${environment.interpreter.executable}" uninstall ${name}`,
    );
  if (!isManaged(installed, environment) || (overwrites && fate === "replaced")) return undefined;
  const installer = installerOf(installed)?.replace(/^(?:debian|dpkg)$/, "apt");
  return new UnknotError(
    `${start} Remove it with ${installer ? `${installer}, which` : "the tool that"} installed it, or use a new virtual environment. To write over it regardless, install it with --ignore-installed --no-deps`,
  );
}

export function requireRemovable(refusals: readonly (UnknotError | undefined)[]): void {
  const messages = refusals.flatMap((each) => each?.message ?? []);
  if (messages.length) throw new UnknotError(messages.join("\n"));
}

/** In lower case. Failing a top_level.txt, a project is taken to be named after its module. */
function modulesOf(installed: InstalledPackage): string[] {
  const listed = linesOf(installed, "top_level.txt");
  const shared = linesOf(installed, "namespace_packages.txt");
  return (listed.length ? listed : [installed.name.replaceAll("-", "_")])
    .filter((name) => /^\w+$/.test(name) && !shared.includes(name))
    .map((name) => name.toLowerCase());
}

/** The files that its other records point to. They need not exist. */
function placesOf(installed: InstalledPackage, environment: Environment, own: readonly InstalledPackage[]): string[] {
  if (isLinked(installed) || isManaged(installed, environment)) return [];
  const { site, infoPath, name } = installed;
  const { folders, interpreter } = environment;
  const entryPoints = tryParse(() => parseEntryPoints(linesOf(installed, "entry_points.txt").join("\n"))) ?? [];
  const isWindows = interpreter.markers.os_name === "nt";
  const scripts = entryPoints.map((each) => path.join(folders.scripts, scriptName(each, isWindows)));
  const listed = linesOf(installed, INSTALLED_FILES).filter((line) => !line.includes("\0"));
  if (listed.length) return [...listed.map((line) => path.resolve(infoPath, line)), ...scripts];
  // No RECORD would save another project's share of these.
  const contested = own
    .filter((other) => other.name !== name && isUnrecorded(other))
    .flatMap((other) => [...modulesOf(other), ...other.name.split("-", 1)]);
  const modules = modulesOf(installed).filter((module) => !contested.includes(module));
  const moduleOf = (entry: string): string => entry.replace(/\.(?:py|pyc|pth|(?:[\w-]+\.)?(?:so|pyd))$/, "");
  const found = (attempt(() => readdirSync(site)) ?? []).map((entry) => path.join(site, entry));
  const isOwn = (place: string): boolean =>
    modules.includes(moduleOf(path.basename(place)).toLowerCase()) && !Object.values(folders).includes(place);
  return [...found.filter(isOwn).flatMap((place) => listTree(place).files), ...scripts];
}

/** Those of its RECORD or, if it has none, the best guess. Files that other packages list are among them. */
export function filesOf(
  installed: InstalledPackage,
  environment: Environment,
  own: readonly InstalledPackage[],
): string[] {
  const rows = recordOf(installed);
  return rows?.length ? rows.map(({ file }) => file) : placesOf(installed, environment, own);
}

/** Says what goes with each leaving package that has no RECORD. */
export function guessWarnings(
  leaving: readonly InstalledPackage[],
  environment: Environment,
  own: readonly InstalledPackage[],
): Warning[] {
  return leaving.filter(isUnrecorded).flatMap((each) => {
    if (linesOf(each, INSTALLED_FILES).length) return [];
    const { name, version, site, infoPath } = each;
    const tops = placesOf(each, environment, own).map((file) => {
      const [top = ""] = path.relative(site, file).split(path.sep);
      return path.dirname(file) === environment.folders.scripts ? `the script ${path.basename(file)}` : top;
    });
    const going = someOf([...new Set([path.basename(infoPath), ...tops])], 6);
    const text = `${name} ${version} has no RECORD, so only this is taken for its own and removed: ${going}. Any other files of it stay`;
    return toWarning("files", text, { package: name });
  });
}

/** For `check`: the packages whose installer wrote a RECORD, or was about to. */
export function lostRecordWarnings(own: readonly InstalledPackage[], environment: Environment): Warning[] {
  return own.flatMap((each) => {
    const { name, version, infoPath, metadata } = each;
    if (!infoPath.endsWith(".dist-info") || isManaged(each, environment)) return [];
    const lack = metadata || linesOf(each, "METADATA").length ? isUnrecorded(each) && "RECORD" : "METADATA";
    if (!lack) return [];
    const text = `${infoPath} has no usable ${lack}, as after an interrupted install. Install ${name}==${version} with --force-reinstall, or uninstall it`;
    return toWarning("leftover", text, { package: name });
  });
}
