// A PEP 517 front end: an isolated environment, and the hooks that are called in it.
import { mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import * as z from "zod";
import { getOrCreate } from "../../../shared/collections";
import { BuildFailed, ParseError } from "../../../shared/errors";
import { activating, createVenv, type Interpreter } from "../environments";
import { isInside, runProgram } from "../system";
import hooks from "./hooks.py?raw";
import type { BuildSystem } from "./source-tree";

export interface BuildJob {
  /** For messages. */
  label: string;
  /** The project's folder. */
  folder: string;
  /** An empty folder for the environment and the results. */
  work: string;
  buildSystem: BuildSystem;
  interpreter: Interpreter;
  /** Without it, the hooks run in the interpreter's own environment. */
  isolated: boolean;
  editable?: boolean;
  settings: readonly string[];
  /** Makes an environment hold these requirements. */
  provide(requirements: string[], environment: Interpreter): Promise<void>;
  signal: AbortSignal;
}

/** A key that is given twice has a list. */
function configSettings(pairs: readonly string[]): Record<string, unknown> | null {
  const values = new Map<string, string[]>();
  for (const pair of pairs) getOrCreate(values, pair.replace(/=.*/s, ""), () => []).push(pair.replace(/^[^=]*=/, ""));
  return pairs.length
    ? Object.fromEntries([...values].map(([key, all]) => [key, all.length > 1 ? all : all[0]]))
    : null;
}

export class Backend {
  private log = "";
  private readonly kind: "wheel" | "editable";
  private readonly output: string;

  private constructor(
    private readonly job: BuildJob,
    private readonly environment: Interpreter,
  ) {
    this.kind = job.editable ? "editable" : "wheel";
    this.output = path.join(job.work, "out");
  }

  /** Makes the environment, and fills it with what the project and then its back end ask for. */
  static async prepare(job: BuildJob): Promise<Backend> {
    const { work, interpreter, isolated, buildSystem, provide } = job;
    await mkdir(path.join(work, "out"));
    await mkdir(path.join(work, "hook"));
    await writeFile(path.join(work, "hook", "hooks.py"), hooks);
    if (!isolated) return new Backend(job, interpreter);
    if (!interpreter.hasVenv)
      throw new BuildFailed(
        `${job.label} could not be built: ${interpreter.executable} has no venv module to isolate the build with. Install what the build needs (${buildSystem.requires.join(", ") || "nothing"}), and add --no-build-isolation`,
        "",
      );
    const backend = new Backend(job, await createVenv(interpreter, path.join(work, "env")));
    await provide(buildSystem.requires, backend.environment);
    const more = await backend.call(`get_requires_for_build_${backend.kind}`, z.array(z.string()));
    if (more?.length) await provide([...buildSystem.requires, ...more], backend.environment);
    return backend;
  }

  /** Undefined if the back end can tell only by building. */
  async metadata(): Promise<string | undefined> {
    const distInfo = await this.call(`prepare_metadata_for_build_${this.kind}`, z.string(), this.output);
    return distInfo === null ? undefined : readFile(path.join(this.output, distInfo, "METADATA"), "utf8");
  }

  /** The path of the new wheel. */
  async wheel(): Promise<string> {
    const filename = await this.call(`build_${this.kind}`, z.string(), this.output);
    if (filename !== null) return path.resolve(this.output, filename);
    const lack = this.job.editable
      ? "cannot make an editable install (PEP 660); install it without -e"
      : "has no build_wheel hook";
    throw this.failure(`its back end, ${this.job.buildSystem.backend}, ${lack}`);
  }

  private async call<T>(hook: string, answer: z.ZodType<T>, ...first: string[]): Promise<T | null> {
    const { folder, work, buildSystem, settings, isolated, signal } = this.job;
    const backendPath = buildSystem.backendPath.map((each) => path.resolve(folder, each));
    if (backendPath.some((each) => path.relative(folder, each) !== "" && !isInside(folder, each)))
      throw new ParseError("its backend-path leads outside the project");
    const request = {
      hook,
      backend: buildSystem.backend,
      backendPath,
      arguments: [...first, configSettings(settings)],
    };
    await writeFile(path.join(work, "request.json"), JSON.stringify(request));
    const { executable } = this.environment;
    const env = {
      ...activating(this.environment),
      ...(isolated && { PYTHONPATH: undefined, PYTHONHOME: undefined, PYTHONNOUSERSITE: "1" }),
    };
    const { succeeded, log } = await runProgram(executable, [path.join(work, "hook", "hooks.py"), work], {
      cwd: folder,
      env,
      signal,
      ownGroup: true,
    });
    this.log += log;
    const answered = succeeded ? await readFile(path.join(work, "answer.json"), "utf8").catch(() => "{}") : "{}";
    const { data, success } = answer.nullable().safeParse(JSON.parse(answered));
    if (!success) throw this.failure(`${buildSystem.backend} failed in ${hook}`);
    return data;
  }

  private failure(cause: string): BuildFailed {
    return new BuildFailed(`${this.job.label} could not be built: ${cause}`, this.log);
  }
}
