// Runs the user's command with an environment active, and again without the rules if it fails.
import { existsSync, readFileSync, statSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import path from "node:path";
import { UnknotError } from "../../../../shared/errors";
import type { CommandTrial } from "../../../../shared/model";
import type { CallOptions } from "../../../../shared/protocol/api";
import { activating } from "../../environments";
import { attempt, conceal, located } from "../../system";
import { type Ending, runGuarded } from "./guarded";
import type { Run } from "./imports";
import { shown } from "./shown";
import type { Site } from "./site";
import type { Baseline } from "./try-imports";

export interface Command {
  words: readonly string[];
  cwd: string;
}

const MAX_OUTPUT = 20_000;

/**
 * The environment's program of that name, or else one on PATH. Undefined if there is none.
 * A Python program from elsewhere, such as a pytest of the user's, would run with its own packages and show nothing.
 */
function programIn({ interpreter }: Site, { words: [name = ""], cwd }: Command): string | undefined {
  if (/^python3?(?:\.exe)?$/i.test(name)) return interpreter.executable;
  if (/[/\\]/.test(name)) return existsSync(path.resolve(cwd, name)) ? path.resolve(cwd, name) : undefined;
  const own = located(name, process.platform, { PATH: interpreter.paths.scripts });
  if (existsSync(own)) return own;
  const other = located(name);
  return existsSync(other) && !isPythonProgram(other) ? other : undefined;
}

/** By its name, its first line, or the Scripts folder that Windows has them in. pyenv's shims stand for such programs. */
function isPythonProgram(file: string): boolean {
  if (/(?:\bScripts|pyenv.*shims)[/\\][^/\\]+$|[/\\](?:python|pypy)[\d.]*t?(?:\.exe)?$/.test(file)) return true;
  const isSmall = (attempt(() => statSync(file).size) ?? Infinity) < 2 ** 16;
  const text = isSmall ? attempt(() => readFileSync(file, "latin1")) : undefined;
  return /^#!(?!.*\benv\b).*python|^#!\/bin\/sh\n'''exec'/.test(text ?? "");
}

async function runIn(site: Site, program: string, command: Command, run: Run): Promise<Ending & { output: string }> {
  const temporary = await mkdtemp(path.join(run.scratch.folder, "t"));
  const env = { TMPDIR: temporary, TEMP: temporary, TMP: temporary, PYTHONDONTWRITEBYTECODE: "1", NO_COLOR: "1" };
  let output = "";
  const ending = await runGuarded(run.scratch, [program, ...command.words.slice(1)], {
    ...run,
    cwd: command.cwd,
    env: { ...activating(site.interpreter), ...env, PYTHONHOME: undefined },
    onOutput(text) {
      output = (output + text).slice(-2 * MAX_OUTPUT);
      return false;
    },
  });
  // It is cut last, so that no half of a secret is left.
  return { ...ending, output: shown(output, site).slice(-MAX_OUTPUT) };
}

export async function tryCommand(
  site: Site,
  command: Command,
  baseline: Baseline,
  run: Run & CallOptions,
): Promise<CommandTrial> {
  const words = command.words.map(conceal);
  const announce = (how: string): void =>
    run.onProgress?.({ phase: "source", current: `Running ${words.join(" ")}${how}` });
  const program = programIn(site, command);
  if (!program)
    throw new UnknotError(
      `${words[0]} is no program of the environment that is tried. If a package provides it, add that to the requirements`,
    );
  announce("");
  const { code, timedOut, output } = await runIn(site, program, command, run);
  const common = { words, exitCode: code !== null && code >= 0 ? code : null, output };
  if (code === 0) return { ...common, verdict: "passes", why: "It passes." };
  if (timedOut)
    return {
      ...common,
      verdict: "fails",
      timedOut,
      why: `It did not end within ${run.limitSeconds} s, and was stopped.`,
    };

  const before = await baseline();
  const same = before && programIn(before, command);
  if (same) announce(" without the rules");
  const earlier = before && same ? await runIn(before, same, command, run) : undefined;
  if (!earlier || earlier.timedOut)
    return { ...common, verdict: "fails", why: "It fails, and there is no run without the rules to compare it with." };
  return earlier.code === 0
    ? { ...common, verdict: "breaks", why: "It fails, and it passes without the rules." }
    : { ...common, verdict: "fails-anyway", why: "It fails without the rules too." };
}
