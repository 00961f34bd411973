import type { Review } from "../../shared/model/plan";
import type { Resolution } from "../../shared/model/resolution";
import type { Target } from "../../shared/packaging/target";
import type { CallOptions } from "../../shared/protocol/api";
import type { EnvironmentChoice } from "../../shared/protocol/schemas";
import { type ClientOptions, IndexClient } from "./index/client";
import { Repository } from "./index/repository";
import type { Inputs } from "./inputs/inputs";
import { type InstallJob, keepable, planInstall } from "./install/plan";
import { locateEnvironment } from "./python/environment";
import { readInstalled } from "./python/installed";
import { interpreterTarget } from "./python/target";
import { type Resolved, type ResolveOptions, resolve } from "./resolve/resolve";
import { withScope } from "./system/tasks";

/** The three steps, inputs → resolution → plan → install, over one set of connections and caches. */
export class Engine {
  readonly client: IndexClient;

  constructor(options: ClientOptions = {}) {
    this.client = new IndexClient(options);
  }

  async resolve(inputs: Inputs, target: Target, options: CallOptions = {}): Promise<Resolution> {
    return (await this.solve({ inputs, target, ...options })).resolution;
  }

  /** Resolves for the environment's own Python, keeping what is installed where it fits. Changes nothing. */
  async review(
    inputs: Inputs,
    choice: EnvironmentChoice,
    options: CallOptions = {},
  ): Promise<Review & { job?: InstallJob }> {
    const environment = await locateEnvironment(choice);
    const installed = environment.create ? [] : await readInstalled(environment.interpreter);
    const target = interpreterTarget(environment.interpreter);
    const resolved = await this.solve({ inputs, target, installed: keepable(installed), ...options });
    const job = resolved.resolution.status === "resolved" ? planInstall(resolved, environment, installed) : undefined;
    return { resolution: resolved.resolution, plan: job?.plan, job };
  }

  async install(job: InstallJob, options: CallOptions = {}): Promise<string[]> {
    // Loaded late: most runs only resolve.
    const { install } = await import("./install/install");
    return install(job, { wheels: this.client.wheels, ...options });
  }

  close(): void {
    this.client.close();
  }

  private solve(options: Omit<ResolveOptions, "source">): Promise<Resolved> {
    return withScope(options.signal, (signal) =>
      resolve({ ...options, signal, source: new Repository(this.client, options.inputs.indexes, signal) }),
    );
  }
}
