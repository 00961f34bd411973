#!/usr/bin/env node
import { Command, CommanderError, Option } from "commander";
import { version } from "../../package.json";
import { isCancellation } from "../../shared/errors";
import { describeError } from "../engine/system/files";
import { addInputOptions, addTargetOptions, type InputOptions, parsePort } from "./options";
import { EXIT, note } from "./terminal";

const program = new Command("unknot")
  .description("Explore Python dependencies, untangle conflicts, and install the result.")
  .version(version)
  .showSuggestionAfterError()
  .configureOutput({ outputError: (text) => note(text.trimEnd()) })
  .exitOverride();

const formatOption = (...choices: string[]): Option =>
  new Option("--format <format>", "what to print").choices(choices).default(choices[0]);

// Each command is loaded only when it runs, which keeps start-up short.
addTargetOptions(addInputOptions(program.command("open", { isDefault: true })))
  .description("open the window (the default command)")
  .argument("[path]", "a project, a requirements file, or a folder that holds one")
  .action(async (path: string | undefined, options: InputOptions) => {
    process.exitCode = await (await import("./open")).openCommand(path, options);
  });

addTargetOptions(addInputOptions(program.command("serve")))
  .description("serve the same interface to a browser, on loopback")
  .argument("[path]", "a project, a requirements file, or a folder that holds one")
  .option("--port <number>", "the port (default: any free one)", parsePort)
  .option("--no-open", "print the address without opening a browser")
  .action(async (path: string | undefined, options) => {
    process.exitCode = await (await import("./serve")).serveCommand(path, options);
  });

addTargetOptions(addInputOptions(program.command("resolve")))
  .description("choose a version of every package, or explain why there is none")
  .argument("[requirements...]")
  .addOption(formatOption("requirements", "json", "pylock"))
  .option("-o, --output <file>", "write the result to a file")
  .action(async (requirements: string[], options) => {
    process.exitCode = await (await import("./resolve")).resolveCommand(requirements, options);
  });

addInputOptions(program.command("install"))
  .description("resolve for an environment and install into it")
  .argument("[requirements...]")
  .option("--venv <dir>", "the virtual environment, created if missing")
  .option("--python <path>", "the interpreter or environment; with --venv, the Python that creates it")
  .option("--dry-run", "print the plan and change nothing")
  .addOption(formatOption("text", "json"))
  .action(async (requirements: string[], options) => {
    process.exitCode = await (await import("./install")).installCommand(requirements, options);
  });

// A reader such as `head` may leave early.
process.stdout.on("error", () => {});

program.parseAsync().catch((error: unknown) => {
  if (!(error instanceof CommanderError))
    note(isCancellation(error) ? "Cancelled." : describeError(error).replace(/^/gm, "error: "));
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? EXIT.success : EXIT.failure;
});
