// Solves for the page, and answers its questions about the last result without solving again.
import path from "node:path";
import { getOrCreate } from "../../shared/collections";
import type { Outdated, PackageFacts, RuleEffect } from "../../shared/model/answers";
import { DRAFT_ORIGIN } from "../../shared/model/draft";
import type { Traffic } from "../../shared/model/progress";
import type { Resolution } from "../../shared/model/resolution";
import { markerHolds } from "../../shared/packaging/marker";
import type { Target } from "../../shared/packaging/target";
import type { CallOptions, InputLine, Solved } from "../../shared/protocol/api";
import type { Document, Question, TargetChoice } from "../../shared/protocol/schemas";
import type { Engine } from "../engine/engine";
import { MeteredSource } from "../engine/index/metered-source";
import type { PackageSource } from "../engine/index/package-source";
import { gatherInputs } from "../engine/inputs/gather";
import type { Inputs, UserRequirement } from "../engine/inputs/inputs";
import { keepable } from "../engine/install/plan";
import { type Inspection, inspectEnvironment } from "../engine/python/inspection";
import { openInterpreter } from "../engine/python/interpreter";
import { chooseTarget } from "../engine/python/target";
import { declaredFacts, packageFacts } from "../engine/questions/facts";
import { outdated } from "../engine/questions/outdated";
import { ruleEffects } from "../engine/questions/rule-effects";
import { environmentSubject, resolutionSubject, type Subject } from "../engine/questions/subject";
import { publicRule } from "../engine/resolve/explain/wording";
import { DEFAULT_FIX_BUDGET_MS, type Resolved, resolve, type SolveOptions } from "../engine/resolve/resolve";
import { ProjectDocument } from "./document";
import { flagSource, type Launch } from "./launch";
import { environmentAt } from "./opening";
import { sampleSource } from "./sample";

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
    private readonly engineFor: (document: Document) => Engine,
  ) {}

  /** Python may have been installed or upgraded since it was asked. */
  forgetTargets(): void {
    this.targets.clear();
  }

  async resolve(document: Document, { signal, onProgress, onPartial }: CallOptions<Solved>): Promise<Solved> {
    const setting = await this.settingOf(document);
    this.last = setting;
    const { inputs, target, inspection } = setting;
    const { traffic } = this.engineFor(document).client.http;
    const before = { ...traffic };
    const used = (): Traffic => ({ requests: traffic.requests - before.requests, bytes: traffic.bytes - before.bytes });
    if (inspection) return toSolved(inspection.resolution, setting, used());

    return this.withSource(document, inputs, signal, async (plain, scoped) => {
      const source = new MeteredSource(plain);
      let step = { picked: 0, current: "" };
      let unsent: Resolution | undefined;
      let sentAt = -Infinity;
      const sendPartial = (): void => {
        if (!unsent || performance.now() - sentAt < PARTIAL_EVERY_MS) return;
        onPartial?.(toSolved(unsent, setting, used()));
        [unsent, sentAt] = [undefined, performance.now()];
      };
      // On a timer, so that the page hears what is awaited even while the solver stands still.
      const timer = setInterval(() => {
        const reading = { ...used(), fetching: [...source.awaited].slice(0, 3), wheelBytes: source.wheelBytes };
        if (!setting.baseline) onProgress?.({ phase: "resolve", ...step, reading });
        sendPartial();
      }, PROGRESS_EVERY_MS);
      const options: SolveOptions = {
        ...scoped,
        trace: true,
        traceLimit: MAX_TRACE_STEPS,
        fixBudgetMs: DEFAULT_FIX_BUDGET_MS,
        onProgress: (progress) => {
          if (progress.phase === "resolve") step = progress;
        },
        onSolved: (baseline) => {
          setting.baseline = baseline;
        },
        onPartial: (partial) => {
          unsent = partial;
          sendPartial();
        },
      };
      const { resolution } = await resolve({ inputs, target, source }, options).finally(() => clearInterval(timer));
      return toSolved(resolution, setting, used());
    });
  }

  async preview(document: Document, { signal }: CallOptions): Promise<Resolution> {
    const { inputs, target } = await this.settingOf(document);
    const solved = this.withSource(document, inputs, signal, (source, scoped) =>
      resolve({ inputs, target, source }, scoped),
    );
    return (await solved).resolution;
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

  async inputsOf({ source, draft }: Document): Promise<Inputs> {
    if (source.kind !== "sample")
      return gatherInputs((await ProjectDocument.open(source, this.launch)).sources(draft), draft.files);
    const data = { requirements: draft.requirements, rule: draft.rules };
    return gatherInputs([{ data, folder: path.resolve(), originOf: () => DRAFT_ORIGIN }]);
  }

  private ask<T>(
    question: Question,
    { inputs, target, baseline, inspection }: Setting,
    signal: AbortSignal | undefined,
    answer: (subject: Subject, options: SolveOptions) => Promise<T>,
  ): Promise<T> {
    return this.withSource(question, inputs, signal, async (source, scoped) => {
      const problem = { inputs, target, source };
      if (inspection)
        return answer(await environmentSubject(problem, keepable([...inspection.installed.values()]), scoped), scoped);
      return answer(baseline ? { problem, baseline } : await resolutionSubject(problem, scoped), scoped);
    });
  }

  private withSource<T>(
    document: Document,
    inputs: Inputs,
    signal: AbortSignal | undefined,
    work: (source: PackageSource, options: SolveOptions) => Promise<T>,
  ): Promise<T> {
    if (document.source.kind === "sample") return work(sampleSource(), { signal });
    return this.engineFor(document).withIndexes(inputs, { signal }, work);
  }

  private async lastOr(document: Document): Promise<Setting> {
    return this.last?.key === keyOf(document) ? this.last : this.settingOf(document);
  }

  private async settingOf(document: Document): Promise<Setting> {
    const key = keyOf(document);
    const environment = await environmentAt(document.source, this.launch);
    if (environment) {
      const inspection = await inspectEnvironment(await openInterpreter(environment));
      const inputs = await gatherInputs([flagSource({ flags: { index: this.launch.flags.index } })]);
      return { key, inputs, target: inspection.target, inspection };
    }
    const [inputs, target] = await Promise.all([this.inputsOf(document), this.targetFor(document.draft.target)]);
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

function toSolved(resolution: Resolution, { inputs, target }: Setting, traffic: Traffic): Solved {
  const toLine = ({ text, origin, requirement, hashes }: UserRequirement): InputLine => ({
    text,
    origin,
    name: requirement.name,
    applies: markerHolds(requirement.marker, target.markers),
    editable: origin === DRAFT_ORIGIN,
    hasHashes: hashes.length > 0,
  });
  return {
    resolution,
    requirements: inputs.requirements.map(toLine),
    constraints: inputs.constraints.map(toLine),
    otherRules: inputs.rules
      .filter(({ origin }) => origin !== DRAFT_ORIGIN)
      .map((each) => ({ ...each, rule: publicRule(each) })),
    traffic,
  };
}
