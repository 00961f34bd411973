import type { Review } from "../../shared/model/plan";
import type { Resolution } from "../../shared/model/resolution";
import type { Target } from "../../shared/packaging/target";
import type { CallOptions } from "../../shared/protocol/api";
import type { EnvironmentChoice } from "../../shared/protocol/schemas";
import { type ClientOptions, IndexClient } from "./index/client";
import type { PackageSource } from "./index/package-source";
import { Repository } from "./index/repository";
import type { Inputs } from "./inputs/inputs";
import { type InstallJob, keepable, planInstall } from "./install/plan";
import { locateEnvironment } from "./python/environment";
import { readInstalled } from "./python/installed";
import { interpreterTarget } from "./python/target";
import type { Preferences } from "./resolve/preferences";
import { resolve, type SolveOptions } from "./resolve/resolve";
import { withScope } from "./system/tasks";

export interface EngineOptions extends SolveOptions {
  preferences?: Preferences;
}

/** The three steps, inputs → resolution → plan → install, over one set of connections and caches. */
export class Engine {
  readonly client: IndexClient;

  constructor(options: ClientOptions = {}) {
    this.client = new IndexClient(options);
  }

  async resolve(inputs: Inputs, target: Target, options: EngineOptions = {}): Promise<Resolution> {
    const { preferences } = options;
    return (
      await this.withIndexes(inputs, options, (source, scoped) =>
        resolve({ inputs, target, source, preferences }, scoped),
      )
    ).resolution;
  }

  /** Resolves for the environment's own Python, keeping what is installed where it fits. Changes nothing. */
  async review(
    inputs: Inputs,
    choice: EnvironmentChoice,
    options: EngineOptions = {},
  ): Promise<Review & { job?: InstallJob }> {
    const environment = await locateEnvironment(choice);
    const installed = environment.create ? [] : await readInstalled(environment.interpreter);
    const target = interpreterTarget(environment.interpreter);
    const problem = { inputs, target, installed: keepable(installed), preferences: options.preferences };
    const resolved = await this.withIndexes(inputs, options, (source, scoped) =>
      resolve({ ...problem, source }, scoped),
    );
    const job = resolved.resolution.status === "resolved" ? planInstall(resolved, environment, installed) : undefined;
    // A package that cannot be replaced is better found now than after the downloads.
    const replaced = installed.filter(({ name }) => job?.plan.changes.some((change) => change.name === name));
    const { filesOf } = await import("./install/removal");
    await Promise.all(replaced.map(filesOf));
    return { resolution: resolved.resolution, plan: job?.plan, job };
  }

  async install(job: InstallJob, options: CallOptions = {}): Promise<string[]> {
    // Loaded late: most runs only resolve.
    const { install } = await import("./install/install");
    return install(job, { wheels: this.client.wheels, ...options }).finally(() => this.client.disk.flush());
  }

  close(): void {
    this.client.close();
  }

  /** Runs work that reads the inputs' indexes. Whatever it has fetched ahead is called off when it ends. */
  withIndexes<T>(
    { indexes }: Inputs,
    options: SolveOptions,
    work: (source: PackageSource, options: SolveOptions) => Promise<T>,
  ): Promise<T> {
    return withScope(options.signal, (signal) =>
      work(new Repository(this.client, indexes, signal), { ...options, signal }),
    ).finally(() => this.client.disk.flush());
  }
}
