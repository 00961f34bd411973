import { randomUUID } from "node:crypto";
import path from "node:path";
import { getOrCreate } from "../../shared/collections";
import { UnknotError } from "../../shared/errors";
import type { Resolution } from "../../shared/model/resolution";
import { markerHolds } from "../../shared/packaging/marker";
import type { Target } from "../../shared/packaging/target";
import type { Api, CallOptions, Channel, InputLine, Opened, Results, Solved, Welcome } from "../../shared/protocol/api";
import type { Document, Params, Source, TargetChoice } from "../../shared/protocol/schemas";
import { serveApi } from "../../shared/protocol/server";
import { withoutCredentials } from "../../shared/text";
import { Engine } from "../engine/engine";
import { gatherInputs } from "../engine/inputs/gather";
import type { Inputs, UserRequirement } from "../engine/inputs/inputs";
import type { InstallJob } from "../engine/install/plan";
import { openInterpreter } from "../engine/python/interpreter";
import { chooseTarget } from "../engine/python/target";
import { publicRule } from "../engine/resolve/explain/wording";
import { DEFAULT_FIX_BUDGET_MS, type SolveOptions } from "../engine/resolve/resolve";
import { describeError } from "../engine/system/files";
import { DRAFT_ORIGIN, findInputFiles, ProjectDocument } from "./document";
import type { Launch } from "./launch";
import { resolveSample, SAMPLE } from "./sample";

/** Shows a native dialog. Only the desktop has one. */
export type Browse = (kind: Params["browse"]) => Promise<string | null>;

const MAX_KEPT_PLANS = 8;

/** The engine behind the protocol. It holds only caches and reviewed plans, so a page loses nothing if it restarts. */
export class Workspace implements Api {
  private readonly engine: Engine;
  private readonly targets = new Map<string, Promise<Target>>();
  private readonly plans = new Map<string, InstallJob>();
  private readonly installs = new Set<Promise<unknown>>();

  constructor(
    private readonly launch: Launch,
    private readonly showDialog?: Browse,
  ) {
    this.engine = new Engine({ cacheDir: launch.cacheDir, offline: launch.offline });
  }

  serve(channel: Channel): void {
    serveApi(this, channel, (error) => withoutCredentials(describeError(error)));
  }

  async welcome(): Promise<Welcome> {
    const { path: location, flags } = this.launch;
    const hasInputs = location !== undefined || flags.requirements?.length || flags["requirement-files"]?.length;
    // npm runs a script in its package's folder, and says here where the user was.
    const folder = path.resolve(process.env.INIT_CWD ?? ".");
    return {
      launch: hasInputs ? { kind: "launch" } : undefined,
      folder,
      files: (await findInputFiles(folder)).map((file) => ({ path: file, name: path.basename(file) })),
      canBrowse: this.showDialog !== undefined,
    };
  }

  async browse(kind: Params["browse"]): Promise<string | null> {
    return (await this.showDialog?.(kind)) ?? null;
  }

  async open(source: Source): Promise<Opened> {
    this.engine.client.forgetPages();
    this.targets.clear();
    if (source.kind === "sample") return SAMPLE;
    const { name, draft, file, folder } = await ProjectDocument.open(source, this.launch);
    return { name, draft, projectFile: file, suggestedVenv: path.join(folder, ".venv"), python: this.launch.python };
  }

  async resolve(document: Document, { onPartial, ...call }: CallOptions<Solved>): Promise<Solved> {
    const [inputs, target] = await Promise.all([this.inputsOf(document), this.targetFor(document.draft.target)]);
    const { traffic } = this.engine.client.http;
    const before = { ...traffic };
    const toLine = ({ text, origin, requirement }: UserRequirement): InputLine => ({
      text,
      origin,
      name: requirement.name,
      applies: markerHolds(requirement.marker, target.markers),
      editable: origin === DRAFT_ORIGIN,
    });
    const toSolved = (resolution: Resolution): Solved => ({
      resolution,
      requirements: inputs.requirements.map(toLine),
      constraints: inputs.constraints.map(toLine),
      otherRules: inputs.rules
        .filter(({ origin }) => origin !== DRAFT_ORIGIN)
        .map((each) => ({ ...each, rule: publicRule(each) })),
      traffic: { requests: traffic.requests - before.requests, bytes: traffic.bytes - before.bytes },
    });
    const options: SolveOptions = {
      ...call,
      trace: true,
      fixBudgetMs: DEFAULT_FIX_BUDGET_MS,
      onPartial: (partial) => onPartial?.(toSolved(partial)),
    };
    const isSample = document.source.kind === "sample";
    return toSolved(
      await (isSample ? resolveSample(inputs, target, options) : this.engine.resolve(inputs, target, options)),
    );
  }

  async save({ source, draft, saved }: Params["save"]): Promise<Source> {
    if (source.kind === "sample") throw new UnknotError("The sample cannot be saved.");
    const document = await ProjectDocument.open(source, this.launch);
    await document.save(draft, saved);
    return document.isUntitled ? { kind: "file", path: document.file } : source;
  }

  async review(
    { environment, ...document }: Params["review"],
    { signal, onProgress }: CallOptions,
  ): Promise<Results["review"]> {
    if (document.source.kind === "sample")
      throw new UnknotError("The sample holds only metadata, so it cannot be installed.");
    const { folder } = await ProjectDocument.open(document.source, this.launch);
    const venv = environment.venv && path.resolve(folder, environment.venv);
    const { job, ...review } = await this.engine.review(
      await this.inputsOf(document),
      { ...environment, venv },
      { signal, onProgress },
    );
    if (!job) return review;
    const planId = randomUUID();
    this.plans.set(planId, job);
    for (const old of [...this.plans.keys()].slice(0, -MAX_KEPT_PLANS)) this.plans.delete(old);
    return { ...review, planId };
  }

  /** Only a plan that was reviewed can be installed, and only once. */
  async install({ planId }: Params["install"], options: CallOptions): Promise<Results["install"]> {
    const job = this.plans.get(planId);
    if (!job) throw new UnknotError("This plan is no longer valid; review the install again.");
    this.plans.delete(planId);
    const running = this.engine.install(job, options);
    this.installs.add(running);
    return { warnings: await running.finally(() => this.installs.delete(running)) };
  }

  /** Waits for any install to finish or roll back. Closing its channel first makes it roll back. */
  async close(): Promise<void> {
    await Promise.allSettled(this.installs);
    this.engine.close();
  }

  private async inputsOf({ source, draft }: Document): Promise<Inputs> {
    if (source.kind !== "sample") return gatherInputs((await ProjectDocument.open(source, this.launch)).sources(draft));
    const data = { requirements: draft.requirements, rule: draft.rules };
    return gatherInputs([{ data, folder: path.resolve(), originOf: () => DRAFT_ORIGIN }]);
  }

  private targetFor(choice: TargetChoice): Promise<Target> {
    const { python } = this.launch;
    return getOrCreate(this.targets, JSON.stringify(choice), async () =>
      chooseTarget(choice, python === undefined ? undefined : await openInterpreter(python)),
    );
  }
}
