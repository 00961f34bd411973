// Solves for the page, and answers its questions about the last result without solving again.
import path from "node:path";
import { getOrCreate } from "../../shared/collections";
import { type BuildQuestion, UnknotError } from "../../shared/errors";
import type { Outdated, PackageFacts, RuleEffect } from "../../shared/model/answers";
import { DRAFT_ORIGIN } from "../../shared/model/draft";
import type { Progress, Traffic } from "../../shared/model/progress";
import type { Resolution, Trace } from "../../shared/model/resolution";
import type { Target } from "../../shared/packaging/target";
import type { CallOptions, Solved } from "../../shared/protocol/api";
import type { Document, Params, Question, TargetChoice } from "../../shared/protocol/schemas";
import { toPylock, toRequirementsText } from "../../shared/reports/exports";
import type { Engine } from "../engine/engine";
import { MeteredSource } from "../engine/index/metered-source";
import { gatherInputs } from "../engine/inputs/gather";
import type { Inputs } from "../engine/inputs/inputs";
import { settleInputs } from "../engine/inputs/settle";
import { openSettled } from "../engine/python/environment";
import { type Inspection, inspectEnvironment } from "../engine/python/inspection";
import { metadataByName } from "../engine/python/installed";
import { openInterpreter } from "../engine/python/interpreter";
import { chooseTarget } from "../engine/python/target";
import { declaredFacts, packageFacts } from "../engine/questions/facts";
import { outdated } from "../engine/questions/outdated";
import { ruleEffects } from "../engine/questions/rule-effects";
import { environmentSubject, resolutionSubject, type Subject } from "../engine/questions/subject";
import { withAllHashes } from "../engine/resolve/all-hashes";
import type { Problem } from "../engine/resolve/catalog";
import { DEFAULT_FIX_BUDGET_MS, type Resolved, resolve, type SolveOptions, traceOf } from "../engine/resolve/resolve";
import { concealAll } from "../engine/system/variables";
import type { BuildAnswers } from "./build-answers";
import type { Consent } from "./consent";
import { ProjectDocument } from "./document";
import { flagSource, type Launch } from "./launch";
import { environmentAt } from "./opening";
import { sampleSource } from "./sample";
import { toSolved } from "./solved";

const MAX_TRACE_STEPS = 25_000;
const PROGRESS_EVERY_MS = 100;
/** A large resolution takes the page a while to read, and fixes can improve many times a second. */
const PARTIAL_EVERY_MS = 400;

interface Setting {
  key: string;
  inputs: Inputs;
  target: Target;
  inspection?: Inspection;
  baseline?: Resolved;
}

export class Solves {
  private readonly targets = new Map<string, Promise<Target>>();
  private last?: Setting;

  constructor(
    private readonly launch: Launch,
    private readonly answers: BuildAnswers,
    private readonly consent: Consent,
    private readonly engineFor: (document: Document) => Engine,
  ) {}

  /** Python may have been installed or upgraded since it was asked, and consent may have been taken back. */
  forget(): void {
    this.last = undefined;
    this.targets.clear();
  }

  async resolve(
    { trace = true, ...document }: Params["resolve"],
    { signal, onProgress, onPartial }: CallOptions<Solved>,
  ): Promise<Solved> {
    const setting = await this.settingOf(document, signal);
    this.last = setting;
    const { inspection } = setting;
    const { traffic } = this.engineFor(document).client.http;
    const before = { ...traffic };
    const used = (): Traffic => ({ requests: traffic.requests - before.requests, bytes: traffic.bytes - before.bytes });
    if (inspection) return toSolved(inspection.resolution, setting, used());

    let step = { picked: 0, current: "" };
    let isAtSource = false;
    const hear = (progress: Progress): void => {
      isAtSource = progress.phase === "source";
      if (progress.phase === "resolve") step = progress;
      else onProgress?.(progress);
    };
    const unbuilt = new Map<string, BuildQuestion>();
    return this.withProblem(document, setting, { signal, onProgress: hear, unbuilt }, async (problem, scoped) => {
      // Questions about this result need not look at the unnamed sources again.
      setting.inputs = problem.inputs;
      const source = new MeteredSource(problem.source);
      const answer = (resolution: Resolution): Solved => ({
        ...toSolved(resolution, problem, used()),
        unbuilt: [...unbuilt.values()],
      });
      let unsent: Resolution | undefined;
      let sentAt = -Infinity;
      const sendPartial = (): void => {
        if (!unsent || performance.now() - sentAt < PARTIAL_EVERY_MS) return;
        onPartial?.(answer(unsent));
        [unsent, sentAt] = [undefined, performance.now()];
      };
      // On a timer, so that the page hears what is awaited even while the solver stands still.
      const timer = setInterval(() => {
        const reading = { ...used(), fetching: [...source.awaited].slice(0, 3), wheelBytes: source.wheelBytes };
        if (!setting.baseline && !isAtSource) onProgress?.({ phase: "resolve", ...step, reading });
        sendPartial();
      }, PROGRESS_EVERY_MS);
      const options: SolveOptions = {
        ...scoped,
        trace,
        traceLimit: MAX_TRACE_STEPS,
        fixBudgetMs: DEFAULT_FIX_BUDGET_MS,
        onSolved: (baseline) => {
          setting.baseline = baseline;
        },
        onPartial: (partial) => {
          unsent = partial;
          sendPartial();
        },
      };
      const { resolution } = await resolve({ ...problem, source }, options).finally(() => clearInterval(timer));
      return answer(resolution);
    });
  }

  /** A solve is quick and always goes the same way, so it is run again for the few who look. */
  async steps(question: Question, { signal }: CallOptions): Promise<Trace | null> {
    const setting = await this.lastOr(question);
    if (setting.inspection) return null;
    return this.withProblem(question, setting, { signal }, (problem, scoped) =>
      traceOf(problem, MAX_TRACE_STEPS, scoped),
    );
  }

  async preview(document: Document, { signal }: CallOptions): Promise<Resolution> {
    const { resolution } = await this.withProblem(
      document,
      await this.settingOf(document, signal),
      { signal },
      resolve,
    );
    return concealAll(resolution);
  }

  async export({ format, options, ...document }: Params["export"], { signal }: CallOptions): Promise<string> {
    const setting = await this.lastOr(document);
    const { wheels } = this.engineFor(document).client;
    return this.withProblem(document, setting, { signal }, async (problem, scoped) => {
      const resolved = setting.baseline ?? (await resolve(problem, scoped));
      if (resolved.resolution.status === "conflict")
        throw new UnknotError("Only a project that resolves can be exported.");
      const needsHashes = format === "pylock" || options.hashes;
      const resolution = concealAll(needsHashes ? await withAllHashes(resolved, wheels, scoped) : resolved.resolution);
      return format === "pylock" ? toPylock(resolution) : toRequirementsText(resolution, options);
    });
  }

  async facts({ name, ...question }: Question & { name: string }, { signal }: CallOptions): Promise<PackageFacts> {
    const setting = await this.lastOr(question);
    const { inspection } = setting;
    if (!inspection || question.lookUp)
      return this.ask(question, setting, signal, (subject) => packageFacts(subject, name));
    const { metadata } = inspection.installed.get(name) ?? {};
    const extras = inspection.resolution.packages.find((each) => each.name === name)?.extras ?? [];
    const releases = metadata ? [{ version: metadata.version.text }] : [];
    return { name, releases, ...declaredFacts(metadata, extras, inspection.target) };
  }

  async outdated(question: Question, { signal }: CallOptions): Promise<Outdated[]> {
    return this.ask(question, await this.lastOr(question), signal, outdated);
  }

  async ruleEffects(question: Question, { signal, onPartial }: CallOptions<RuleEffect[]>): Promise<RuleEffect[]> {
    return this.ask(question, await this.lastOr(question), signal, (subject, scoped) =>
      ruleEffects(subject, scoped, onPartial),
    );
  }

  /** `environment` is the one whose own pip.conf counts. */
  async inputsOf(document: Document, signal?: AbortSignal, environment = this.launch.python): Promise<Inputs> {
    const { source, draft } = document;
    if (source.kind !== "sample") {
      const { client } = this.engineFor(document);
      const project = await ProjectDocument.open(source, this.launch);
      return gatherInputs(project.sources(draft), {
        vet: await this.consent.vetting(project.folder, environment),
        overlay: draft.files,
        isolated: this.launch.isolated,
        environment,
        client,
        signal,
      });
    }
    const data = { requirements: draft.requirements, rule: draft.rules };
    return gatherInputs([{ data, folder: path.resolve(), originOf: () => DRAFT_ORIGIN }], { isolated: true });
  }

  private ask<T>(
    question: Question,
    setting: Setting,
    signal: AbortSignal | undefined,
    answer: (subject: Subject, options: SolveOptions) => Promise<T>,
  ): Promise<T> {
    const { baseline, inspection } = setting;
    return this.withProblem(question, setting, { signal }, async (problem, scoped) => {
      if (inspection)
        return answer(await environmentSubject(problem, metadataByName(inspection.installed.values()), scoped), scoped);
      return answer(baseline ? { problem, baseline } : await resolutionSubject(problem, scoped), scoped);
    }).then(concealAll);
  }

  /** `unbuilt` collects the builds that the user has yet to be asked about. */
  private async withProblem<T>(
    document: Document,
    { inputs, target }: Setting,
    { unbuilt, ...call }: CallOptions & { unbuilt?: Map<string, BuildQuestion> },
    work: (problem: Problem, options: SolveOptions) => Promise<T>,
  ): Promise<T> {
    const options = { signal: call.signal, onProgress: call.onProgress };
    if (document.source.kind === "sample") {
      const source = sampleSource();
      return work({ inputs: await settleInputs(inputs, target, source), target, source }, options);
    }
    const mayBuild = await this.answers.policy((question) => unbuilt?.set(question.subject, question));
    return this.engineFor(document).withProblem(inputs, target, { ...options, mayBuild }, work);
  }

  private async lastOr(document: Document): Promise<Setting> {
    return this.last?.key === keyOf(document) ? this.last : this.settingOf(document);
  }

  private async settingOf(document: Document, signal?: AbortSignal): Promise<Setting> {
    const key = keyOf(document);
    const environment = await environmentAt(document.source, this.launch);
    if (environment) {
      const inspection = await inspectEnvironment(await openSettled(environment, { signal }));
      const inputs = await gatherInputs([flagSource({ flags: { index: this.launch.flags.index } })], {
        isolated: this.launch.isolated,
        environment,
      });
      return { key, inputs, target: inspection.target, inspection };
    }
    const [inputs, target] = await Promise.all([
      this.inputsOf(document, signal),
      this.targetFor(document.draft.target),
    ]);
    return { key, inputs, target };
  }

  private targetFor(choice: TargetChoice): Promise<Target> {
    const { python } = this.launch;
    return getOrCreate(this.targets, JSON.stringify(choice), async () =>
      chooseTarget(choice, python === undefined ? undefined : await openInterpreter(python)),
    );
  }
}

function keyOf({ source, draft }: Document): string {
  return JSON.stringify([source, draft]);
}
