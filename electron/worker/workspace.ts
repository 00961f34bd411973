import path from "node:path";
import { getOrCreate } from "../../shared/collections";
import { UnknotError } from "../../shared/errors";
import { isSame, type Made, type Progress, type Warned } from "../../shared/model";
import type {
  Api,
  CallOptions,
  Channel,
  FoundEnvironment,
  Opened,
  Results,
  Solved,
  Welcome,
} from "../../shared/protocol/api";
import type { Arrangement, Document, Draft, EnvironmentChoice, Params, Source } from "../../shared/protocol/schemas";
import { serveApi } from "../../shared/protocol/server";
import { toPylock, toRequirementsText } from "../../shared/reports";
import {
  askEvidence,
  askFacts,
  askInputs,
  askOutdated,
  askOverview,
  askRuleEffects,
  askStanding,
  auditInstalled,
  compare,
  Engine,
  environmentAt,
  findEnvironments,
  findInputFiles,
  type Launch,
  listHistory,
  type MayBuild,
  movedHere,
  namesRequirements,
  nextOpening,
  type OpenProject,
  openDraft,
  openSource,
  type PlannedChange,
  ProjectDocument,
  reportOn,
  resolveMatrix,
  resolveProject,
  reviewBundles,
  reviewInstall,
  reviewUndo,
  reviewUninstall,
  rulesToUvIn,
  type SystemProxy,
  sbomOf,
  toPath,
  traceProject,
  workingFolder,
} from "../engine/operations";
import { conceal, describeError } from "../engine/system";
import { adviseForPage } from "./advisories";
import { BuildAnswers } from "./build-answers";
import { Consent } from "./consent";
import { Reviewed } from "./reviewed";
import { MAX_TRACE_STEPS, solveForPage } from "./solves";
import { StateFolder } from "./state-folder";
import { planForPage } from "./upgrades";
import { UserState } from "./user-state";
import { verifyForPage } from "./verifications";

/** A review looks for fixes only briefly. */
const BRIEFLY = { fixBudgetMs: 3000 };
const NOT_A_PROJECT = "An environment is not a project. Make one of it first.";

/** What only the desktop has. */
interface Desktop {
  showDialog(kind: Params["browse"]): Promise<string | null>;
  showInFolder(file: string): void;
  systemProxy: SystemProxy;
}

/** The engine behind the protocol. It holds only caches and reviewed plans, so a page loses nothing if it restarts. */
export class Workspace implements Api {
  /** By whether they are offline. */
  private readonly engines = new Map<boolean, Engine>();
  /** What was solved last, so that questions about it need not solve again. */
  private last?: { key: string; project: OpenProject };
  private readonly folder = new StateFolder();
  private readonly state = new UserState(this.folder);
  private readonly answers = new BuildAnswers(this.folder);
  private readonly consents = new Consent(this.folder);
  private source?: Source;
  private keeping: Promise<unknown> = Promise.resolve();
  private readonly plans = new Reviewed<Warned>("install");
  private readonly bundles = new Reviewed<Made[]>("bundle");
  private readonly outputs = new Set<string>();
  private readonly upgrades = new Reviewed<Draft>("upgrade");

  constructor(
    private readonly launch: Launch,
    private readonly desktop?: Desktop,
  ) {}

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
      canBrowse: this.desktop !== undefined,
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
    return (await this.desktop?.showDialog(kind)) ?? null;
  }

  async open(source: Source): Promise<Opened> {
    for (const engine of this.engines.values()) {
      engine.forget();
      if (!isSame(source, this.source)) engine.client.http.credentials.forget();
    }
    this.source = source;
    this.answers.turnTo(source);
    this.last = undefined;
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
      if (wroteProject)
        Object.assign(this.launch.flags, {
          extras: undefined,
          groups: undefined,
          "no-default-groups": undefined,
          flavour: undefined,
        });
      if (!isSame(draft.target, saved.target))
        this.launch.flags.target = this.launch.python === undefined ? undefined : draft.target;
      return document.isUntitled && wroteProject ? { kind: "file", path: document.file } : source;
    }
    if (location === undefined) throw new UnknotError("A new list needs a file name.");
    const savedAs = await document.saveAs(location, draft);
    await dropRecord();
    await this.state.opened(savedAs, path.basename(location));
    return savedAs;
  }

  async resolve(
    { trace = true, lockFirst, ...document }: Params["resolve"],
    call: CallOptions<Solved>,
  ): Promise<Solved> {
    const project = await this.projectOf(document);
    this.last = { key: keyOf(document), project };
    return solveForPage(project, { trace, lockFirst }, call);
  }

  inputs: Api["inputs"] = async (document, { signal }) => askInputs(await this.lastOr(document), { signal });
  steps: Api["steps"] = async (question, { signal }) =>
    traceProject(await this.lastOr(question), MAX_TRACE_STEPS, { signal });
  preview: Api["preview"] = async (document, { signal }) =>
    resolveProject(await this.projectOf(document), { signal, allowsMissingHashes: true });
  facts: Api["facts"] = async ({ name, lookUp, ...document }, { signal }) =>
    askFacts(await this.lastOr(document), name, { signal, lookUp });
  outdated: Api["outdated"] = async (question, { signal }) => askOutdated(await this.lastOr(question), { signal });
  standing: Api["standing"] = async (question, { signal }) => askStanding(await this.lastOr(question), { signal });
  advisories: Api["advisories"] = async ({ fetch, ...question }, { signal }) =>
    adviseForPage(await this.lastOr(question), { fetch, isAgreed: this.state.fetchesAdvisories, signal });
  allowAdvisories: Api["allowAdvisories"] = (allow) => this.state.allowAdvisories(allow).then(() => null);
  upgrade: Api["upgrade"] = async (params, call) => {
    const { apply, ...planned } = await planForPage(await this.lastOr(params), params, call);
    return { ...planned, planId: this.upgrades.keep(apply) };
  };
  applyUpgrade: Api["applyUpgrade"] = ({ planId }, call) => this.upgrades.carryOut(planId, call);
  overview: Api["overview"] = async ({ lookUp, ...document }, { signal }) =>
    askOverview(await this.lastOr(document), { signal, lookUp, fetchAdvisories: "never" });
  report: Api["report"] = async ({ lookUp, ...document }, { signal }) =>
    reportOn(await this.lastOr(document), { signal, lookUp, fetchAdvisories: "never" });
  ruleEffects: Api["ruleEffects"] = async (question, { signal, onPartial }) =>
    askRuleEffects(await this.lastOr(question), { signal }, onPartial);
  evidence: Api["evidence"] = async ({ subject, ...question }, { signal, onPartial }) =>
    askEvidence(await this.lastOr(question), subject, { signal }, onPartial);
  verify: Api["verify"] = async (params, call) => verifyForPage(await this.lastOr(params), params, call);

  rulesToUv: Api["rulesToUv"] = async (document, { signal }) =>
    rulesToUvIn(await this.projectOf(document), document.draft, { signal });

  async export({ format, options, ...document }: Params["export"], { signal }: CallOptions): Promise<string> {
    const call = { signal, allHashes: format === "pylock" || options.hashes, allowsMissingHashes: true };
    const resolution = await resolveProject(await this.lastOr(document), call);
    if (resolution.status === "conflict") throw new UnknotError("Only a project that resolves can be exported.");
    return format === "pylock" ? toPylock(resolution) : toRequirementsText(resolution, options);
  }

  buildAnswers: Api["buildAnswers"] = async () => this.answers.list();

  async answerBuild(answer: Params["answerBuild"]): Promise<null> {
    await this.answers.record(answer);
    return null;
  }

  async consent({ source, allow, remember }: Params["consent"]): Promise<string[]> {
    if (allow === null) this.last = undefined;
    return this.consents.record((await this.documentAt(source)).folder, allow, remember);
  }

  review: Api["review"] = async ({ environment, mode, ...document }, call) => {
    const project = await this.installable(document);
    const choice = await this.placed(environment, document.source);
    const { commit, ...review } = await reviewInstall(project, choice, { ...call, ...BRIEFLY, mode });
    return { ...review, planId: commit && this.plans.keep(commit) };
  };

  reviewUninstall: Api["reviewUninstall"] = async ({ source, environment, ...which }, call) =>
    this.kept(await reviewUninstall(await this.placed(environment, source), which, call));
  reviewUndo: Api["reviewUndo"] = async ({ source, environment, id }, call) =>
    this.kept(await reviewUndo(await this.placed(environment, source), id, call));
  install: Api["install"] = ({ planId }, call) => this.plans.carryOut(planId, call);
  history: Api["history"] = async ({ source, environment, clear }, { signal }) =>
    (await listHistory(await this.placed(environment, source), clear, { signal })).entries;

  matrix: Api["matrix"] = async (document, call) =>
    resolveMatrix(await this.installable(document), {}, { ...call, ...BRIEFLY });

  reviewBundle: Api["reviewBundle"] = async ({ cells, ...document }, call) => {
    const project = await this.installable(document);
    const { writers, ...review } = await reviewBundles(project, { cells }, { ...call, ...BRIEFLY });
    const writeAll = async (later: CallOptions): Promise<Made[]> => {
      const made: Made[] = [];
      for (const [i, write] of writers.entries()) {
        const current = review.plans[i]?.cell ?? "";
        const named = (progress: Progress): Progress =>
          writers.length > 1 && "done" in progress ? { ...progress, current } : progress;
        made.push(await write({ ...later, onProgress: (progress) => later.onProgress?.(named(progress)) }));
      }
      for (const { output } of made) this.outputs.add(output);
      return made;
    };
    return { ...review, planId: writers.length > 0 ? this.bundles.keep(writeAll) : undefined };
  };

  bundle: Api["bundle"] = ({ planId }, call) => this.bundles.carryOut(planId, call);
  showBundle: Api["showBundle"] = async ({ output }) => {
    if (!this.outputs.has(output)) throw new UnknotError("That is not a bundle that was just made.");
    this.desktop?.showInFolder(output);
    return null;
  };
  diff: Api["diff"] = async ({ source, before, after, offline }, call) =>
    compare(await this.pathFrom(source, before), await this.pathFrom(source, after), {}, call, {
      engine: this.engineFor({ source, offline }),
      launch: this.launch,
    });
  audit: Api["audit"] = async ({ source, python, against }, call) =>
    auditInstalled({ python: await this.pathFrom(source, python) }, await this.pathFrom(source, against), call);
  sbom: Api["sbom"] = async ({ source, python }, call) => sbomOf({ python: await this.pathFrom(source, python) }, call);

  /** Waits for any install to finish or roll back. Closing its channel first makes it roll back. */
  async close(): Promise<void> {
    await Promise.allSettled([this.plans.settled(), this.bundles.settled(), this.keeping]);
    await this.folder.flush();
    for (const engine of this.engines.values()) engine.close();
  }

  private kept({ plan, commit }: PlannedChange): Results["reviewUndo"] {
    return { plan, planId: this.plans.keep(commit) };
  }

  /** A relative folder starts at the project's. */
  private async placed(choice: EnvironmentChoice, source: Source): Promise<EnvironmentChoice> {
    if (choice.venv === undefined && choice.target === undefined) return choice;
    const { folder } = await this.documentAt(source);
    const [venv, target] = [choice.venv, choice.target].map((each) => each && path.resolve(folder, each));
    return { ...choice, venv, target };
  }

  /** A relative one starts at the project's folder. */
  private async pathFrom(source: Source, written: string): Promise<string> {
    const isProject = source.kind !== "sample" && !(await environmentAt(source, this.launch));
    return toPath(written, { folder: isProject ? (await this.documentAt(source)).folder : workingFolder() });
  }

  private async documentAt(source: Source): Promise<ProjectDocument> {
    if (source.kind === "sample") throw new UnknotError("The sample cannot be saved.");
    if (source.kind === "environment") throw new UnknotError(NOT_A_PROJECT);
    return ProjectDocument.open(source, this.launch);
  }

  private engineFor(document: Omit<Document, "draft">): Engine {
    // --offline on the command line is a promise that the page cannot take back. So is the sample.
    const offline = Boolean(this.launch.offline || document.offline || document.source.kind === "sample");
    const { cacheDir } = this.launch;
    const mayBuild: MayBuild = ({ subject }) => this.answers.answerFor(subject);
    return getOrCreate(
      this.engines,
      offline,
      () => new Engine({ cacheDir, offline, mayBuild, systemProxy: this.desktop?.systemProxy }),
    );
  }

  private projectOf(document: Document): Promise<OpenProject> {
    return openDraft(this.engineFor(document), this.launch, document, (folder) => this.consents.allowed(folder));
  }

  private async installable(document: Document): Promise<OpenProject> {
    const project = await this.projectOf(document);
    if (project.recording) throw new UnknotError("The sample holds only metadata, so it cannot be installed.");
    if (project.environment !== undefined) throw new UnknotError(NOT_A_PROJECT);
    return project;
  }

  private async lastOr(document: Document): Promise<OpenProject> {
    return this.last?.key === keyOf(document) ? this.last.project : this.projectOf(document);
  }
}

function keyOf({ source, draft, offline }: Document): string {
  return JSON.stringify([source, draft, Boolean(offline)]);
}
