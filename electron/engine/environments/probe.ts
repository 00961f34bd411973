// Asks a Python about itself. Its start-up code may add to where it looks, so that runs too, unless it is in the way.
import { existsSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as z from "zod";
import { UnknotError } from "../../../shared/errors";
import { MARKER_VARIABLES } from "../../../shared/packaging";
import { attempt, causeOf, errorCode, isSamePlace, located, type Outcome, runProgram } from "../system";
import { withoutImportSite } from "./path-file";
import probe from "./probe.py?raw";
import quietStart from "./quiet-start.py?raw";

const schemeSchema = z.object({
  purelib: z.string(),
  platlib: z.string(),
  scripts: z.string(),
  data: z.string(),
  include: z.string(),
});

/** The folders of one of sysconfig's install schemes. */
export type SchemePaths = z.infer<typeof schemeSchema>;

const factsSchema = z.object({
  executable: z.string(),
  prefix: z.string(),
  isVirtual: z.boolean(),
  paths: schemeSchema.extend({ stdlib: z.string() }),
  /** Null if it does not see the user's site-packages. */
  userPaths: schemeSchema.nullable(),
  /** Its distributor's message, which may be empty, if PEP 668 marks it. */
  externallyManaged: z.string().nullable(),
  /** Where it imports from, in order. */
  searchPath: z.array(z.string()),
  /** The ._pth file that gives its whole search path, as in Windows's embeddable package. */
  pathFile: z.object({ path: z.string(), reachesSitePackages: z.boolean(), importsSite: z.boolean() }).nullable(),
  /** The files with start-up code that were passed over. */
  skippedStartup: z.array(z.string()),
  hasVenv: z.boolean(),
  /** Where a Linux distribution keeps the pip wheel that CPython otherwise bundles. */
  wheelFolder: z.string().nullable(),
  platform: z.string(),
  is64Bit: z.boolean(),
  extensionSuffix: z.string(),
  freeThreaded: z.boolean(),
  debug: z.boolean(),
  glibcMinor: z.number().nullable(),
  muslMinor: z.number().nullable(),
  macos: z.tuple([z.number(), z.number()]).nullable(),
  markers: z.record(z.enum(MARKER_VARIABLES), z.string()),
});

/** What a real Python says of itself. */
export type Interpreter = z.infer<typeof factsSchema> & {
  /** Why it had to be asked without its start-up code, if it had. */
  startupFault?: string;
};

const TIME_LIMIT_MS = 60_000;
/** After this, its start-up code is taken to hang, as soon as it has answered without it. */
const PATIENCE_MS = 5000;

/** Runs Python isolated from PYTHON* variables, the working folder and the terminal, writing no bytecode. */
export function runPython(
  executable: string,
  words: string[],
  signal = AbortSignal.timeout(TIME_LIMIT_MS),
): Promise<Outcome> {
  return runProgram(executable, ["-I", "-B", ...words], { signal, ownGroup: true }).catch((error: unknown) => {
    if (signal.aborted) return { succeeded: false, stdout: "", log: "it did not finish in time" };
    if (errorCode(error) !== "ENOENT" || existsSync(located(executable))) throw notPython(executable, causeOf(error));
    const local = existsSync(executable) ? `; for the one in this folder, write .${path.sep}${executable}` : "";
    throw new UnknotError(
      `${executable}: ${local ? "" : "no such file or folder, and "}no such command on PATH${local}`,
    );
  });
}

export function lastWords({ log }: Outcome): string {
  return (
    log
      .slice(-2000)
      .trim()
      .split(/[\r\n]+/)
      .at(-1)
      ?.slice(0, 300) || "it ended without a message"
  );
}

function notPython(executable: string, cause: string): UnknotError {
  return new UnknotError(`${executable} did not run as Python 3.6 or later: ${cause}`);
}

type Answer = Outcome & { facts?: Interpreter };

async function ask(executable: string, words: string[], signal?: AbortSignal): Promise<Answer> {
  const outcome = await runPython(executable, words, signal);
  const [, json = ""] = /^unknot-facts (.*)/m.exec(outcome.stdout) ?? [];
  return { ...outcome, facts: attempt(() => factsSchema.parse(JSON.parse(json))) };
}

/** With none of its start-up code. */
async function askQuietly(executable: string): Promise<Answer> {
  const words = ["-S", "-c", quietStart + probe];
  const original = located(executable);
  const answer = await withoutImportSite(original, (standIn, home) => ask(standIn, [...words, original, home]));
  return answer?.facts ? answer : ask(executable, words);
}

export async function inspect(executable: string): Promise<Interpreter> {
  const giveUp = new AbortController();
  const asked = ask(executable, ["-c", probe], giveUp.signal);
  try {
    const early = await Promise.race([asked, sleep(PATIENCE_MS, undefined, { ref: false })]);
    if (early?.facts && !isAstray(executable, early.facts)) return early.facts;
    const quiet = await askQuietly(executable);
    giveUp.abort();
    // On a slow machine, it has answered in the meantime.
    const usual = await asked;
    if (usual.facts && (!quiet.facts || isSamePlace(usual.facts.prefix, quiet.facts.prefix))) return usual.facts;
    if (!quiet.facts)
      throw quiet.succeeded
        ? new UnknotError(`${executable} is not a Python interpreter`)
        : notPython(executable, lastWords(quiet));
    return { ...quiet.facts, startupFault: usual.facts ? "it changes sys.prefix" : lastWords(usual) };
  } finally {
    giveUp.abort();
  }
}

/** Whether the Python of a virtual environment claims to be somewhere else. */
function isAstray(executable: string, { prefix }: Interpreter): boolean {
  const folder = path.resolve(located(executable), "../..");
  return existsSync(path.join(folder, "pyvenv.cfg")) && !isSamePlace(folder, prefix);
}
