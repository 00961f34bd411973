import { type Command, InvalidArgumentError, Option } from "commander";
import { UnknotError } from "../../shared/errors";
import type { Rule } from "../../shared/model/rule";
import { isValidName, normalizeName } from "../../shared/packaging/name";
import type { EnvironmentChoice } from "../../shared/protocol/schemas";
import { type Launch, UPGRADE_STRATEGIES } from "../engine/operations";

export interface InputOptions {
  requirement?: string[];
  constraint?: string[];
  buildConstraint?: string[];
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
  indexFor?: Rule[];
  trustedHost?: string[];
  cert?: string;
  clientCert?: string;
  proxy?: string;
  timeout?: number;
  isolated?: boolean;
  trust?: boolean;
  extra?: string[];
  allExtras?: boolean;
  group?: string[];
  flavour?: string[];
  onlyBinary?: string[];
  noBinary?: string[];
  preferBinary?: boolean;
  /** False with --no-build. */
  build: boolean;
  buildIsolation: boolean;
  configSettings?: string[];
  requireHashes?: boolean;
  pre?: boolean;
  /** False with --no-deps. */
  deps: boolean;
  ignoreRequiresPython?: boolean;
  excludeNewer?: string;
  /** False with --no-cache-dir. */
  cacheDir?: string | false;
  offline?: boolean;
  python?: string;
  pythonVersion?: string;
  pythonPlatform?: string;
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function collectTie(pair: string, earlier: Rule[] = []): Rule[] {
  const [, name = "", url] = /^([^=]*)=(.+)$/.exec(pair) ?? [];
  if (!isValidName(name)) throw new InvalidArgumentError("It must be NAME=URL.");
  return [...earlier, { kind: "index", package: name, url }];
}

export function addRuleOptions(command: Command): Command {
  return command
    .option("--relax <file>", "use these versions, whatever packages declare", collect)
    .option("--override <file>", "replace every requirement on these projects", collect)
    .option("--rules <file>", "read [[rule]] tables from a TOML file", collect)
    .option("--project <path>", "an unknot.toml, or its folder");
}

export function addInputOptions(command: Command): Command {
  // Its name starts with "no-", which commander would take for the negation of a flag.
  const noBinary = Object.assign(
    new Option("--no-binary <names>", "build these, or :all:, from source").argParser(collect),
    { negate: false, attributeName: () => "noBinary" },
  );
  return addRuleOptions(command)
    .option("-r, --requirement <file>", "a requirements file, pyproject.toml or pylock.toml, by path or URL", collect)
    .option("-c, --constraint <file>", "limit versions without adding packages", collect)
    .option("-e, --editable <location>", "a project's folder or repository, installed in place", collect)
    .option("--extra <name>", "an extra of the pyproject.toml or pylock.toml", collect)
    .option("--all-extras", "all of its extras")
    .option("--group <[path:]name>", "a dependency group", collect)
    .option("--flavour <name>", "a flavour of the project", collect)
    .option("-i, --index-url <url>", "the package index (default: pip's, or PyPI)")
    .option("--extra-index-url <url>", "another index to search", collect)
    .option("-f, --find-links <location>", "a folder or page of wheels", collect)
    .option("--no-index", "use only --find-links")
    .option("--index-for <name=url>", "take this package from this index only", collectTie)
    .option("--trusted-host <host>", "do not check the certificate of this host or host:port", collect)
    .option("--cert <file>", "trust these certificate authorities too")
    .option("--client-cert <file>", "a PEM file with a client's key and certificate")
    .option("--proxy <url>", "an HTTP proxy")
    .option("--timeout <seconds>", "how long a connection may stay silent (default: 15)", parseSeconds)
    .option("--isolated", "leave out pip's configuration files and PIP_* variables")
    .option("--only-binary <names>", "use only wheels of these, or of :all:", collect)
    .addOption(noBinary)
    .option("--prefer-binary", "take an older wheel before a newer source")
    .option("--no-build", "never run a package's build code")
    .option("--build-constraint <file>", "limit versions in the environments of builds", collect)
    .option("--no-build-isolation", "build in the target's own environment")
    .option("-C, --config-settings <key=value>", "a setting for the build back ends", collect)
    .option("--require-hashes", "refuse any package that has no --hash")
    .option("--no-require-hashes", "check the hashes that are listed, and ask for no others")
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

export function addSolveOptions(command: Command): Command {
  return command
    .option("--no-cache-dir", "fetch and build everything afresh, and keep nothing")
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

export function toLaunch(options: SolveFlags, requirements: string[] = [], path?: string): Launch {
  if (path !== undefined && options.project !== undefined)
    throw new UnknotError("give either a path or --project, not both");
  const { pythonVersion: python, pythonPlatform: platform } = options;
  return {
    path: path ?? options.project,
    python: options.python,
    lock: options.lock,
    upgrade: {
      strategy: options.upgradeStrategy ?? (options.upgrade ? "only-if-needed" : undefined),
      upgrade: options.upgradePackage,
    },
    cacheDir: options.cacheDir || undefined,
    offline: options.offline,
    isolated: options.isolated,
    trust: options.trust,
    flags: {
      requirements: [...requirements, ...(options.editable ?? []).map((location) => `-e ${location}`)],
      extras: options.extra?.flatMap((names) => names.split(",")),
      "all-extras": options.allExtras,
      groups: options.group,
      flavour: options.flavour?.at(-1),
      rule: options.indexFor,
      "only-binary": options.onlyBinary,
      "no-binary": options.noBinary,
      "prefer-binary": options.preferBinary,
      "no-build": !options.build || undefined,
      "no-build-isolation": !options.buildIsolation || undefined,
      "config-settings": options.configSettings,
      "require-hashes": options.requireHashes,
      "requirement-files": options.requirement,
      "constraint-files": options.constraint,
      "build-constraint-files": options.buildConstraint,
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
        "trusted-hosts": options.trustedHost,
        cert: options.cert,
        "client-cert": options.clientCert,
        proxy: options.proxy,
        timeout: Math.min(options.timeout ?? 0, 86_400) || undefined,
      },
    },
  };
}
