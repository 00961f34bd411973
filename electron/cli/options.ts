import { type Command, InvalidArgumentError, Option } from "commander";
import { UnknotError } from "../../shared/errors";
import type { EnvironmentChoice, TargetChoice } from "../../shared/protocol/schemas";
import { listOf } from "../../shared/text";
import { KEYRING_PROVIDERS, type Launch, type ProjectData, UPGRADE_STRATEGIES } from "../engine/operations";
import { collect, collectExtras, collectNames, collectTie, parseSeconds } from "./values";

/** The flags that stand for a key of unknot.toml are here too, under the names that `addFlags` gives them. */
export interface InputOptions {
  editable?: string[];
  flavour?: string[];
  project?: string;
  isolated?: boolean;
  trust?: boolean;
  timeout?: number;
  /** False with --no-cache-dir. */
  cacheDir?: string | false;
  advisories?: string;
  offline?: boolean;
  refresh?: boolean;
  refreshPackage?: string[];
  python?: string;
}

type Key = keyof ProjectData | `index.${keyof NonNullable<ProjectData["index"]>}` | `target.${keyof TargetChoice}`;

/** `key` is that of unknot.toml which the flag stands for, if any. */
type Flag = [flags: string, description: string, key?: Key | null, parse?: (text: string, earlier: never) => unknown];

export function addFlags(command: Command, ...tables: Flag[][]): Command {
  for (const [flags, description, key, parse] of tables.flat()) {
    const option = Object.assign(new Option(flags, description), { parseArg: parse });
    // Commander takes any --no-x for the negation of --x, but the key no-index is simply true.
    if (key)
      Object.assign(option, { negate: option.negate && !key.includes("no-"), attributeName: () => `key:${key}` });
    command.addOption(option);
  }
  return command;
}

/** The keys of one table that flags have set. Without a table, those at the top. */
function keysOf(options: object, table = ""): object {
  const prefix = `key:${table && `${table}.`}`;
  const inTable = Object.entries(options).filter(
    ([name]) => name.startsWith(prefix) && !name.includes(".", prefix.length),
  );
  return Object.fromEntries(inTable.map(([name, value]) => [name.slice(prefix.length), value]));
}

export const RULE_FLAGS: Flag[] = [
  ["--relax <file>", "use these versions, whatever packages declare", "relax-files", collect],
  ["--override <file>", "replace every requirement on these projects", "override-files", collect],
  ["--rules <file>", "read [[rule]] tables from a TOML file", "rule-files", collect],
  ["--project <path>", "a project's folder, its manifest or its unknot.toml"],
];

export const INPUT_FLAGS: Flag[] = [
  ...RULE_FLAGS,
  [
    "-r, --requirement <file>",
    "a requirements file, a manifest such as pyproject.toml, or a lock, by path or URL",
    "requirement-files",
    collect,
  ],
  ["-c, --constraint <file>", "limit versions without adding packages", "constraint-files", collect],
  ["-e, --editable <location>", "a project's folder or repository, installed in place", null, collect],
  ["--extra <name>", "an extra of the manifest or lock", "extras", collectExtras],
  ["--all-extras", "all of its extras", "all-extras"],
  ["--group <[path:]name>", "a dependency group", "groups", collect],
  ["--all-groups", "all of its dependency groups", "all-groups"],
  ["--no-default-groups", "leave out the groups that a folder's tool takes unasked", "no-default-groups"],
  ["--flavour <name>", "a flavour of the project", null, collect],
  ["-i, --index-url <url>", "the package index (default: pip's, or PyPI)", "index.url"],
  ["--extra-index-url <url>", "another index to search", "index.extra-urls", collect],
  ["-f, --find-links <location>", "a folder or page of wheels", "index.find-links", collect],
  ["--no-index", "use only --find-links", "index.no-index"],
  ["--index-for <name=url>", "take this package from this index only", "rule", collectTie],
  ["--trusted-host <host>", "do not check the certificate of this host or host:port", "index.trusted-hosts", collect],
  ["--cert <file>", "trust these certificate authorities too", "index.cert"],
  ["--client-cert <file>", "a PEM file with a client's key and certificate", "index.client-cert"],
  ["--proxy <url>", 'an HTTP proxy for every request, or "" for none', "index.proxy"],
  ["--no-proxy-env", "leave out the proxies of the variables and the system", "index.no-proxy-env"],
  [
    "--keyring-provider <name>",
    "subprocess (the default) asks keyring after a 401; disabled never does",
    "index.keyring-provider",
    parseKeyringProvider,
  ],
  ["--timeout <seconds>", "how long a connection may stay silent (default: 15)", null, parseSeconds],
  ["--isolated", "leave out pip's configuration files and PIP_* variables"],
  ["--only-binary <names>", "use only wheels of these, or of :all:", "only-binary", collect],
  ["--no-binary <names>", "build these, or :all:, from source", "no-binary", collect],
  ["--prefer-binary", "take an older wheel before a newer source", "prefer-binary"],
  ["--no-build", "never run a package's build code", "no-build"],
  ["--build-constraint <file>", "limit versions in the environments of builds", "build-constraint-files", collect],
  ["--no-build-isolation", "build in the target's own environment", "no-build-isolation"],
  ["-C, --config-settings <key=value>", "a setting for the build back ends", "config-settings", collect],
  ["--require-hashes", "refuse any package that has no --hash", "require-hashes"],
  ["--no-require-hashes", "check the hashes that are listed, and ask for no others", "require-hashes"],
  ["--pre", "treat pre-releases like final releases", "pre"],
  ["--no-deps", "leave out all dependencies", "no-deps"],
  ["--ignore-requires-python", "disregard every package's Requires-Python", "ignore-requires-python"],
  ["--exclude-newer <date>", "leave out files uploaded after this day or time", "exclude-newer"],
  ["--advisories <location>", "a copy of OSV's advisories for PyPI, by path or URL"],
  ["--cache-dir <dir>", "where to keep pages, metadata and wheels"],
  ["--offline", "use only the cache"],
  ["--refresh", "check every cached page with its index"],
  ["--refresh-package <names>", "check the cached pages of these, or of :all:", null, collect],
];

export const TARGET_FLAGS: Flag[] = [
  ["--python <path>", "resolve for this interpreter or environment"],
  ["--python-version <version>", "resolve for this version: 3.12, 3.12.4, 3.13t", "target.python"],
  ["--python-platform <platform>", "linux, windows, macos, or a wheel's platform tag", "target.platform"],
];

export function addEnvironmentOptions(command: Command, venvText = "the virtual environment"): Command {
  return command
    .option("--venv <dir>", venvText)
    .option("--python <path>", "the interpreter or environment (default: the active virtual environment)")
    .option("--user", "the user's site-packages of that Python")
    .option("-t, --target <dir>", "a plain folder of packages for that Python");
}

export function toChoice({ python, venv, user, target }: EnvironmentChoice): EnvironmentChoice {
  return { python, venv, user, target };
}

/** The options of the commands that solve in the terminal. */
export interface SolveFlags extends InputOptions {
  lock?: string;
  upgrade?: boolean;
  upgradePackage?: string[];
  upgradeStrategy?: (typeof UPGRADE_STRATEGIES)[number];
  fixTime?: number;
}

export function addLockOptions(command: Command): Command {
  return command
    .option("--no-cache-dir", "fetch and build everything afresh, and keep nothing")
    .option("--lock <file>", "keep the versions of a lock or an earlier result where they fit")
    .option("--fix-time <seconds>", "how long to look for fixes; 0 for not at all (default: 20)", parseSeconds);
}

export function addSolveOptions(command: Command): Command {
  return addLockOptions(command)
    .option("-U, --upgrade", "upgrade your own requirements, and what they need upgraded")
    .option("-P, --upgrade-package <name>", "upgrade this package", collectNames)
    .addOption(new Option("--upgrade-strategy <strategy>", "how much to upgrade").choices(UPGRADE_STRATEGIES));
}

export function toLaunch(options: SolveFlags, requirements: string[] = [], path?: string): Launch {
  if (path !== undefined && options.project !== undefined)
    throw new UnknotError("give either a path or --project, not both");
  const refresh = options.refresh ? [":all:"] : options.refreshPackage;
  if (refresh && options.offline) throw new UnknotError("nothing can be refreshed with --offline");
  return {
    path: path ?? options.project,
    python: options.python,
    lock: options.lock,
    upgrade: {
      strategy: options.upgradeStrategy ?? (options.upgrade ? "only-if-needed" : undefined),
      upgrade: options.upgradePackage,
    },
    advisories: options.advisories,
    cacheDir: options.cacheDir || undefined,
    offline: options.offline,
    refresh,
    isolated: options.isolated,
    trust: options.trust,
    flags: {
      requirements: [...requirements, ...(options.editable ?? []).map((location) => `-e ${location}`)],
      flavour: options.flavour?.at(-1),
      ...keysOf(options),
      target: keysOf(options, "target"),
      index: { ...keysOf(options, "index"), timeout: Math.min(options.timeout ?? 0, 86_400) || undefined },
    },
  };
}

function parseKeyringProvider(text: string): string {
  if (!KEYRING_PROVIDERS.some((each) => each === text))
    throw new InvalidArgumentError(`It must be ${listOf(KEYRING_PROVIDERS, "or")}.`);
  return text;
}
