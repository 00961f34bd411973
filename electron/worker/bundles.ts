// Bundles for the page: the matrix, the review, and the writing of what was reviewed.
// The engine's side is loaded late, since most windows never make one.

import { tryParse } from "../../shared/errors";
import type { Made } from "../../shared/model/bundle";
import type { Progress } from "../../shared/model/progress";
import type { CallOptions, Results } from "../../shared/protocol/api";
import type { BundleSettings, Document, Params } from "../../shared/protocol/schemas";
import type { Order } from "../engine/bundle/order";
import type { Engine, EngineOptions } from "../engine/engine";
import { isOnServer } from "../engine/inputs/gather";
import { emptyInputs, type Inputs } from "../engine/inputs/inputs";
import { openInterpreter } from "../engine/python/interpreter";
import { expandVariables } from "../engine/system/variables";
import type { BuildAnswers } from "./build-answers";
import type { Consent } from "./consent";
import type { ProjectDocument } from "./document";
import type { Launch } from "./launch";
import { REVIEW_FIX_BUDGET_MS, Reviewed } from "./reviewed";

/** A bundle's bases are fetched as a file of requirements is, and its paths may have variables too. */
function basesOf(settings: BundleSettings = {}): Inputs {
  const inputs = emptyInputs();
  const { base, lock, output, target = [] } = settings;
  for (const written of [base, lock, output, ...target.map((each) => each.base)]) {
    const location = tryParse(() => expandVariables(written?.trim() ?? "", inputs.used.variables));
    if (location && isOnServer(location)) inputs.used.files.add(location);
  }
  return inputs;
}

export class Bundles {
  readonly reviewed = new Reviewed<Made[]>("bundle");

  constructor(
    private readonly launch: Launch,
    private readonly answers: BuildAnswers,
    private readonly consent: Consent,
    private readonly open: (document: Document) => Promise<{ project: ProjectDocument; engine: Engine }>,
  ) {}

  async matrix(document: Document, call: CallOptions): Promise<Results["matrix"]> {
    const { engine, order, options } = await this.prepare(document, call);
    const { solveMatrix } = await import("../engine/bundle/matrix");
    return { cells: (await solveMatrix(engine, order, options)).map(({ cell }) => cell) };
  }

  async review({ cells, ...document }: Params["reviewBundle"], call: CallOptions): Promise<Results["reviewBundle"]> {
    const { engine, order, options } = await this.prepare(document, call);
    const { reviewBundles } = await import("../engine/bundle/review");
    const { jobs, ...review } = await reviewBundles(engine, { ...order, only: { cells } }, options);
    if (jobs.length === 0) return review;
    const planId = this.reviewed.keep(async (later) => {
      const { writeBundle } = await import("../engine/bundle/write");
      const made: Made[] = [];
      for (const job of jobs) {
        const onProgress = (progress: Progress): void =>
          later.onProgress?.(
            jobs.length > 1 && "done" in progress ? { ...progress, current: job.plan.cell } : progress,
          );
        made.push(await writeBundle(engine, job, { ...later, onProgress, mayBuild: await this.answers.policy() }));
      }
      return made;
    });
    return { ...review, planId };
  }

  private async prepare(
    document: Document,
    call: CallOptions,
  ): Promise<{
    engine: Engine;
    order: Order;
    options: Pick<EngineOptions, "signal" | "onProgress" | "mayBuild" | "fixBudgetMs">;
  }> {
    const { project, engine } = await this.open(document);
    const { draft } = document;
    const { python, isolated } = this.launch;
    const vet = await this.consent.vetting(project.folder, python);
    vet?.(basesOf(draft.bundle));
    const order = {
      sources: project.sources({ ...draft, flavour: undefined }),
      gathering: { overlay: draft.files, isolated, environment: python, vet },
      target: draft.target,
      interpreter: python === undefined ? undefined : await openInterpreter(python),
    };
    return {
      engine,
      order,
      options: { ...call, fixBudgetMs: REVIEW_FIX_BUDGET_MS, mayBuild: await this.answers.policy() },
    };
  }
}
