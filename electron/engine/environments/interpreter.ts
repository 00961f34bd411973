import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import path from "node:path";
import * as z from "zod";
import { UnknotError } from "../../../shared/errors";
import { MARKER_VARIABLES } from "../../../shared/packaging";
import { causeOf, errorCode, located, runProgram, statOf } from "../system";
import probe from "./probe.py?raw";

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
export type Interpreter = z.infer<typeof factsSchema>;

const TIME_LIMIT_MS = 60_000;

/** Runs Python isolated from PYTHON* variables and the working folder, writing no bytecode, and returns its output. */
export async function runPython(executable: string, words: string[], input = ""): Promise<string> {
  const signal = AbortSignal.timeout(TIME_LIMIT_MS);
  const failure = (cause: string): Error =>
    new UnknotError(`${executable} did not run as Python 3.6 or later: ${cause}`);
  const { succeeded, stdout, log } = await runProgram(executable, ["-I", "-B", ...words], { input, signal }).catch(
    (error: unknown) => {
      if (errorCode(error) !== "ENOENT" || existsSync(located(executable))) throw failure(causeOf(error));
      const local = existsSync(executable) ? `; for the one in this folder, write .${path.sep}${executable}` : "";
      throw new UnknotError(
        `${executable}: ${local ? "" : "no such file or folder, and "}no such command on PATH${local}`,
      );
    },
  );
  if (!succeeded) throw failure(log.trim().split("\n").at(-1) || "it failed without a message");
  return stdout;
}

async function inspect(executable: string): Promise<Interpreter> {
  // A .pth file or sitecustomize may print before the probe does.
  const lastLine = (await runPython(executable, ["-"], probe)).trim().split("\n").at(-1) ?? "";
  try {
    return factsSchema.parse(JSON.parse(lastLine));
  } catch {
    throw new UnknotError(`${executable} is not a Python interpreter`);
  }
}

/** The interpreter inside an environment's or installation's folder. */
export async function executableIn(folder: string): Promise<string | undefined> {
  // WinPython and portable bundles keep it in a folder named python, or python-3.11.5.amd64.
  const nested = (await readdir(folder).catch(() => [])).filter((name) => /^python(?:-\d.*)?$/i.test(name));
  const places = ["Scripts/python.exe", "python.exe", "bin/python3", "bin/python"];
  for (const relative of [...places, ...nested.flatMap((name) => [`${name}/python.exe`, `${name}/bin/python3`])]) {
    const candidate = path.join(folder, relative);
    if (await statOf(candidate)) return candidate;
  }
  return undefined;
}

/** Such a name means the command on PATH, as in a shell, whatever has that name in the working folder. */
export function isPythonCommand(location: string): boolean {
  return /^(?:py|graalpy|(?:pythonw?|pypy)(?:\d(?:\.\d+t?)?)?)(?:\.exe)?$/i.test(location);
}

/** From the path of an interpreter or an environment, or a command on PATH. */
export async function openInterpreter(location: string): Promise<Interpreter> {
  const stats = isPythonCommand(location) ? undefined : await statOf(location);
  if (!stats?.isDirectory()) return inspect(stats ? path.resolve(location) : location);
  const executable = await executableIn(path.resolve(location));
  if (!executable) throw new UnknotError(`${location} holds no Python interpreter`);
  return inspect(executable);
}

/** The active virtual environment's, or else the first that works on PATH. */
export async function defaultInterpreter(): Promise<Interpreter | undefined> {
  const commands = process.platform === "win32" ? ["python", "py"] : ["python3", "python"];
  const active = process.env.VIRTUAL_ENV;
  for (const candidate of active ? [path.resolve(active), ...commands] : commands) {
    const interpreter = await openInterpreter(candidate).catch(() => undefined);
    if (interpreter) return interpreter;
  }
  return undefined;
}
