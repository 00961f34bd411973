// What a source tree says of itself without any of its code being run.
import path from "node:path";
import { pathToFileURL } from "node:url";
import * as z from "zod";
import { ParseError, tryParse, UnknotError } from "../../../shared/errors";
import { LIMITS } from "../../../shared/limits";
import {
  asTable,
  EITHER,
  formatMarker,
  formatRequirement,
  fromPoetry,
  fromPoetryPython,
  normalizeName,
  parseHeaders,
  parseMetadata,
  parseRequirement,
} from "../../../shared/packaging";
import { attempt, decode, ifExists, parseTomlFile, readWithin, statOf } from "../system";
import { type Buildable, buildableSchema, hasStaticDependencies, poetrySchema } from "./buildable";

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

const POETRY_BACKEND = "poetry.core.masonry.api";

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
  const stated = isStatic
    ? project
    : buildSystem.backend === POETRY_BACKEND
      ? poetryProject(text, project, folder, isArchive)
      : undefined;
  return { buildSystem, metadata: stated && metadataOf(stated, parseHeaders(pkgInfo).get("version")?.[0]) };
}

function parsePyproject(text: string): Buildable {
  try {
    return parseTomlFile(text, "pyproject.toml").checked(buildableSchema);
  } catch (error) {
    throw error instanceof UnknotError ? new ParseError(error.message) : error;
  }
}

/** Poetry's own table as a [project]. Undefined if a plugin or a path in an archive could make the build say otherwise. */
function poetryProject(
  text: string,
  project: Buildable["project"],
  folder: string,
  isArchive: boolean,
): Buildable["project"] {
  const schema = z.object({ tool: z.object({ poetry: poetrySchema }) });
  const poetry = attempt(() => parseTomlFile(text, "pyproject.toml").checked(schema).tool.poetry);
  if (!poetry || /dynamic.versioning|version.plugin/.test(text) || project?.dependencies) return undefined;
  const { python = "*", ...dependencies } = poetry.dependencies ?? {};
  const all = Object.entries(dependencies).flatMap(([name, value]) =>
    [value].flat().map((each) => ({ name, table: asTable(each) })),
  );
  if (typeof python !== "string" || (isArchive && all.some(({ table }) => table.path))) return undefined;
  const locate = (relative: string): string => pathToFileURL(path.resolve(folder, relative)).href;
  const linesOf = (counts: (name: string, isOptional?: boolean) => boolean | undefined): string[] =>
    all.flatMap(({ name, table }) =>
      counts(normalizeName(name), table.optional) ? fromPoetry(name, table, locate) : [],
    );
  const inExtra = (names: string[]): string[] =>
    linesOf((name) => names.some((each) => normalizeName(each.replace(/\[.*/, "")) === name));
  return tryParse(() => ({
    name: poetry.name,
    version: poetry.version,
    description: poetry.description,
    "requires-python": fromPoetryPython(python),
    "optional-dependencies": Object.fromEntries(
      Object.entries(poetry.extras ?? {}).map(([extra, names]) => [extra, inExtra(names)]),
    ),
    ...project,
    dependencies: linesOf((_, isOptional) => !isOptional),
  }));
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
    const { marker, ...requirement } = parseRequirement(text.trim(), text.includes(EITHER) ? "lenient" : "strict");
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
