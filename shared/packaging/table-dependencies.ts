// Dependencies as Poetry and Pipenv write them, `name = "^1.2"` or `name = { … }`, put in the form of a requirement.
import { ParseError } from "../errors";
import { formatLocation, VCS_TYPES } from "./location";
import { MARKER_VARIABLES } from "./marker";
import { EITHER, formatSpecifier, parseSpecifier } from "./specifier";
import { parseVersion } from "./version";

export interface TableDependency {
  version?: string;
  extras?: string[];
  optional?: boolean;
  /** The keys that only one of the tools has. */
  [key: string]: unknown;
}

/** `locate` turns a path into what the requirement should have for it. */
export type ToRequirement = (name: string, dependency: TableDependency, locate?: (path: string) => string) => string;

export function asTable(dependency: string | TableDependency): TableDependency {
  return typeof dependency === "string" ? { version: dependency } : dependency;
}

const textOf = (value: unknown): string | undefined => (typeof value === "string" && value.trim()) || undefined;

/** The first version that a caret or a tilde leaves out. */
function capOf(sign: string, text: string): string {
  const { epoch, release } = parseVersion(text);
  const firstNonZero = release.slice(0, 3).findIndex((part) => part > 0);
  const kept = sign === "~" ? Math.min(release.length, 2) : firstNonZero + 1 || Math.min(release.length, 3);
  const parts = release.slice(0, kept).map((part, i) => BigInt(part) + BigInt(i === kept - 1));
  return `${epoch ? `${epoch}!` : ""}${parts.join(".")}`;
}

function toComparisons(clause: string): string[] {
  const [, sign = "", version = ""] = /^(\^|~=?|[<>!=]=?=?|<>)?v?(?![<>=])(.*)$/is.exec(clause) ?? [];
  if (/^[*x](?:\.[*x])*$/i.test(version) && !sign) return [];
  if (sign === "^" || sign === "~") return [`>=${version.replace(/\+.*/, "")}`, `<${capOf(sign, version)}`];
  return [`${{ "": "==", "=": "==", "<>": "!=" }[sign] ?? sign}${version}`];
}

/** Poetry's constraint as a specifier: `^1.2` is `>=1.2,<2`. */
export function fromPoetryConstraint(constraint: string): string {
  const branches = constraint.split(/\|\|?/).map((branch) => {
    const clauses = branch
      .replace(/([<>=!~^])\s+/g, "$1")
      .split(/[\s,]+/)
      .filter(Boolean);
    if (clauses.length === 0 && constraint.trim()) throw new ParseError(`"${constraint}" has an empty alternative`);
    return formatSpecifier(parseSpecifier(clauses.flatMap(toComparisons).join(","), "lenient"));
  });
  return branches.includes("") ? "" : branches.join(EITHER);
}

/** The same for versions of Python, where `3.11` means every release of it. */
export function fromPoetryPython(constraint: string): string {
  return fromPoetryConstraint(constraint).replace(/(==|!=)(\d+(?:\.\d+)?)(?=$|[, ])/g, "$1$2.*");
}

/** The way back. A range that a caret says is written with one, if `model` has one. */
export function toPoetryConstraint(specifier: string, model: string): string {
  const toBranch = (branch: string): string => {
    const floor = /^>=([^,]+),</.exec(branch)?.[1];
    const sign = ["^", "~"].find(
      (each) => floor && model.includes(each) && fromPoetryConstraint(each + floor) === branch,
    );
    return sign ? sign + floor : model.includes("==") ? branch : branch.replace(/^==(?=\d[^,]*$)/, "");
  };
  return specifier.split(EITHER).map(toBranch).join(EITHER) || "*";
}

function pythonMarker(constraint: string): string {
  const toClause = (comparison: string): string => {
    const [, sign = "", version = ""] = /^(\D+)(.*)$/.exec(comparison) ?? [];
    // To Poetry, 3.8.1 is above 3.8.
    const isExact = /^\d+\.\d+\.\d/.test(version) || sign === ">" || sign === "<=";
    return `${isExact ? "python_full_version" : "python_version"} ${sign} "${version.replace(/^(\d+\.\d+)\.\*$/, "$1")}"`;
  };
  const branches = fromPoetryPython(constraint).split(EITHER).filter(Boolean);
  return branches.map((branch) => branch.split(",").map(toClause).join(" and ")).join(" or ");
}

function platformMarker(constraint: string): string {
  const toClause = (name: string): string =>
    `sys_platform ${name.includes("!=") ? "!=" : "=="} "${name.replace(/[!=\s]/g, "")}"`;
  return constraint === "*"
    ? ""
    : constraint
        .split(/\|\|?/)
        .map((branch) => branch.split(",").map(toClause).join(" and "))
        .join(" or ");
}

function requirementText(
  name: string,
  { extras = [] }: TableDependency,
  versions: string,
  markers: (string | undefined)[],
): string {
  const parts = markers.flatMap((each) => each || []);
  const marker = parts.map((each) => (parts.length > 1 && / or /.test(each) ? `(${each})` : each)).join(" and ");
  return `${name}${extras.length ? `[${extras.join(",")}]` : ""}${versions}${marker && ` ; ${marker}`}`;
}

/** ` @ URL`, if the dependency names a repository, a file or a folder. */
function placeOf(dependency: TableDependency, locate = (path: string) => path): string | undefined {
  const field = (...keys: string[]): string | undefined => keys.map((key) => textOf(dependency[key])).find(Boolean);
  const vcs = VCS_TYPES.find((each) => field(each));
  const [path, subdirectory] = [field("path", "file"), field("subdirectory")];
  const url = vcs
    ? repositoryUrl(field(vcs) ?? "")
    : (field("url") ?? (path && (path.includes("://") ? path : locate(path))));
  if (!url) return undefined;
  return ` @ ${formatLocation({ vcs, url, revision: vcs && field("rev", "tag", "branch", "ref"), subdirectory, hashes: {} })}`;
}

/** Without `git+`, and with git's own `user@host:path` as a URL. */
export function repositoryUrl(written: string): string {
  return written.replace(/^(?:git|hg|svn|bzr)\+/, "").replace(/^([\w.-]+@[\w.-]+):\/?/, "ssh://$1/");
}

export const fromPoetry: ToRequirement = (name, dependency, locate) => {
  const [python, platform] = [textOf(dependency.python), textOf(dependency.platform)];
  const versions = placeOf(dependency, locate) ?? fromPoetryConstraint(dependency.version ?? "*");
  const markers = [textOf(dependency.markers), python && pythonMarker(python), platform && platformMarker(platform)];
  return requirementText(name, dependency, versions, markers);
};

export const fromPipfile: ToRequirement = (name, dependency, locate) => {
  const version = (dependency.version ?? "")
    .trim()
    .replace(/^(?:==)?\*$/, "")
    .replace(/^(?=\d)/, "==");
  const variables = MARKER_VARIABLES.map((each) => textOf(dependency[each]) && `${each} ${dependency[each]}`);
  return requirementText(name, dependency, placeOf(dependency, locate) ?? version, [
    textOf(dependency.markers),
    ...variables,
  ]);
};

/** The tables of a Pipfile that list no packages. */
export const PIPFILE_SETTINGS = ["source", "requires", "scripts", "pipfile", "pipenv"];
