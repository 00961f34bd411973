import type { BuildQuestion } from "../../../shared/errors";
import type { Target } from "../../../shared/packaging";
import type { Interpreter } from "../environments";
import { type ClientOptions, IndexClient, type Meter, type PackageSource, Repository } from "../index";
import { buildInputs, type Inputs, inputsForTarget } from "../projects";
import { type MayBuild, SourceMemory, Sources } from "../sources";
import { withScope } from "../system";
import type { Preferences } from "./catalog/preferences";
import type { Problem } from "./catalog/problem";
import type { LockDepth } from "./locks/lock-source";
import type { SolveOptions } from "./resolve";

export interface ResolverOptions extends ClientOptions {
  /** The cache is thrown away afterwards, so nothing is worth keeping unpacked. */
  isCacheTemporary?: boolean;
  /** Without it, whatever needs a build is built. */
  mayBuild?: MayBuild;
}

export interface ResolverCall extends SolveOptions {
  preferences?: Preferences;
  /** Read in place of the inputs' indexes. */
  source?: PackageSource;
  meter?: Meter;
  /** Without it, a lock's entries are read from their own files. */
  lockDepth?: LockDepth;
  /** Builds nothing that has no listed hash. */
  requiresHashes?: boolean;
  /** Allows every build that the user has not refused. Agreeing to a plan or a build is agreeing to the builds in it. */
  buildsAgreed?: true;
  /** Sources that must not be built, whatever the user says. */
  withheld?: ReadonlySet<string>;
  onUnasked?(question: BuildQuestion): void;
  /** The builds that this call is for, outermost first. */
  waiting?: readonly string[];
}

/** Installs a build's requirements into its environment. */
export type InstallForBuild = (
  resolver: Resolver,
  inputs: Inputs,
  environment: Interpreter,
  call: ResolverCall,
) => Promise<void>;

/** The connections, caches and checkouts that solves share. It joins inputs and a target as a `Problem`. */
export class Resolver {
  readonly client: IndexClient;
  readonly memory: SourceMemory;
  private readonly silence = { until: 0 };

  constructor(
    readonly options: ResolverOptions,
    private readonly installForBuild: InstallForBuild,
  ) {
    this.client = new IndexClient(options);
    this.memory = new SourceMemory(this.client);
  }

  /** Makes the next solve ask the indexes, the repositories and the local projects again. */
  forget(): void {
    this.client.forgetPages();
    this.client.http.forgetProxies();
    this.memory.forget();
    this.silence.until = 0;
  }

  close(): void {
    this.client.close();
  }

  /** Runs work that reads the inputs' indexes and sources. Whatever it has fetched ahead is called off when it ends. */
  withProblem<T>(
    inputs: Inputs,
    target: Target,
    options: ResolverCall,
    work: (problem: Problem, options: SolveOptions) => Promise<T>,
  ): Promise<T> {
    return this.withSources(inputs, target, options, async (sources, signal) => {
      const source = options.source ?? new Repository(this.client, inputs.indexes, sources, signal, options.meter);
      const fitted = await inputsForTarget(inputs, target, source);
      const { lockDepth: depth, preferences } = options;
      const lockUse = depth && { depth, isOffline: this.options.offline, silence: this.silence };
      return work({ inputs: fitted, target, source, signal, preferences, lockUse }, { ...options, signal });
    });
  }

  /** Runs work that fetches and builds sources. */
  withSources<T>(
    inputs: Inputs,
    target: Target,
    options: ResolverCall,
    work: (sources: Sources, signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    this.client.http.configure(inputs.network, inputs.requireConsentToKeyring);
    return withScope(options.signal, (signal) => {
      const { waiting = [], withheld, onProgress } = options;
      const sources = new Sources(this.memory, {
        target,
        requiresHashes: Boolean(options.requiresHashes),
        requireConsentTo: inputs.requireConsentTo,
        constraints: inputs.buildConstraints.map(({ text }) => text),
        noBuild: inputs.noBuild,
        noIsolation: inputs.noBuildIsolation,
        mayBuild: (question) => this.mayBuild(question, options),
        waiting,
        signal,
        announce: (current) => onProgress?.({ phase: "source", current }),
        provide: (requirements, environment, chain) => {
          const call = { signal, withheld, buildsAgreed: true, waiting: chain } as const;
          return this.installForBuild(this, buildInputs(requirements, inputs, chain.at(-1) ?? ""), environment, call);
        },
      });
      return work(sources, signal);
    }).finally(() => this.client.disk.flush());
  }

  private mayBuild(question: BuildQuestion, { withheld, buildsAgreed, onUnasked }: ResolverCall): boolean | undefined {
    const { mayBuild = () => true } = this.options;
    const answer = !withheld?.has(question.source) && (mayBuild(question) ?? buildsAgreed);
    if (answer === undefined) onUnasked?.(question);
    return answer;
  }
}
