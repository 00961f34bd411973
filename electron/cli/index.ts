#!/usr/bin/env node
import { Command, CommanderError, Option } from "commander";
import { version } from "../../package.json";
import { BuildFailed, isCancellation } from "../../shared/errors";
import { describeError } from "../engine/system/files";
import {
  addInputOptions,
  addSolveOptions,
  addTargetOptions,
  type InputOptions,
  parseCount,
  parseDepth,
  parseName,
  parsePort,
} from "./options";
import { EXIT, note } from "./terminal";

const program = new Command("unknot")
  .description("Explore Python dependencies, untangle conflicts, and install the result.")
  .version(version)
  .showSuggestionAfterError()
  .configureOutput({ outputError: (text) => note(text.trimEnd()) })
  .exitOverride();

const formatOption = (...choices: string[]): Option =>
  new Option("--format <format>", "what to print").choices(choices).default(choices[0]);

const solveCommand = (name: string): Command =>
  addSolveOptions(addTargetOptions(addInputOptions(program.command(name))));

// Each command is loaded only when it runs, which keeps start-up short.
addTargetOptions(addInputOptions(program.command("open", { isDefault: true })))
  .description("open the window (the default command)")
  .argument(
    "[path]",
    "a project, a requirements file, a pyproject.toml or pylock.toml, a folder that holds one, or an environment",
  )
  .action(async (path: string | undefined, options: InputOptions) => {
    process.exitCode = await (await import("./open")).openCommand(path, options);
  });

addTargetOptions(addInputOptions(program.command("serve")))
  .description("serve the same interface to a browser, on loopback")
  .argument(
    "[path]",
    "a project, a requirements file, a pyproject.toml or pylock.toml, a folder that holds one, or an environment",
  )
  .option("--port <number>", "the port (default: any free one)", parsePort)
  .option("--no-open", "print the address without opening a browser")
  .action(async (path: string | undefined, options) => {
    process.exitCode = await (await import("./serve")).serveCommand(path, options);
  });

solveCommand("resolve")
  .description("choose a version of every package, or explain why there is none")
  .argument("[requirements...]")
  .addOption(formatOption("requirements", "json", "pylock"))
  .option("-o, --output <file>", "write the result to a file, keeping the versions in it where they fit")
  .option("--generate-hashes", "give each file's hash")
  .option("--keep-refs", "give a repository's branch or tag as it was asked for, and not its commit id")
  .option("--emit-index-url", "give the options that lead pip to the same indexes")
  .option("--fix <number>", "write that fix into your files, and resolve with it", parseCount)
  .option("--trace", "add the solver's steps to the JSON")
  .action(async (requirements: string[], options) => {
    process.exitCode = await (await import("./resolve")).resolveCommand(requirements, options);
  });

addSolveOptions(addInputOptions(program.command("install")))
  .description("resolve for an environment and install into it")
  .argument("[requirements...]")
  .option("--venv <dir>", "the virtual environment, created if missing")
  .option("--python <path>", "the interpreter or environment; with --venv, the Python that creates it")
  .option("--dry-run", "print the plan and change nothing")
  .addOption(formatOption("text", "json"))
  .action(async (requirements: string[], options) => {
    process.exitCode = await (await import("./install")).installCommand(requirements, options);
  });

solveCommand("tree")
  .description("show the dependency tree of a resolution, or of the environment at --python")
  .argument("[requirements...]")
  .option("--reverse", "show under each package those that need it")
  .option("-p, --packages <names>", "start from these, with commas between; * and ? are wildcards")
  .option("-d, --depth <number>", "how many levels to show below the first", parseDepth)
  .addOption(formatOption("text", "json", "json-tree"))
  .addOption(new Option("--json", "pipdeptree's spelling of --format json").implies({ format: "json" }))
  .addOption(new Option("--json-tree", "and of --format json-tree").implies({ format: "json-tree" }))
  .action(async (requirements: string[], options) => {
    process.exitCode = await (await import("./tree")).treeCommand(requirements, options);
  });

solveCommand("why")
  .description("show the paths by which a package is pulled in")
  .argument("<name>", "the package", parseName)
  .argument("[requirements...]")
  .option("--limit <number>", "the most paths to list", parseCount, 10)
  .addOption(formatOption("text", "json"))
  .action(async (name: string, requirements: string[], options) => {
    process.exitCode = await (await import("./questions")).whyCommand(name, requirements, options);
  });

solveCommand("why-not")
  .description("show what forbids a version, or what would have to move")
  .argument("<requirement>", "such as 'numpy>=2'")
  .argument("[requirements...]")
  .addOption(formatOption("text", "json"))
  .action(async (asked: string, requirements: string[], options) => {
    process.exitCode = await (await import("./questions")).whatIfCommand("why-not", asked, requirements, options);
  });

solveCommand("impact")
  .description("show what adding a package, or a version of it, adds, downgrades and breaks")
  .argument("<requirement>", "such as streamlit or 'pillow==11.2.1'")
  .argument("[requirements...]")
  .addOption(formatOption("text", "json", "markdown"))
  .action(async (asked: string, requirements: string[], options) => {
    process.exitCode = await (await import("./questions")).whatIfCommand("impact", asked, requirements, options);
  });

solveCommand("outdated")
  .description("list each package below its newest release, and who holds it there")
  .argument("[requirements...]")
  .addOption(formatOption("text", "json"))
  .action(async (requirements: string[], options) => {
    process.exitCode = await (await import("./questions")).outdatedCommand(requirements, options);
  });

solveCommand("rules")
  .description("show what each rule overrules, and whether it is still needed")
  .argument("[requirements...]")
  .addOption(formatOption("text", "json"))
  .action(async (requirements: string[], options) => {
    process.exitCode = await (await import("./questions")).rulesCommand(requirements, options);
  });

// A reader such as `head` may leave early.
process.stdout.on("error", () => {});

program.parseAsync().catch((error: unknown) => {
  if (error instanceof BuildFailed && error.log) note(error.log.replace(/^/gm, "  | "));
  if (!(error instanceof CommanderError))
    note(isCancellation(error) ? "Cancelled." : describeError(error).replace(/^/gm, "error: "));
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? EXIT.success : EXIT.failure;
});
