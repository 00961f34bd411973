// Finds the Python among the files of a base, and lays them out as the bundle will have them.
import path from "node:path";
import { ParseError } from "../../../../shared/errors";
import { bytesOf, type Member, type Members, membersBelow, textOf } from "../../archive";
import { type InstalledPackage, toInstalled } from "../../environments";
import { attempt } from "../../system";
import { STORE_NAME } from "../../transaction";
import { glibcMinorOf, microVersionOf, platformsOf } from "./binaries";

/** Its paths are within the bundle, with forward slashes. */
export interface BaseFacts {
  /** Such as 3.12.4 or 3.13.1t. */
  python: string;
  platforms: string[];
  /** The glibc 2.N that it needs. 0 if it needs none. */
  glibcMinor: number;
  isWindows: boolean;
  root: string;
  executable: string;
  site: string;
  scripts: string;
  include: string;
  packages: InstalledPackage[];
}

export interface BaseTree {
  facts: BaseFacts;
  members: Members;
  /** Where the root is in the base. */
  folder: string;
}

const EXECUTABLE = /^(|.*\/)(python\.exe|bin\/python3(?:\.\d+t?)?)$/;
const MAX_LINKS = 8;

/** Bytecode, which names the machine that made it, PEP 668's marker, which would block pip, and Unknot's store. */
function isLeftOut(name: string): boolean {
  return name
    .split("/")
    .some((part) => part === "__pycache__" || part === "EXTERNALLY-MANAGED" || part.startsWith(STORE_NAME));
}

export async function readBaseTree(all: Members): Promise<BaseTree> {
  const depthOf = (folder = ""): number => folder.split("/").length;
  const matches = [...all.keys()].map((name) => EXECUTABLE.exec(name)).filter((match) => match !== null);
  const [found] = matches.sort((a, b) => depthOf(a[1]) - depthOf(b[1]));
  const [, prefix = "", executable] = found ?? [];
  if (!executable) throw new ParseError("it holds neither python.exe nor bin/python3");
  const folder = prefix.slice(0, -1);
  const own = membersBelow(all, folder);
  // WinPython has scripts and launchers beside its Python, which look for it under its own name.
  const parent = folder.includes("/") ? path.posix.dirname(folder) : "";
  const around = membersBelow(all, parent);
  const isWinPython = around.has("scripts/env.bat") && /^[\w.-]+$/.test(path.posix.basename(folder));
  const root = isWinPython ? path.posix.basename(folder) : "python";
  const members: Members = new Map(
    (isWinPython
      ? [...around]
      : [...own].map(([name, member]): [string, Member] => [`${root}/${name}`, member])
    ).filter(([name]) => !isLeftOut(name)),
  );

  const program = await bytesOf(followed(own, executable));
  const platforms = (program && attempt(() => platformsOf(program))) ?? [];
  if (platforms.length === 0)
    throw new ParseError(`its ${executable} is not a program for a platform that Unknot knows`);
  const isWindows = executable === "python.exe";
  const { python, ...folders } = await (isWindows ? windowsLayout(own) : posixLayout(own));
  const glibcMinor = platforms[0]?.endsWith("-gnu") ? await glibcNeededBy(own, executable) : 0;
  const within = (name: string): string => `${root}/${name}`;
  const site = within(folders.site);
  const places = {
    site,
    scripts: within(folders.scripts),
    include: within(folders.include),
    executable: within(executable),
  };
  return {
    members,
    folder,
    facts: { python, platforms, glibcMinor, isWindows, root, ...places, packages: await packagesIn(members, site) },
  };
}

/** The program may be a mere stub for the library. */
async function glibcNeededBy(own: Members, executable: string): Promise<number> {
  const libraries = [...own].flatMap(([name, member]) => (/^lib(?:64)?\/libpython3[^/]*\.so/.test(name) ? member : []));
  let minor = 0;
  for (const member of [followed(own, executable), ...libraries])
    if (member?.kind === "file") minor = Math.max(minor, await glibcMinorOf(member.read()));
  return minor;
}

type Layout = Pick<BaseFacts, "python" | "site" | "scripts" | "include">;

async function windowsLayout(own: Members): Promise<Layout> {
  const names = [...own.keys()];
  const library = names.find((name) => /^python3\d+t?\.dll$/i.test(name));
  const [, minor, threading] = /(?:3)(\d+)(t?)/.exec(library ?? "") ?? [];
  if (!library) throw new ParseError("it has no python3XY.dll beside python.exe");
  const bytes = await bytesOf(own.get(library));
  // Windows ignores case, and an archive with both Include and include would not.
  const spelt = (folder: string): string =>
    names.find((name) => `${name}/`.toLowerCase().startsWith(`${folder.toLowerCase()}/`))?.slice(0, folder.length) ??
    folder;
  return {
    python: `3.${minor}.${(bytes && microVersionOf(bytes)) ?? 0}${threading}`,
    site: `${spelt("Lib")}/site-packages`,
    scripts: spelt("Scripts"),
    include: spelt("Include"),
  };
}

async function posixLayout(own: Members): Promise<Layout> {
  const names = [...own.keys()];
  const [, stdlib, minor, threading] =
    names.map((name) => /^lib\/(python3\.(\d+)(t?))\/os\.pyc?$/.exec(name)).find(Boolean) ?? [];
  if (!stdlib) throw new ParseError("it has no standard library in lib/python3.X");
  const header = names.find((name) => name.startsWith(`include/${stdlib}`) && name.endsWith("/patchlevel.h"));
  const micro = /PY_MICRO_VERSION\s+(\d+)/.exec((await textOf(own.get(header ?? ""))) ?? "")?.[1] ?? 0;
  const include = header ? path.posix.dirname(header) : `include/${stdlib}`;
  return { python: `3.${minor}.${micro}${threading}`, site: `lib/${stdlib}/site-packages`, scripts: "bin", include };
}

function followed(members: Members, name: string, links = 0): Member | undefined {
  const member = members.get(name);
  if (member?.kind !== "link" || links === MAX_LINKS) return member;
  // An absolute one can only be meant for a neighbour.
  const target = member.target.startsWith("/") ? path.posix.basename(member.target) : member.target;
  return followed(members, path.posix.join(path.posix.dirname(name), target), links + 1);
}

async function packagesIn(members: Members, site: string): Promise<InstalledPackage[]> {
  const packages: InstalledPackage[] = [];
  for (const [name, member] of membersBelow(members, site)) {
    const info = /^([^/]+\.(?:dist|egg)-info)\/(?:METADATA|PKG-INFO)$/.exec(name)?.[1];
    if (info) packages.push(toInstalled((await textOf(member)) ?? "", `${site}/${info}`, site));
  }
  return packages;
}
