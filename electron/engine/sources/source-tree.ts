// What a source tree says of itself without any of its code being run.
import path from "node:path";
import { ParseError, tryParse, UnknotError } from "../../../shared/errors";
import { LIMITS } from "../../../shared/limits";
import {
  formatMarker,
  formatRequirement,
  parseHeaders,
  parseMetadata,
  parseRequirement,
} from "../../../shared/packaging";
import { decode, ifExists, parseTomlFile, readWithin, statOf } from "../system";
import { type Buildable, buildableSchema, hasStaticDependencies } from "./buildable";

export interface BuildSystem {
  requires: string[];
  backend: string;
  backendPath: string[];
}

export interface TreeFacts {
  buildSystem: BuildSystem;
  /** Core metadata, if a build could not come out otherwise. */
  metadata?: string;
}

/** PEP 517's reading of a project that names no back end. */
const LEGACY = { requires: ["setuptools>=40.8.0"], backend: "setuptools.build_meta:__legacy__" };

/** PKG-INFO counts only in an archive: in a working folder it may be left over from an earlier build. */
export async function readTree(
  folder: string,
  { isArchive, editable }: { isArchive: boolean; editable?: boolean },
): Promise<TreeFacts> {
  const read = (name: string): Promise<Buffer> => readWithin(path.join(folder, name), LIMITS.metadataBytes);
  const bytes = await ifExists(read("pyproject.toml"));
  if (!bytes && !(await statOf(path.join(folder, "setup.py"))))
    throw new ParseError("it has no pyproject.toml or setup.py");
  const text = bytes ? decode(bytes, "pyproject.toml").text : "";
  const { project, "build-system": system } = parsePyproject(text);
  const buildSystem = {
    requires: system?.requires ?? LEGACY.requires,
    backend: system?.["build-backend"] ?? LEGACY.backend,
    backendPath: system?.["backend-path"] ?? [],
  };
  const pkgInfo = (isArchive && (await ifExists(read("PKG-INFO").then(String)))) || "";
  if (isReliable(pkgInfo)) return { buildSystem, metadata: pkgInfo.replace(/\r?\n\r?\n.*/s, "\n") };
  // These settings of Hatch and PDM add a dependency to an editable wheel.
  const gainsDependency = editable && /dev-mode-exact|editable-backend/.test(text);
  // And these of setuptools add to the version.
  const gainsSuffix = /^(?:tag[_-]build[ \t]*[=:][ \t]*\S|tag[_-]date[ \t]*[=:][ \t]*(?:1|true|yes|on))/im.test(
    (await ifExists(read("setup.cfg").then(String))) ?? "",
  );
  const isStatic = project && !gainsDependency && !gainsSuffix && hasStaticDependencies(project, text);
  return {
    buildSystem,
    metadata: isStatic ? metadataOf(project, parseHeaders(pkgInfo).get("version")?.[0]) : undefined,
  };
}

function parsePyproject(text: string): Buildable {
  try {
    return parseTomlFile(text, "pyproject.toml").checked(buildableSchema);
  } catch (error) {
    throw error instanceof UnknotError ? new ParseError(error.message) : error;
  }
}

/** PEP 643: from version 2.2 on, a field that is not marked Dynamic is the same in every wheel. */
function isReliable(pkgInfo: string): boolean {
  const fields = parseHeaders(pkgInfo);
  const [major = 0, minor = 0] = fields.get("metadata-version")?.[0]?.split(".").map(Number) ?? [];
  const isDynamic = fields
    .get("dynamic")
    ?.some((field) => /^(?:requires-dist|requires-python|provides-extra|version)$/i.test(field));
  return (
    (major > 2 || (major === 2 && minor >= 2)) && !isDynamic && tryParse(() => parseMetadata(pkgInfo)) !== undefined
  );
}

/** Undefined if anything in it is in a back end's own dialect. */
function metadataOf(
  project: NonNullable<Buildable["project"]>,
  archivedVersion: string | undefined,
): string | undefined {
  const { name, version = archivedVersion, description, license, dependencies = [] } = project;
  if (!name || !version || project.dynamic?.includes("requires-python")) return undefined;
  const optional = Object.entries(project["optional-dependencies"] ?? {});
  const declare = (text: string, extra?: string): string => {
    const { marker, ...requirement } = parseRequirement(text.trim());
    if (requirement.url?.includes("{")) throw new ParseError("the URL has a placeholder");
    const conditions = [marker && `(${formatMarker(marker)})`, extra && `extra == "${extra}"`].filter(Boolean);
    return `Requires-Dist: ${[formatRequirement(requirement), conditions.join(" and ") || []].flat().join(" ; ")}`;
  };
  return tryParse(() => {
    const text = [
      `Name: ${name}`,
      `Version: ${version}`,
      `Summary: ${description ?? ""}`,
      `License: ${typeof license === "string" ? license : ""}`,
      `Requires-Python: ${project["requires-python"] ?? ""}`,
      ...dependencies.map((each) => declare(each)),
      ...optional.flatMap(([extra, all]) => [`Provides-Extra: ${extra}`, ...all.map((each) => declare(each, extra))]),
    ]
      .map((line) => line.replace(/\s/g, " "))
      .join("\n");
    return parseMetadata(text) && text;
  });
}
