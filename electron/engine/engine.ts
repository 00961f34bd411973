import { BuildFailed } from "../../shared/errors";
import type { Review } from "../../shared/model/plan";
import type { Resolution } from "../../shared/model/resolution";
import type { Target } from "../../shared/packaging/target";
import type { CallOptions } from "../../shared/protocol/api";
import type { EnvironmentChoice, InstallMode } from "../../shared/protocol/schemas";
import { conflictSections } from "../../shared/reports/conflicts";
import { type ClientOptions, IndexClient } from "./index/client";
import { Repository } from "./index/repository";
import type { Inputs } from "./inputs/inputs";
import { settleInputs } from "./inputs/settle";
import type { InstallJob } from "./install/plan";
import { type Environment, locateEnvironment, ownEnvironment } from "./python/environment";
import type { Interpreter } from "./python/interpreter";
import { interpreterTarget } from "./python/target";
import { withAllHashes } from "./resolve/all-hashes";
import type { Problem } from "./resolve/catalog";
import { isHashMode, requireHashes } from "./resolve/hash-mode";
import type { Preferences } from "./resolve/preferences";
import { resolve, type SolveOptions } from "./resolve/resolve";
import { buildInputs } from "./sources/build-inputs";
import type { MayBuild } from "./sources/builder";
import { SourceMemory, Sources } from "./sources/sources";
import { withScope } from "./system/tasks";
import { concealAll } from "./system/variables";

export interface EngineOptions extends SolveOptions {
  preferences?: Preferences;
  /** Downloads the files whose hash the index does not give, to learn it. */
  allHashes?: boolean;
  /** Holds to hash-checking mode, where it would otherwise only be warned of. */
  requiresHashes?: boolean;
  /** Without it, whatever needs a build is built. */
  mayBuild?: MayBuild;
  /** The builds that this call is for, outermost first. */
  waiting?: readonly string[];
}

export interface ReviewOptions extends EngineOptions {
  mode?: InstallMode;
  /** Fetches the wheels at once, for a caller who is sure to install them. */
  downloads?: boolean;
}

/** The three steps, inputs → resolution → plan → install, over one set of connections and caches. */
export class Engine {
  readonly client: IndexClient;
  private readonly memory: SourceMemory;

  private readonly keepsUnpacked: boolean;

  constructor(options: ClientOptions & { isCacheTemporary?: boolean } = {}) {
    this.keepsUnpacked = !options.isCacheTemporary;
    this.client = new IndexClient(options);
    this.memory = new SourceMemory(this.client);
  }

  resolve(inputs: Inputs, target: Target, options: EngineOptions = {}): Promise<Resolution> {
    // Whoever asks for the hashes has not got them yet.
    const requiresHashes = inputs.requireHashes && !options.allHashes;
    return this.withProblem(inputs, target, { ...options, requiresHashes }, async (problem, scoped) => {
      const resolved = await resolve(problem, scoped);
      if (resolved.resolution.status === "conflict") return concealAll(resolved.resolution);
      if (requiresHashes) requireHashes(resolved.solution, resolved.catalog);
      return concealAll(
        options.allHashes ? await withAllHashes(resolved, this.client.wheels, scoped) : resolved.resolution,
      );
    });
  }

  /** Resolves for the environment's own Python, keeping what is installed where it fits. Changes nothing. */
  async review(
    inputs: Inputs,
    choice: EnvironmentChoice,
    options: ReviewOptions = {},
  ): Promise<Review & { job?: InstallJob }> {
    // The plan has to hold for the folders as they are now.
    this.memory.folderMetadata.clear();
    const environment = await locateEnvironment(choice, "create", { ...options, onPartial: undefined });
    return this.reviewFor(inputs, environment, { ...options, requiresHashes: isHashMode(inputs) });
  }

  async install(
    job: InstallJob,
    options: Pick<EngineOptions, "mayBuild" | "waiting"> & CallOptions = {},
  ): Promise<string[]> {
    const { install, UnpackedCache } = await import("./install");
    const { inputs, target } = job.resolved.catalog;
    const { onProgress } = options;
    const unpacked = job.unpacked ?? (this.keepsUnpacked ? new UnpackedCache(this.client.disk) : undefined);
    return this.withSources(inputs, target, reviewed({ ...options, onPartial: undefined }), (sources, signal) =>
      install(job, { wheels: this.client.wheels, sources, unpacked, signal, onProgress }),
    ).finally(() => unpacked?.close());
  }

  /** Makes the next solve ask the indexes, the repositories and the local projects again. */
  forget(): void {
    this.client.forgetPages();
    this.memory.forget();
  }

  close(): void {
    this.client.close();
  }

  /** Runs work that reads the inputs' indexes and sources. Whatever it has fetched ahead is called off when it ends. */
  withProblem<T>(
    inputs: Inputs,
    target: Target,
    options: EngineOptions,
    work: (problem: Problem, options: SolveOptions) => Promise<T>,
  ): Promise<T> {
    return this.withSources(inputs, target, options, async (sources, signal) => {
      const source = new Repository(this.client, inputs.indexes, sources, signal);
      const problem = {
        inputs: await settleInputs(inputs, target, source),
        target,
        source,
        preferences: options.preferences,
      };
      return work(problem, { ...options, signal });
    });
  }

  /** Runs work that fetches and builds sources. */
  withSources<T>(
    inputs: Inputs,
    target: Target,
    options: EngineOptions,
    work: (sources: Sources, signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    this.client.http.configure(inputs.network);
    return withScope(options.signal, (signal) => {
      const { mayBuild = () => true, waiting = [], onProgress } = options;
      const sources = new Sources(this.memory, {
        target,
        requiresHashes: Boolean(options.requiresHashes),
        constraints: inputs.buildConstraints.map(({ text }) => text),
        noBuild: inputs.noBuild,
        noIsolation: inputs.noBuildIsolation,
        mayBuild,
        waiting,
        signal,
        announce: (current) => onProgress?.({ phase: "source", current }),
        provide: (requirements, environment, chain) =>
          this.provide(requirements, environment, inputs, reviewed({ signal, mayBuild, waiting: chain })),
      });
      return work(sources, signal);
    }).finally(() => this.client.disk.flush());
  }

  private async reviewFor(
    inputs: Inputs,
    environment: Environment,
    options: ReviewOptions,
  ): Promise<Review & { job?: InstallJob }> {
    const { listWheels, planInstall, readStanding, select, solveInto, sourcesOf, UnpackedCache } = await import(
      "./install"
    );
    const { mode = {}, downloads, onProgress } = options;
    const standing = await readStanding(environment);
    const target = interpreterTarget(environment.interpreter);
    const resolved = await this.withProblem(inputs, target, options, (problem, scoped) =>
      solveInto(problem, standing, mode, scoped),
    );
    const resolution = concealAll(resolved.resolution);
    if (resolution.status === "conflict") return { resolution };

    // What would stop the install is better found now than after the downloads.
    requireHashes(resolved.solution, resolved.catalog);
    const selection = await select(resolved, standing, mode);
    const unpacked = downloads && this.keepsUnpacked ? new UnpackedCache(this.client.disk) : undefined;
    try {
      const { listed, downloaded } = await this.withSources(
        inputs,
        target,
        reviewed(options),
        async (sources, signal) => {
          for (const { file, terms } of sourcesOf(selection)) await sources.requireBuildable(file, terms);
          return listWheels(selection, this.client, { signal, onProgress, downloads, unpacked });
        },
      );
      const job = { ...(await planInstall(selection, listed)), downloaded, unpacked };
      return { resolution, plan: concealAll(job.plan), job };
    } catch (error) {
      await unpacked?.close();
      throw error;
    }
  }

  /** Fills a build's environment. */
  private async provide(
    requirements: string[],
    interpreter: Interpreter,
    outer: Inputs,
    options: EngineOptions & CallOptions,
  ): Promise<void> {
    const label = options.waiting?.at(-1) ?? "";
    const { resolution, job } = await this.reviewFor(
      buildInputs(requirements, outer, label),
      ownEnvironment(interpreter),
      { ...options, downloads: true },
    );
    if (!job)
      throw new BuildFailed(
        `${label} could not be built: what its build needs cannot be installed`,
        conflictSections(resolution.conflicts).join("\n"),
      );
    await this.install({ ...job, isForBuild: true }, options);
  }
}

/** Whoever has agreed to a plan or a build has agreed to the builds in it, short of one that they have refused. */
export function reviewed<T extends Pick<EngineOptions, "mayBuild">>(options: T): T {
  return { ...options, mayBuild: (question) => options.mayBuild?.(question, true) ?? true };
}
