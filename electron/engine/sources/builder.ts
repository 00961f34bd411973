// Runs builds: whether one may run, with which Python, and where its log goes.
import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { BuildFailed, type BuildQuestion, BuildRefused } from "../../../shared/errors";
import { LINE_END, type Target } from "../../../shared/packaging";
import { defaultInterpreter, type Interpreter, openInterpreter } from "../environments";
import { conceal, withTemporaryFolder } from "../system";
import { Backend, type BuildJob } from "./backend";

/** The user's answer. Undefined if they have not been asked. */
export type MayBuild = (question: BuildQuestion) => boolean | undefined;

export interface BuilderOptions {
  target: Target;
  noBuild?: boolean;
  noIsolation?: boolean;
  /** The build constraints, as written. */
  constraints: string[];
  mayBuild: MayBuild;
  /** The builds that are waiting for this one's result, outermost first. */
  waiting: readonly string[];
  /** Resolves and installs what a build needs. `waiting` ends with that build. */
  provide(requirements: string[], environment: Interpreter, waiting: string[]): Promise<void>;
  logFolder: string;
  announce(sentence: string): void;
  signal: AbortSignal;
}

const LOG_LINES_SHOWN = 200;

/** The latest build of each folder. Builds write into the project's folder, so two of one project take turns. */
const turns = new Map<string, Promise<unknown>>();

export class Builder {
  private found?: Promise<Interpreter | undefined>;

  constructor(private readonly options: BuilderOptions) {}

  /** The target's own or, for one that is only described, the nearest that this machine has. */
  async interpreter(source: string): Promise<Interpreter> {
    const { executable, markers } = this.options.target;
    this.found ??= executable
      ? openInterpreter(executable)
      : defaultInterpreter().then((usual) =>
          usual?.markers.python_version === markers.python_version
            ? usual
            : openInterpreter(`python${markers.python_version}`).catch(() => usual),
        );
    const interpreter = await this.found;
    if (!interpreter) throw new BuildRefused(`${source} has to be built, and no Python was found to build it with`);
    return interpreter;
  }

  /** All beside the source itself that a build's result depends on. */
  async fingerprint(source: string): Promise<unknown[]> {
    const { markers, platform, extensionSuffix, glibcMinor, prefix } = await this.interpreter(source);
    return [
      markers.implementation_name,
      markers.python_version,
      platform,
      extensionSuffix,
      glibcMinor,
      this.options.noIsolation && prefix,
      this.options.constraints,
    ];
  }

  requirePermission(question: BuildQuestion): void {
    const { source } = question;
    if (this.options.noBuild) throw new BuildRefused(`${source} has to be built, which --no-build refuses`);
    const answer = this.options.mayBuild(question);
    if (answer === false) throw new BuildRefused(`${source} has to be built, which you chose not to allow`);
    if (!answer)
      throw new BuildRefused(`${source} has to be built, which runs its code and needs your leave`, question);
  }

  async run<T>(
    question: BuildQuestion,
    job: Pick<BuildJob, "folder" | "buildSystem" | "editable" | "settings">,
    use: (backend: Backend) => Promise<T>,
  ): Promise<T> {
    const { waiting, provide, noIsolation, announce, signal } = this.options;
    const label = question.source;
    this.requirePermission(question);
    const chain = [...waiting, label];
    if (waiting.includes(label)) throw new BuildFailed(`these builds need each other: ${chain.join(" → ")}`, "");
    const interpreter = await this.interpreter(label);
    const build = (): Promise<T> =>
      withTemporaryFolder(async (work) => {
        announce(`Building ${label}`);
        const install: BuildJob["provide"] = (wanted, environment) => provide(wanted, environment, chain);
        const settings = { ...job, label, work, interpreter, isolated: !noIsolation, signal, provide: install };
        return use(await Backend.prepare(settings));
      });
    const result = (turns.get(job.folder) ?? Promise.resolve()).then(build, build);
    turns.set(job.folder, result);
    try {
      return await result;
    } catch (error) {
      throw error instanceof BuildFailed && error.message.startsWith(label)
        ? await this.withLogKept(error, label)
        : error;
    } finally {
      if (turns.get(job.folder) === result) turns.delete(job.folder);
    }
  }

  private async withLogKept({ message, log }: BuildFailed, label: string): Promise<BuildFailed> {
    const lines = conceal(log).trimEnd().split(LINE_END);
    if (lines.length <= LOG_LINES_SHOWN) return new BuildFailed(message, lines.join("\n"));
    const file = path.join(this.options.logFolder, `${label.replace(/[^\w.-]+/g, "_").slice(-60)}.log`);
    const where = await mkdir(this.options.logFolder, { recursive: true })
      .then(() => writeFile(file, lines.join("\n")))
      .then(
        () => `; all of it is in ${file}`,
        () => "",
      );
    return new BuildFailed(
      message,
      [`[${lines.length - LOG_LINES_SHOWN} earlier lines${where}]`, ...lines.slice(-LOG_LINES_SHOWN)].join("\n"),
    );
  }
}
