import { type Command, InvalidArgumentError, Option } from "commander";
import { UnknotError } from "../../shared/errors";
import { isValidName, normalizeName } from "../../shared/packaging/name";
import { type Preferences, UPGRADE_STRATEGIES } from "../engine/resolve/preferences";
import type { Launch } from "../worker/launch";

export interface InputOptions {
  requirement?: string[];
  constraint?: string[];
  editable?: string[];
  relax?: string[];
  override?: string[];
  rules?: string[];
  project?: string;
  indexUrl?: string;
  extraIndexUrl?: string[];
  findLinks?: string[];
  /** False with --no-index. */
  index: boolean;
  pre?: boolean;
  /** False with --no-deps. */
  deps: boolean;
  ignoreRequiresPython?: boolean;
  excludeNewer?: string;
  cacheDir?: string;
  offline?: boolean;
  python?: string;
  pythonVersion?: string;
  pythonPlatform?: string;
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function addInputOptions(command: Command): Command {
  return command
    .option("-r, --requirement <file>", "read requirements from a file", collect)
    .option("-c, --constraint <file>", "limit versions without adding packages", collect)
    .option("-e, --editable <path>", "not supported: Unknot installs only wheels", collect)
    .option("--relax <file>", "use these versions, whatever packages declare", collect)
    .option("--override <file>", "replace every requirement on these projects", collect)
    .option("--rules <file>", "read [[rule]] tables from a TOML file", collect)
    .option("--project <path>", "an unknot.toml, or its folder")
    .option("-i, --index-url <url>", "the package index (default: PyPI)")
    .option("--extra-index-url <url>", "another index to search", collect)
    .option("-f, --find-links <location>", "a folder or page of wheels", collect)
    .option("--no-index", "use only --find-links")
    .option("--pre", "treat pre-releases like final releases")
    .option("--no-deps", "leave out all dependencies")
    .option("--ignore-requires-python", "disregard every package's Requires-Python")
    .option("--exclude-newer <date>", "leave out files uploaded after this day or time")
    .option("--cache-dir <dir>", "where to keep pages, metadata and wheels")
    .option("--offline", "use only the cache");
}

export function addTargetOptions(command: Command): Command {
  return command
    .option("--python <path>", "resolve for this interpreter or environment")
    .option("--python-version <version>", "resolve for this version: 3.12, 3.12.4, 3.13t")
    .option("--python-platform <platform>", "linux, windows, macos, or a wheel's platform tag");
}

/** The options of the commands that solve in the terminal. */
export interface SolveFlags extends InputOptions {
  lock?: string;
  upgrade?: boolean;
  upgradePackage?: string[];
  upgradeStrategy?: Preferences["strategy"];
  fixTime?: number;
}

export function addSolveOptions(command: Command): Command {
  return command
    .option("--lock <file>", "keep the versions of an earlier result where they fit")
    .option("-U, --upgrade", "upgrade your own requirements, and what they need upgraded")
    .option("-P, --upgrade-package <name>", "upgrade this package", (name, earlier?: string[]) =>
      collect(parseName(name), earlier),
    )
    .addOption(new Option("--upgrade-strategy <strategy>", "how much to upgrade").choices(UPGRADE_STRATEGIES))
    .option("--fix-time <seconds>", "how long to look for fixes; 0 for not at all (default: 20)", parseSeconds);
}

export function parseName(text: string): string {
  if (!isValidName(text)) throw new InvalidArgumentError("It must be a project's name, with no version.");
  return normalizeName(text);
}

function parseSeconds(text: string): number {
  if (!/^\d+(?:\.\d+)?$/.test(text)) throw new InvalidArgumentError("It must be a number of seconds.");
  return Number(text);
}

export function parseCount(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError("It must be a number from 1 to 9999.");
  return Number(text);
}

export function parseDepth(text: string): number {
  if (!/^\d{1,4}$/.test(text)) throw new InvalidArgumentError("It must be a number from 0 to 9999.");
  return Number(text);
}

export function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError("It must be a number up to 65535.");
  return Number(text);
}

export function toLaunch(options: InputOptions, requirements: string[] = [], path?: string): Launch {
  if (options.editable) throw new UnknotError("-e: Unknot installs only wheels, and cannot make an editable install");
  if (path !== undefined && options.project !== undefined)
    throw new UnknotError("give either a path or --project, not both");
  const { pythonVersion: python, pythonPlatform: platform } = options;
  return {
    path: path ?? options.project,
    python: options.python,
    cacheDir: options.cacheDir,
    offline: options.offline,
    flags: {
      requirements,
      "requirement-files": options.requirement,
      "constraint-files": options.constraint,
      "relax-files": options.relax,
      "override-files": options.override,
      "rule-files": options.rules,
      pre: options.pre,
      "no-deps": !options.deps || undefined,
      "ignore-requires-python": options.ignoreRequiresPython,
      "exclude-newer": options.excludeNewer,
      target: { ...(python !== undefined && { python }), ...(platform !== undefined && { platform }) },
      index: {
        url: options.indexUrl,
        "extra-urls": options.extraIndexUrl,
        "find-links": options.findLinks,
        "no-index": !options.index || undefined,
      },
    },
  };
}
