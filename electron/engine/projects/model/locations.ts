// Paths and URLs as users write them.
import { existsSync, statSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import querystring from "node:querystring";
import { fileURLToPath, pathToFileURL } from "node:url";
import { ParseError, tryParse, within } from "../../../../shared/errors";
import type { Origin } from "../../../../shared/model";
import {
  EITHER,
  formatLocation,
  formatRequirement,
  type Location,
  parseLocation,
  parseMarker,
  parseRequirement,
  parseWheelName,
  type Requirement,
  requireShort,
  resolveUrl,
  SOURCE_ARCHIVE,
} from "../../../../shared/packaging";
import { fileAt } from "../../index";
import { ALGORITHMS, expandVariables, isInside } from "../../system";
import { UNNAMED } from "./inputs";

/** Two letters at least, so that `C:\wheels` is a path. */
const SCHEME = /^[a-z][a-z0-9+.-]+:/i;
const RELATIVE_FILE_URL = /^file:(?![/\\]|[a-z]:)/i;
const VCS_SCHEMES = /^(?:https?|file|ssh|git|svn|sftp|ftp|lp|static-http):/i;
const NO_NUL = "a path cannot hold a NUL character";

/** Where a relative path starts. */
export interface Base {
  folder: string;
  /** A plain list is written for pip, which starts at the working folder. */
  isList?: boolean;
  /** The working folder is the user's choice, which it need not be for the window. */
  inTerminal?: boolean;
  /** Whether versions may have Poetry's `||`. */
  hasAlternatives?: boolean;
}

/** A project's folder, or an archive. */
function isProject(place: string): boolean {
  const isArchive = place.endsWith(".whl") || SOURCE_ARCHIVE.test(place);
  return (
    (isArchive && existsSync(place)) ||
    ["pyproject.toml", "setup.py"].some((name) => existsSync(path.join(place, name)))
  );
}

/** Beside the file, or else in the working folder. For a project, pip's reading comes first where it makes sense. */
export function toPath(written: string, { folder, isList, inTerminal }: Base): string {
  if (written.includes("\0")) throw new ParseError(NO_NUL);
  const relative = written.replace(/^~(?=[/\\]|$)/, () => os.homedir());
  // A list that was written on Windows.
  const spellings =
    path.sep === "/" && relative.includes("\\") ? [relative, relative.replaceAll("\\", "/")] : [relative];
  const from = (...starts: string[]): string[] =>
    starts.flatMap((start) => spellings.map((each) => path.resolve(start, each)));
  // `-e .` in requirements/dev.txt means the folder above.
  const projects = isList
    ? from(...(inTerminal || isInside(".", folder) ? ["."] : []), folder, ".", path.dirname(folder))
    : [];
  return projects.find(isProject) ?? from(folder, ".").find(existsSync) ?? path.resolve(folder, relative);
}

/** A URL, or a path as a file: URL. */
export function toUrl(location: string, base: Base): string {
  if (RELATIVE_FILE_URL.test(location)) return toUrl(querystring.unescape(location.slice("file:".length)) || ".", base);
  if (!SCHEME.test(location)) return pathToFileURL(toPath(location, base)).href;
  const url = resolveUrl(location);
  // The address is not repeated: in one that cannot be parsed, a password cannot be told from the rest.
  if (!url) throw new ParseError("the URL is not valid");
  if (!/^(?:https?|file):$/.test(url.protocol)) {
    const hint = /^(?:git|ssh):$/.test(url.protocol)
      ? `; for a repository, write git+${url.protocol}//`
      : "; use http, https or a path";
    throw new ParseError(`${url.protocol} URLs are not supported${hint}`);
  }
  if (url.protocol === "file:" && url.pathname.includes("%00")) throw new ParseError(NO_NUL);
  try {
    if (url.protocol === "file:") fileURLToPath(url);
  } catch {
    throw new ParseError("the file: URL is not a path of this machine; an absolute one starts with file:///");
  }
  return url.href;
}

function isPlainPath(written: string): boolean {
  // A path may hold a #.
  return !SCHEME.test(written) && !/^\w+\+/.test(written) && !/#(?:egg|subdirectory|sha\d+|md5)=/.test(written);
}

function toLocation(written: string, base: Base): Location {
  if (isPlainPath(written)) return { url: toUrl(written, base), hashes: {} };
  const location = parseLocation(written);
  const { vcs, url, revision } = location;
  // pip finds it in the query too.
  location.subdirectory ??= /&subdirectory=([^&]+)/.exec(url)?.[1];
  const unknown = /[#&]((?:sha|shake_|md|blake)(?:\d\w*)?)=/i.exec(written.replace(/^[^#]*/, ""))?.[1];
  if (unknown && !ALGORITHMS.includes(unknown.toLowerCase()))
    throw new ParseError(`${unknown} is not a hash that can be checked; use sha256`, written.indexOf(`${unknown}=`));
  if (!vcs) return { ...location, url: toUrl(url, base) };
  if (!VCS_SCHEMES.test(url) || !resolveUrl(url))
    throw new ParseError(
      `this is not a repository's URL, such as ${vcs}+https://host/path or ${vcs}+ssh://user@host/path`,
    );
  if (revision === "" || revision?.startsWith("-")) throw new ParseError(`"${revision}" after the @ is not a revision`);
  const address = url.replace(SCHEME, (scheme) => scheme.toLowerCase()).replaceAll(" ", "%20");
  return { ...location, url: address.startsWith("file:") ? toUrl(address, base) : address };
}

/** A requirement that names where its project is. */
interface Direct {
  /** What stands before the @. */
  project?: string;
  /** The path or URL. */
  place: string;
  /** What follows a place that has no project before it, in its brackets. */
  extras: string;
  marker?: string;
}

function splitPlace(text: string, project?: string): Direct {
  // A URL may hold a semicolon, but no space or quote.
  const [, before = "", marker] = /^(.*?)(?: *;((?<= ;).*|(?= |[^;]*["']).*))?$/s.exec(text) ?? [];
  // Extras that follow #egg=name are read with it.
  const mayHaveExtras = project === undefined && !/[#&]egg=[^&#]*$/.test(before);
  const [, place = before, extras = ""] = (mayHaveExtras && /^(.+?) *(\[[^\]]*\])$/s.exec(before)) || [];
  return { project, place, extras, marker };
}

/** Undefined for a requirement by name and version. */
function splitDirect(text: string, base: Base): Direct | undefined {
  const [, project, rest = ""] = /^([\w.-]+ *(?:\[[^\]]*\])?) *@ *(.*)$/s.exec(text) ?? [];
  const unnamed = splitPlace(text);
  const { place } = unnamed;
  const looksDirect = /^[.~]|[/\\]|\.whl$|^file:|^\w+\+\w+[:@]/i.test(place) || SOURCE_ARCHIVE.test(place);
  if (project === undefined) return looksDirect && !/^[\w.-]+ *[<>=!~]=/.test(place) ? unnamed : undefined;
  // The @ may be part of a path, as in app@2/.
  return looksDirect && !SCHEME.test(rest) && existsSync(toPath(place, base)) ? unnamed : splitPlace(rest, project);
}

export interface Parsed {
  requirement: Requirement;
  warning?: string;
}

/** A requirement as pip takes it: by PEP 508, or just a path or URL, whose name may then be UNNAMED. */
export function parseUserRequirement(written: string, base: Base, editable = false): Parsed {
  requireShort(written);
  // pip takes an empty marker.
  const text = SCHEME.test(written) ? written : written.replace(/;$/, "").trimEnd();
  if (base.hasAlternatives && text.includes(EITHER)) return { requirement: parseRequirement(text, "lenient") };
  if (/^!?(?:py(?:thon3?)? -m |uv )?pip3? install /.test(text))
    throw new ParseError("this is a command; write just what it installs, one requirement a line");
  const direct = splitDirect(text, base) ?? (editable ? splitDirect(`./${text}`, base) : undefined);
  if (!direct?.place) return { requirement: parseRequirement(text) };
  const { place, marker } = direct;
  const at = Math.max(0, text.lastIndexOf(place));
  // As in pip, one with no name before it may have them in its path.
  const unspaced = direct.project === undefined ? place.replace(/(?<=^[^/]*\/\/[^/]*)\/.*/, "") : place;
  if (SCHEME.test(place) && !place.startsWith("file:") && unspaced.includes(" "))
    throw new ParseError("a URL cannot hold a space; write %20", at + place.indexOf(" "));
  // After -e, git:// stands for git+git://.
  const address = editable ? place.replace(/^(git|svn):(?=\/\/)/i, "$1+$&") : place;
  const { egg, ...location } = within(at, () => toLocation(address, base));
  const filename = location.vcs ? "" : fileAt(new URL(location.url)).filename;
  const wheel = filename.endsWith(".whl") ? within(at, () => parseWheelName(filename)) : undefined;
  const eggAt = text.indexOf("egg=") + "egg=".length;
  // A wheel's file name says what it is, so pip does not look at its #egg=.
  const isEggIdle =
    wheel && direct.project === undefined && tryParse(() => parseRequirement(egg ?? ""))?.name !== wheel.name;
  const fromEgg = egg === undefined || isEggIdle ? undefined : within(eggAt, () => parseRequirement(egg));
  if (fromEgg?.specifier.length) throw new ParseError("#egg= takes a name, with no version", eggAt);

  const declared = direct.project === undefined ? undefined : parseRequirement(direct.project);
  const name = declared?.name ?? fromEgg?.name ?? wheel?.name ?? UNNAMED;
  if (
    fromEgg &&
    (fromEgg.name !== name || (declared && fromEgg.extras.some((extra) => !declared.extras.includes(extra))))
  )
    throw new ParseError(`#egg=${egg} disagrees with ${direct.project?.trim()}; take it out`, eggAt);
  if (wheel && wheel.name !== name) throw new ParseError(`${filename} is not a wheel of ${name}`, at);
  const requirement = {
    name,
    extras: declared?.extras ?? [
      ...(fromEgg?.extras ?? []),
      ...within(at + place.length - 1, () => parseRequirement(`x${direct.extras}`)).extras,
    ],
    specifier: [],
    url: formatLocation(location),
    marker: marker === undefined ? undefined : within(text.length - marker.length, () => parseMarker(marker)),
  };
  if (editable && !location.vcs && !isFolderUrl(location.url))
    throw new ParseError("-e takes a project's folder, or a repository's URL such as git+https://host/path", at);
  const reading = declared
    ? "is not needed beside a name, and was dropped"
    : `is an old form; this is read as "${formatRequirement({ ...requirement, marker: undefined })}"`;
  return { requirement, warning: fromEgg && `#egg= ${reading}` };
}

/** One that is missing counts too: whether that matters depends on the line's marker. */
function isFolderUrl(url: string): boolean {
  return url.startsWith("file:") && (statSync(fileURLToPath(url), { throwIfNoEntry: false })?.isDirectory() ?? true);
}

/** A value with where it was written. A relative path starts at `folder`. */
export interface Placed {
  value: string;
  folder: string;
  origin: Origin;
}

/** Unlike an input, it is never looked for in a second place. */
export function pathOf({ value, folder }: Placed): string {
  const expanded = expandVariables(value.trim());
  return expanded.startsWith("~")
    ? toPath(expanded, { folder })
    : path.resolve(folder, expanded.replaceAll("\\", path.sep));
}

export function isOnServer(location: string): boolean {
  return /^https?:\/\//i.test(location);
}
