// The Python that a portable bundle starts from. It is read and never run, so it may be for any system.
import { realpath } from "node:fs/promises";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { UnknotError, withVerdict } from "../../../../shared/errors";
import { displayUrl } from "../../../../shared/model";
import { describedTarget, type Platform, parsePlatform, type Target } from "../../../../shared/packaging";
import type { TargetChoice } from "../../../../shared/protocol/schemas";
import { withMembers } from "../../archive";
import type { Interpreter } from "../../environments";
import { fileAt, type IndexClient } from "../../index";
import { type Placed, toUrl } from "../../projects";
import { blamedOn, expandVariables, publicUrl, statOf } from "../../system";
import { type BaseFacts, type BaseTree, readBaseTree } from "./base-tree";

export interface Base extends BaseFacts {
  /** The folder or archive on this machine. */
  location: string;
  /** As the user named it. */
  shown: string;
  url?: string;
  sha256?: string;
}

export function withBaseTree<T>(
  { location, shown }: Pick<Base, "location" | "shown">,
  signal: AbortSignal | undefined,
  use: (tree: BaseTree) => Promise<T>,
): Promise<T> {
  return withVerdict(
    `${shown} cannot be the base`,
    withMembers(location, { signal }, async (members) => use(await readBaseTree(members))),
  );
}

export async function fetchBase(
  { value, folder, origin }: Placed,
  client: IndexClient,
  signal: AbortSignal,
): Promise<Base> {
  try {
    const [, written = "", fragment = ""] = /^(.*?)(#sha\d+=\w*)?$/s.exec(expandVariables(value.trim())) ?? [];
    const file = fileAt(new URL(client.http.credentials.take(toUrl(written, { folder })) + fragment));
    const isLocal = file.url.startsWith("file:");
    const shown = displayUrl(publicUrl(file.url));
    if (!isLocal && !/^#sha(?:256|384|512)=\w/.test(fragment))
      throw new UnknotError(`the base ${shown} needs its hash, as in URL#sha256=…`);
    const stats = isLocal ? await statOf(fileURLToPath(file.url)) : null;
    if (stats === undefined) throw new UnknotError(`there is no file or folder ${shown} to be the base`);
    const { path: location, sha256 } = stats?.isDirectory()
      ? { path: await requireOwnFolder(fileURLToPath(file.url)), sha256: undefined }
      : await client.wheels.fetch(file, signal);
    const place = { location, shown, sha256, url: isLocal ? undefined : publicUrl(file.url) };
    return { ...(await withBaseTree(place, signal, async ({ facts }) => facts)), ...place };
  } catch (error) {
    throw blamedOn(origin.line === undefined ? undefined : origin, error);
  }
}

async function requireOwnFolder(folder: string): Promise<string> {
  const real = await realpath(folder);
  if (await statOf(path.join(real, "pyvenv.cfg")))
    throw new UnknotError(
      `${folder} cannot be the base: it is a virtual environment, which needs another Python to run`,
    );
  if (["/", "/usr", "/usr/local"].includes(real))
    throw new UnknotError(`${folder} cannot be the base: it is the system's, and holds much more than Python`);
  return folder;
}

export function describeBase({ python, platforms }: BaseFacts): string {
  return `Python ${python} for ${platforms.map((name) => parsePlatform(name).label).join(" and ")}`;
}

/** A system that runs the base has the glibc that it needs, so wheels may need as much, unless the name says less. */
function platformOn({ glibcMinor }: BaseFacts, name: string): Platform {
  const platform = parsePlatform(name);
  const glibc = glibcOf(platform);
  if (glibc === undefined || glibc >= glibcMinor || /manylinux/i.test(name)) return platform;
  return parsePlatform(`manylinux_2_${glibcMinor}_${platform.markers.platform_machine}`);
}

/** The N of glibc 2.N. */
export function glibcOf({ tags }: Platform): number | undefined {
  const [minor] = tags.flatMap((tag) => /^manylinux_2_(\d+)_/.exec(tag)?.[1] ?? []);
  return minor === undefined ? undefined : Number(minor);
}

/** The base tells the exact version, and whatever the choice leaves open. `builder` builds, if it is of that version. */
export function targetOn(base: Base, choice: TargetChoice, builder?: Interpreter): Target {
  const platform = platformOn(base, choice.platform ?? base.platforms[0] ?? "");
  const asked = describedTarget(choice.python ?? base.python, platform);
  const target = describedTarget(base.python, platform);
  const isExact = choice.python?.split(".").length === 3;
  const isSameVersion = isExact ? asked.label === target.label : asked.tags[0] === target.tags[0];
  if (!isSameVersion || !base.platforms.some((name) => parsePlatform(name).label === platform.label))
    throw new UnknotError(`the target is ${asked.label}, and the base ${base.shown} is ${describeBase(base)}`);
  const canBuild = builder?.markers.python_version === target.markers.python_version;
  return { ...target, executable: canBuild ? builder?.executable : undefined };
}
