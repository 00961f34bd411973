import path from "node:path";
import { getOrCreate } from "../../shared/collections";
import { UnknotError } from "../../shared/errors";
import { isSame } from "../../shared/model/draft";
import type { Api, CallOptions, Channel, FoundEnvironment, Opened, Results, Welcome } from "../../shared/protocol/api";
import type { Arrangement, Document, Params, Source } from "../../shared/protocol/schemas";
import { serveApi } from "../../shared/protocol/server";
import { Engine } from "../engine/engine";
import { toPath } from "../engine/inputs/locations";
import { findEnvironments } from "../engine/python/discover";
import { describeError } from "../engine/system/files";
import { conceal } from "../engine/system/variables";
import { BuildAnswers } from "./build-answers";
import { Bundles } from "./bundles";
import { Consent } from "./consent";
import { findInputFiles, ProjectDocument } from "./document";
import { type Launch, namesRequirements, workingFolder } from "./launch";
import { environmentAt, movedHere, nextOpening, openSource } from "./opening";
import { Plans } from "./plans";
import { REVIEW_FIX_BUDGET_MS } from "./reviewed";
import { Solves } from "./solves";
import { StateFolder } from "./state-folder";
import { UserState } from "./user-state";

/** Shows a native dialog. Only the desktop has one. */
export type Browse = (kind: Params["browse"]) => Promise<string | null>;

/** The engine behind the protocol. It holds only caches and reviewed plans, so a page loses nothing if it restarts. */
export class Workspace implements Api {
  /** By whether they are offline. */
  private readonly engines = new Map<boolean, Engine>();
  private readonly solves: Solves;
  private readonly folder = new StateFolder();
  private readonly state = new UserState(this.folder);
  private readonly answers = new BuildAnswers(this.folder);
  private readonly consents: Consent;
  private source?: Source;
  private keeping: Promise<unknown> = Promise.resolve();
  private readonly plans = new Plans("install");
  private readonly bundles: Bundles;

  constructor(
    private readonly launch: Launch,
    private readonly showDialog?: Browse,
  ) {
    this.consents = new Consent(this.folder, launch);
    this.solves = new Solves(launch, this.answers, this.consents, (document) => this.engineFor(document));
    this.bundles = new Bundles(launch, this.answers, this.consents, async (document) => ({
      project: await this.documentAt(document.source),
      engine: this.engineFor(document),
    }));
  }

  serve(channel: Channel): void {
    serveApi(this, channel, (error) => conceal(describeError(error)));
  }

  async welcome(): Promise<Welcome> {
    const { path: location, flags } = this.launch;
    const hasInputs = location !== undefined || namesRequirements(flags);
    const folder = workingFolder();
    return {
      launch: hasInputs ? { kind: "launch" } : undefined,
      folder,
      files: (await findInputFiles(folder)).map((file) => ({ path: file, name: path.basename(file) })),
      canBrowse: this.showDialog !== undefined,
      offline: Boolean(this.launch.offline),
      ...(await this.keeping.then(() => this.state.overview(async (source) => (await this.documentAt(source)).record))),
    };
  }

  environments(): Promise<FoundEnvironment[]> {
    return findEnvironments(workingFolder());
  }

  async arrange(arrangement: Arrangement): Promise<null> {
    await this.state.arrange(arrangement);
    return null;
  }

  async forget(source: Source): Promise<null> {
    await this.state.forget(source);
    return null;
  }

  async browse(kind: Params["browse"]): Promise<string | null> {
    return (await this.showDialog?.(kind)) ?? null;
  }

  async open(source: Source): Promise<Opened> {
    for (const engine of this.engines.values()) {
      engine.forget();
      if (!isSame(source, this.source)) engine.client.http.credentials.forget();
    }
    this.source = source;
    this.answers.turnTo(source);
    this.solves.forget();
    const { opened, identity, record } = await openSource(source, this.launch);
    if (typeof identity === "object") await this.state.opened(identity, opened.name);
    await this.keeping;
    const recovered = record ? await this.state.recover(record, opened.draft) : undefined;
    return { ...opened, recovered: recovered && opened.kind === "new" ? movedHere(recovered, opened) : recovered };
  }

  watch({ source, stamp }: Params["watch"], { signal }: CallOptions): Promise<Opened> {
    return nextOpening(source, stamp, this.launch, signal);
  }

  /** One at a time, so that an earlier draft cannot overtake a later one. */
  keep({ source, draft, saved }: Params["keep"]): Promise<null> {
    const kept = this.keeping.then(async () => {
      await this.state.keep((await this.documentAt(source)).record, draft, saved);
      return null;
    });
    this.keeping = kept.catch(() => {});
    return kept;
  }

  async save({ source, draft, saved, as: location }: Params["save"]): Promise<Source> {
    const document = await this.documentAt(source);
    const dropRecord = (): Promise<void> => this.keeping.then(() => this.state.drop(document.record)).catch(() => {});
    if (source.kind !== "new") {
      const { wroteProject } = await document.save(draft, saved);
      await dropRecord();
      // What the user has saved outranks the flags that the window was started with.
      if (wroteProject) Object.assign(this.launch.flags, { extras: undefined, groups: undefined, flavour: undefined });
      if (!isSame(draft.target, saved.target)) this.launch.flags.target = undefined;
      return document.isUntitled && wroteProject ? { kind: "file", path: document.file } : source;
    }
    if (location === undefined) throw new UnknotError("A new list needs a file name.");
    const savedAs = await document.saveAs(location, draft);
    await dropRecord();
    await this.state.opened(savedAs, path.basename(location));
    return savedAs;
  }

  resolve: Api["resolve"] = (document, options) => this.solves.resolve(document, options);
  steps: Api["steps"] = (question, { signal }) => this.solves.steps(question, { signal });
  preview: Api["preview"] = (document, { signal }) => this.solves.preview(document, { signal });
  facts: Api["facts"] = (question, { signal }) => this.solves.facts(question, { signal });
  outdated: Api["outdated"] = (question, { signal }) => this.solves.outdated(question, { signal });
  ruleEffects: Api["ruleEffects"] = (question, options) => this.solves.ruleEffects(question, options);
  export: Api["export"] = (params, { signal }) => this.solves.export(params, { signal });
  buildAnswers: Api["buildAnswers"] = () => this.answers.list();

  async answerBuild(answer: Params["answerBuild"]): Promise<null> {
    await this.answers.record(answer);
    return null;
  }

  async consent({ source, allow, remember }: Params["consent"]): Promise<string[]> {
    if (allow === null) this.solves.forget();
    return this.consents.record((await this.documentAt(source)).folder, allow, remember);
  }

  async review(
    { environment: typed, mode, ...document }: Params["review"],
    { signal, onProgress }: CallOptions,
  ): Promise<Results["review"]> {
    if (document.source.kind === "sample")
      throw new UnknotError("The sample holds only metadata, so it cannot be installed.");
    const { environment } = await this.placed({ ...document, environment: typed });
    const engine = this.engineFor(document);
    const { job, ...review } = await engine.review(
      await this.solves.inputsOf(document, signal, environment.venv ?? environment.python),
      environment,
      { signal, onProgress, mode, fixBudgetMs: REVIEW_FIX_BUDGET_MS, mayBuild: await this.answers.policy() },
    );
    if (!job) return review;
    const planId = this.plans.keep(async (call) =>
      engine.install(job, { ...call, mayBuild: await this.answers.policy() }),
    );
    return { ...review, planId };
  }

  reviewUninstall: Api["reviewUninstall"] = async (params, { signal, onProgress }) =>
    this.plans.reviewUninstall(await this.placed(params), { signal, onProgress });
  reviewUndo: Api["reviewUndo"] = async (params, { signal, onProgress }) =>
    this.plans.reviewUndo(await this.placed(params), { signal, onProgress });
  install: Api["install"] = async ({ planId }, { signal, onProgress }) => ({
    warnings: await this.plans.carryOut(planId, { signal, onProgress }),
  });
  history: Api["history"] = async (params, { signal }) => this.plans.history(await this.placed(params), { signal });

  matrix: Api["matrix"] = (document, { signal, onProgress }) => this.bundles.matrix(document, { signal, onProgress });
  reviewBundle: Api["reviewBundle"] = (params, { signal, onProgress }) =>
    this.bundles.review(params, { signal, onProgress });
  bundle: Api["bundle"] = ({ planId }, { signal, onProgress }) =>
    this.bundles.reviewed.carryOut(planId, { signal, onProgress });
  diff: Api["diff"] = async ({ source, before, after }, { signal, onProgress }) =>
    (await import("../engine/inventory/read")).diff(
      await this.pathFrom(source, before),
      await this.pathFrom(source, after),
      { signal, onProgress },
    );
  audit: Api["audit"] = async ({ source, python, against }, { signal, onProgress }) =>
    (await import("../engine/inventory/audit")).audit(
      { python: await this.pathFrom(source, python) },
      await this.pathFrom(source, against),
      {
        signal,
        onProgress,
      },
    );
  sbom: Api["sbom"] = async ({ source, python }, { signal, onProgress }) =>
    (await import("../engine/inventory/installation")).describeInstallation(
      { python: await this.pathFrom(source, python) },
      { signal, onProgress },
    );

  /** Waits for any install to finish or roll back. Closing its channel first makes it roll back. */
  async close(): Promise<void> {
    await Promise.allSettled([this.plans.settled(), this.bundles.reviewed.settled(), this.keeping]);
    await this.folder.flush();
    for (const engine of this.engines.values()) engine.close();
  }

  private async placed<T extends Pick<Params["history"], "source" | "environment">>(params: T): Promise<T> {
    const { source, environment } = params;
    if (environment.venv === undefined && environment.target === undefined) return params;
    const { folder } = await this.documentAt(source);
    const [venv, target] = [environment.venv, environment.target].map((each) => each && path.resolve(folder, each));
    return { ...params, environment: { ...environment, venv, target } };
  }

  /** A relative one starts at the project's folder. */
  private async pathFrom(source: Source, written: string): Promise<string> {
    const isProject = source.kind !== "sample" && !(await environmentAt(source, this.launch));
    return toPath(written, { folder: isProject ? (await this.documentAt(source)).folder : workingFolder() });
  }

  private async documentAt(source: Source): Promise<ProjectDocument> {
    if (source.kind === "sample") throw new UnknotError("The sample cannot be saved.");
    if (source.kind === "environment") throw new UnknotError("An environment is not a project. Make one of it first.");
    return ProjectDocument.open(source, this.launch);
  }

  /** --offline on the command line is a promise that the page cannot take back. */
  private engineFor(document: Document): Engine {
    const offline = Boolean(this.launch.offline || document.offline);
    return getOrCreate(this.engines, offline, () => new Engine({ cacheDir: this.launch.cacheDir, offline }));
  }
}
