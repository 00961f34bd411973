import { existsSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { ParseError } from "../../../shared/errors";
import { parseWheelName } from "../../../shared/packaging/filename";
import { parseRequirement, type Requirement } from "../../../shared/packaging/requirement";
import { resolveUrl } from "../index/http";
import { fileAt } from "../index/simple-api";

/** Two letters at least, so that `C:\wheels` is a path. */
const SCHEME = /^[a-z][a-z0-9+.-]+:/i;

/** A URL, or a path as a file: URL. A relative path starts at `folder`, or else at the working folder as in pip. */
export function toUrl(location: string, folder: string): string {
  if (!SCHEME.test(location)) {
    const beside = path.resolve(folder, location);
    return pathToFileURL(existsSync(beside) || !existsSync(location) ? beside : path.resolve(location)).href;
  }
  const url = resolveUrl(location);
  // The address is not repeated: in one that cannot be parsed, a password cannot be told from the rest.
  if (!url) throw new ParseError("the URL is not valid");
  if (!/^(?:https?|file):$/.test(url.protocol))
    throw new ParseError(`${url.protocol} URLs are not supported; use http, https or a path`);
  return url.href;
}

/** A requirement as pip takes it: by PEP 508, or just the path or URL of a wheel. */
export function parseUserRequirement(text: string, folder: string): Requirement {
  const [, location, extras = "", marker = ""] =
    /^([^@]+?\.whl|\w+:\/\/\S+?\.whl(?:[?#]\S*)?)(\[.*?\])?(\s*;.*)?$/.exec(text) ?? [];
  if (location) {
    const url = toUrl(location, folder);
    const { name } = parseWheelName(fileAt(new URL(url)).filename);
    return parseRequirement(`${name}${extras} @ ${url} ${marker}`);
  }
  if (/^(?:[./\\]|[a-z]:[/\\]|[\w+]+:\/\/)|^[^@]+\.(?:tar\.gz|zip)$/i.test(text)) throw onlyWheels();
  const requirement = parseRequirement(text);
  if (!requirement.url) return requirement;
  if (/^(?:git|hg|svn|bzr)\+/.test(requirement.url)) throw onlyWheels();
  const url = toUrl(requirement.url, folder);
  const { filename } = fileAt(new URL(url));
  if (!filename.endsWith(".whl")) throw onlyWheels();
  if (parseWheelName(filename).name !== requirement.name)
    throw new ParseError(`${filename} is not a wheel of ${requirement.name}`);
  return { ...requirement, url };
}

export function onlyWheels(): ParseError {
  return new ParseError(
    "Unknot installs only wheels, not folders, source archives or repositories; build one with `pip wheel`",
  );
}
