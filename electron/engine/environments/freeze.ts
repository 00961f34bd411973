// An environment as requirements that would install the same again.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { type Frozen, type InstallOrigin, toWarning, type Warned, warned } from "../../../shared/model";
import { formatLocation, isValidName } from "../../../shared/packaging";
import { compareText, withoutSecrets } from "../../../shared/text";
import { attempt, isInside, mapConcurrently, realPlace, runProgram, statOf } from "../system";
import type { Environment } from "./environment";
import { type InstalledPackage, installerOf } from "./installed";
import { readOrigin } from "./origin";
import { readSitePackages } from "./site-packages";
import { duplicateWarnings, startupWarnings } from "./troubles";

export interface FreezeOptions {
  /** With the packaging tools, which pip leaves out too. */
  all?: boolean;
  /** Without what is only seen from the environment, such as the system's packages. */
  local?: boolean;
  excludeEditable?: boolean;
  signal?: AbortSignal;
}

export async function freeze(
  environment: Environment,
  options: FreezeOptions,
): Promise<{ packages: Frozen[] } & Warned> {
  const sitePackages = await readSitePackages(environment);
  const { visible, own } = sitePackages;
  const isOld = Number(environment.interpreter.markers.python_version.split(".")[1]) < 12;
  const tools = options.all ? [] : ["pip", ...(isOld ? ["setuptools", "wheel", "distribute"] : [])];
  const isLocal = options.local || environment.kind === "user";
  const packages = [...visible.values()]
    .filter((each) => !tools.includes(each.name) && (!isLocal || own.includes(each)))
    .sort((a, b) => compareText(displayNameOf(a).toLowerCase(), displayNameOf(b).toLowerCase()));
  const frozen = await mapConcurrently(packages, { concurrency: 16, signal: options.signal }, async (each, signal) => {
    const recorded = readOrigin(each);
    const origin = (recorded?.editable && (await checkedOut(recorded, environment, signal))) || recorded;
    return {
      name: each.name,
      version: each.version,
      requirement: lineFor(each, origin),
      installer: installerOf(each),
      origin,
    };
  });
  const unfit = frozen.filter(({ requirement }) => requirement === null);
  return {
    packages: frozen.filter(({ origin }) => !(options.excludeEditable && origin?.editable)),
    ...warned([
      ...startupWarnings(environment.interpreter),
      ...duplicateWarnings(sitePackages),
      ...unfit.map(({ name, version }) =>
        toWarning("installed-copy", `${name} ${version} is left out: no requirement can have that name or version`, {
          package: name,
        }),
      ),
    ]),
  };
}

function displayNameOf({ name, metadata }: InstalledPackage): string {
  return metadata?.displayName ?? name;
}

/** Null if what is installed has a name or a version that no requirement can hold. */
function lineFor(installed: InstalledPackage, origin?: InstallOrigin): string | null {
  const { version, metadata } = installed;
  const spelt = displayNameOf(installed);
  if (!isValidName(spelt) || !/^[\w.!+-]+$/.test(version)) return null;
  if (!origin || origin.kind === "index") return `${spelt}${metadata ? "==" : "==="}${version}`;
  const { kind, url, commit, subdirectory, sha256, editable } = origin;
  const vcs = kind === "archive" || kind === "directory" ? undefined : kind;
  const hashes: Record<string, string> = sha256 ? { sha256 } : {};
  const egg = vcs && editable ? spelt : undefined;
  const link = formatLocation({ vcs, url, revision: commit, subdirectory, hashes, egg });
  return editable ? `-e ${link}` : `${spelt} @ ${link}`;
}

/** Of a git checkout that an installer made in the environment: its commit today. pip keeps no other record of it. */
async function checkedOut(
  origin: InstallOrigin,
  environment: Environment,
  signal: AbortSignal,
): Promise<InstallOrigin | undefined> {
  const project = origin.folder ?? attempt(() => fileURLToPath(origin.url));
  const sources = path.join(environment.folders.data, "src");
  if (!project || !isInside(realPlace(sources), realPlace(project))) return undefined;
  const [top = "", ...below] = path.relative(realPlace(sources), realPlace(project)).split(path.sep);
  const folder = path.join(sources, top);
  if (!(await statOf(path.join(folder, ".git")))) return undefined;
  const git = async (...words: string[]): Promise<string | undefined> => {
    const outcome = await runProgram("git", ["-C", folder, ...words], { signal }).catch(() => undefined);
    return outcome?.succeeded ? outcome.stdout.trim() : undefined;
  };
  const commit = await git("rev-parse", "HEAD");
  if (origin.kind === "git") return commit ? { ...origin, commit } : undefined;
  const remote = (await git("config", "--get", "remote.origin.url"))?.replace(/^([\w.-]+@[\w.-]+):/, "ssh://$1/");
  if (!commit || !remote || !/^[a-z]+:\/\/\S+$/.test(remote)) return undefined;
  const subdirectory = below.join("/") || undefined;
  return { kind: "git", url: withoutSecrets(remote), commit, subdirectory, editable: true, folder };
}
