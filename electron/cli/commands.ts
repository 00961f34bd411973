import { Argument, Command, CommanderError, Option } from "commander";
import { version } from "../../package.json";
import { BuildFailed, isCancellation } from "../../shared/errors";
import { describeError } from "../engine/system";
import {
  addEnvironmentOptions,
  addFlags,
  addLockOptions,
  addSolveOptions,
  INPUT_FLAGS,
  RULE_FLAGS,
  TARGET_FLAGS,
} from "./options";
import { EXIT, note } from "./terminal";
import { collect, collectNames, parseAge, parseCount, parseDepth, parseName, parsePort, parseSeconds } from "./values";

const program = new Command("unknot")
  .description("Explore Python dependencies, untangle conflicts, and install the result.")
  .version(version)
  .showSuggestionAfterError()
  .configureOutput({ outputError: (text) => note(text.trimEnd()) })
  .exitOverride();

const formatOption = (...choices: string[]): Option =>
  new Option("--format <format>", "what to print").choices(choices).default(choices[0]);

/** `asked` is what a question is about. It comes before the requirements. */
function solveCommand(name: string, formats = ["text", "json"], asked?: Argument): Command {
  const command = addSolveOptions(addFlags(program.command(name), INPUT_FLAGS, TARGET_FLAGS));
  if (asked) command.addArgument(asked);
  return command.argument("[requirements...]").addOption(formatOption(...formats));
}

const interfaceCommand = (command: Command): Command =>
  addFlags(command, INPUT_FLAGS, TARGET_FLAGS)
    .argument("[path]", "a project's folder, a manifest, a lock, a requirements file, or an environment")
    .option("--trust", "let projects use your variables, logins and repositories without asking");

/** A command's action. Its module is loaded only when it runs, which keeps start-up short. */
function lazily<Module>(load: () => Promise<Module>, name: keyof Module): (...args: unknown[]) => Promise<void> {
  return async (...args) => {
    // Commander gives the arguments and options that are declared beside the action, and has no types for them.
    const run = (await load())[name] as (...args: unknown[]) => Promise<number>;
    process.exitCode = await run(...args);
  };
}

interfaceCommand(program.command("open", { isDefault: true }))
  .description("open the window (the default command)")
  .action(lazily(() => import("./open"), "openCommand"));

interfaceCommand(program.command("serve"))
  .description("serve the same interface to a browser, on loopback")
  .option("--port <number>", "the port (default: any free one)", parsePort)
  .option("--no-open", "print the address without opening a browser")
  .action(lazily(() => import("./serve"), "serveCommand"));

solveCommand("resolve", ["requirements", "json", "pylock"])
  .description("choose a version of every package, or explain why there is none")
  .option("-o, --output <file>", "write the result to a file, keeping the versions in it where they fit")
  .option("--generate-hashes", "give each file's hash")
  .option("--keep-refs", "give a repository's branch or tag as it was asked for, and not its commit id")
  .option("--emit-index-url", "give the options that lead pip to the same indexes")
  .option("--fix <number>", "write that fix into your files, and resolve with it", parseCount)
  .option("--verify", "read the packages' code, for evidence on each fix and rule")
  .option("--no-verify", "let --fix write a rule without reading first")
  .option("--trace", "add the solver's steps to the JSON")
  .action(lazily(() => import("./resolve"), "resolveCommand"));

solveCommand("verify")
  .description("read the code of a resolution, or of the environment at --python, for imports that will fail")
  .option("--fix <number>", "write that fix into your files, and read again", parseCount)
  .option("--run", "also import each package, or run the command after --, in a throw-away environment; no sandbox")
  .option("--time-limit <seconds>", "for each import (default: 30), or for the command (default: 1800)", parseSeconds)
  .action(lazily(() => import("./verify"), "verifyCommand"));

const changeCommand = (name: string, venvText?: string): Command =>
  addEnvironmentOptions(program.command(name), venvText)
    .option("--dry-run", "print the plan and change nothing")
    .addOption(formatOption("text", "json"));

addSolveOptions(
  addFlags(changeCommand("install", "the virtual environment, created by --python if missing"), INPUT_FLAGS),
)
  .description("resolve for an environment and install into it")
  .argument("[requirements...]")
  .option("--exact", "remove what is not asked for")
  .option("--force-reinstall", "install everything again, at the same versions where they fit")
  .option("-I, --ignore-installed", "resolve as if nothing were installed")
  .option("--break-dependents", "go ahead though installed packages will break")
  .option("--compile", "compile bytecode")
  .option("--no-compile", "do not (the default)")
  .action(lazily(() => import("./install"), "installCommand"));

changeCommand("uninstall")
  .description("remove packages from an environment")
  .argument("[names...]", "the packages", collectNames)
  .option("-r, --requirement <file>", "the packages that this file names", collect)
  .option("--orphans", "also remove what only they needed")
  .option("-y, --yes", "ask no questions")
  .action(lazily(() => import("./install"), "uninstallCommand"));

changeCommand("undo")
  .description("take back the latest install or uninstall")
  .argument("[change]", "go back to before the change of this number in the history", parseCount)
  .action(lazily(() => import("./install"), "undoCommand"));

addEnvironmentOptions(program.command("history"))
  .description("list the changes that can be undone")
  .option("--clear", "forget them, and free the disk space")
  .addOption(formatOption("text", "json"))
  .action(lazily(() => import("./environment"), "historyCommand"));

addFlags(addEnvironmentOptions(program.command("check")), RULE_FLAGS)
  .description("find what is broken in an environment, as pip check does")
  .option("--files", "also compare every file with its package's RECORD")
  .option("--allow-accepted", "succeed if all that is unmet was overruled on purpose")
  .addOption(formatOption("text", "json"))
  .action(lazily(() => import("./environment"), "checkCommand"));

addEnvironmentOptions(program.command("freeze"))
  .description("print an environment as requirements")
  .option("--all", "include pip, and before Python 3.12 setuptools and wheel")
  .option("-l, --local", "leave out the system's and the user's packages")
  .option("--exclude-editable", "leave out editable installs")
  .addOption(formatOption("requirements", "json"))
  .action(lazily(() => import("./environment"), "freezeCommand"));

solveCommand("tree", ["text", "json", "json-tree", "mermaid", "dot"])
  .description("show the dependency tree of a resolution, or of the environment at --python")
  .option("--reverse", "show under each package those that need it")
  .option("-p, --packages <names>", "start from these, with commas between; * and ? are wildcards")
  .option("-d, --depth <number>", "how many levels to show below the first", parseDepth)
  .option("--exclude <names>", "leave these out, written as for --packages")
  .option("--exclude-dependencies", "and what only they need")
  .option("--fold", "show a package's branches only the first time (default: on a terminal)")
  .option("--no-fold", "repeat them")
  .option("--size", "give each package's size, and the total")
  .option("--license", "give each package's licence")
  .addOption(new Option("--json", "pipdeptree's spelling of --format json").implies({ format: "json" }))
  .addOption(new Option("--json-tree", "and of --format json-tree").implies({ format: "json-tree" }))
  .addOption(new Option("--mermaid", "and of --format mermaid").implies({ format: "mermaid" }))
  .action(lazily(() => import("./tree"), "treeCommand"));

solveCommand("report", ["html", "json"])
  .description(
    "write an overview and a browsable graph of a resolution, or of the environment at --python, as one file",
  )
  .option("-o, --output <file>", "write it to a file")
  .option("--verify", "also read the packages' code, for imports that will fail")
  .action(lazily(() => import("./report"), "reportCommand"));

solveCommand("why", ["text", "json"], new Argument("<name>", "the package").argParser(parseName))
  .description("show the paths by which a package is pulled in")
  .option("--limit <number>", "the most paths to list", parseCount, 10)
  .action(lazily(() => import("./questions"), "whyCommand"));

solveCommand("why-not", ["text", "json"], new Argument("<requirement>", "such as 'numpy>=2'"))
  .description("show what forbids a version, or what would have to move")
  .action(lazily(() => import("./questions"), "whyNotCommand"));

solveCommand(
  "impact",
  ["text", "json", "markdown"],
  new Argument("<requirement>", "such as streamlit or 'pillow==11.2.1'"),
)
  .description("show what adding a package, or a version of it, adds, downgrades and breaks")
  .action(lazily(() => import("./questions"), "impactCommand"));

solveCommand("outdated")
  .description("list each package below its newest release, and who holds it there")
  .action(lazily(() => import("./questions"), "outdatedCommand"));

solveCommand("advisories", ["text", "json", "markdown"])
  .description("list the security advisories of a resolution, a lock, a bundle, or the environment at --python")
  .action(lazily(() => import("./advisories"), "advisoriesCommand"));

addLockOptions(addFlags(program.command("upgrade"), INPUT_FLAGS, TARGET_FLAGS))
  .description("plan the fewest moves that take a lock, or the environment at --python, to your goals")
  .argument("[packages...]", "take these to their newest release that fits; each may have a range, as in 'django>=5'")
  .option("--secure", "leave as few packages with an advisory as can be")
  .option("--to-python <version>", "make every package run on this Python, with a wheel if it had one")
  .option("--all", "take everything to its newest release")
  .option("--min-age <age>", "leave out releases younger than this, such as 7d", parseAge)
  .option("--allow-downgrades", "let packages go back where that reaches a goal")
  .option("--search-time <seconds>", "how long to look for a smaller plan (default: 60)", parseSeconds)
  .option("--fix <number>", "plan with that fix; --write then writes it too", parseCount)
  .option("--no-verify", "do not read the packages' code for evidence on the fixes")
  .option("--write", "update the lock, or give its own tool's command")
  .addOption(formatOption("text", "json", "markdown"))
  .action(lazily(() => import("./upgrade"), "upgradeCommand"));

solveCommand("rules")
  .description("show what each rule overrules, and whether it is still needed")
  .option("--to-uv", "move the project's rules into [tool.uv], where uv sees them")
  .action(lazily(() => import("./questions"), "rulesCommand"));

const matrixCommand = (name: string): Command =>
  solveCommand(name)
    .option("--target <name>", "only this one of the project's targets", collect)
    .option("--pin <requirement>", "take these versions, in place of those in your requirements", collect)
    .option("--drop <name>", "leave this package out", collect)
    .option("--build-here <name>", "build this package, or :all:, where it has no wheel", collect);

matrixCommand("matrix")
  .description("show what resolves, what differs and what has no wheel, for every target and flavour")
  .action(lazily(() => import("./bundle"), "matrixCommand"));

matrixCommand("bundle")
  .description("make a wheelhouse, or a portable Python with everything installed")
  .addOption(new Option("--kind <kind>", "(default: portable if there is a base)").choices(["wheelhouse", "portable"]))
  .option("-o, --output <path>", "a folder, a .zip or a .tar.gz")
  .option("--base <location>", "the Python of a portable bundle: a folder, an archive, or URL#sha256=HASH")
  .option("--repack", "write your rules into the wheels that they overrule")
  .option("--bundle-name <name>", "for the papers, and the top folder of an archive")
  .option("--bundle-version <version>", "likewise")
  .option("--dry-run", "print the plan and write nothing")
  .action(lazily(() => import("./bundle"), "bundleCommand"));

program
  .command("diff")
  .description("write the changelog from one lock, bundle, SBOM or environment to another")
  .argument("<before>")
  .argument("<after>")
  .addOption(formatOption("markdown", "json"))
  .option("-o, --output <file>", "write it to a file")
  .option("--python-version <version>", "read a lock of several targets for this Python")
  .option("--python-platform <platform>", "and for this platform")
  .option("--advisories <location>", "a copy of OSV's advisories for PyPI, by path or URL")
  .option("--cache-dir <dir>", "the cache whose advisories are used")
  .action(lazily(() => import("./inventory"), "diffCommand"));

addEnvironmentOptions(program.command("sbom"))
  .description("describe what is installed, and where it came from, as CycloneDX")
  .addOption(formatOption("json"))
  .option("-o, --output <file>", "write it to a file")
  .action(lazily(() => import("./inventory"), "sbomCommand"));

addEnvironmentOptions(program.command("audit"))
  .description("report what is missing, extra, different or modified in an environment")
  .requiredOption("--against <path>", "a bundle, a lock or an SBOM")
  .addOption(formatOption("text", "json"))
  .action(lazily(() => import("./inventory"), "auditCommand"));

program
  .command("cache")
  .description("show where the cache is and how large, or empty it")
  .addArgument(new Argument("[action]").choices(["info", "dir", "clean"]).default("info"))
  .option("--cache-dir <dir>", "this cache, and not the usual one")
  .addOption(formatOption("text", "json"))
  .action(lazily(() => import("./cache"), "cacheCommand"));

// A reader such as `head` may leave early.
process.stdout.on("error", () => {});

program.parseAsync().catch((error: unknown) => {
  if (error instanceof BuildFailed && error.log) note(error.log.replace(/^/gm, "  | "));
  if (!(error instanceof CommanderError))
    note(isCancellation(error) ? "Cancelled." : describeError(error).replace(/^/gm, "error: "));
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? EXIT.success : EXIT.failure;
});
