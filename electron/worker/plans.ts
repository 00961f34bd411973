// Plans that the page has been shown. Only such a plan can be carried out, and only once.
import { randomUUID } from "node:crypto";
import { UnknotError } from "../../shared/errors";
import { normalizeName } from "../../shared/packaging/name";
import type { CallOptions, Results } from "../../shared/protocol/api";
import type { Params } from "../../shared/protocol/schemas";
import { commit } from "../engine/install/commit";
import { clearHistory, describeHistory } from "../engine/install/past-states";
import { planUndo, undo } from "../engine/install/undo";
import { planUninstall } from "../engine/install/uninstall";
import { locateEnvironment } from "../engine/python/environment";

const MAX_KEPT_PLANS = 8;

/** Returns any warnings. */
type CarryOut = (call: CallOptions) => Promise<string[]>;

export class Plans {
  private readonly reviewed = new Map<string, CarryOut>();
  private readonly running = new Set<Promise<unknown>>();

  keep(carryOut: CarryOut): string {
    const planId = randomUUID();
    this.reviewed.set(planId, carryOut);
    for (const old of [...this.reviewed.keys()].slice(0, -MAX_KEPT_PLANS)) this.reviewed.delete(old);
    return planId;
  }

  async carryOut(planId: string, call: CallOptions): Promise<Results["install"]> {
    const carryOut = this.reviewed.get(planId);
    if (!carryOut) throw new UnknotError("This plan is no longer valid; review the install again.");
    this.reviewed.delete(planId);
    const running = carryOut(call);
    this.running.add(running);
    return { warnings: await running.finally(() => this.running.delete(running)) };
  }

  async reviewUninstall(
    { environment, names, orphans }: Params["reviewUninstall"],
    call: CallOptions,
  ): Promise<Results["reviewUninstall"]> {
    const job = await planUninstall(
      await locateEnvironment(environment, "change", call),
      names.map(normalizeName),
      orphans,
    );
    const planId = this.keep((later) => commit(job, { ...later, record: { action: "uninstall" } }).then(() => []));
    return { plan: job.plan, planId };
  }

  async reviewUndo({ environment, id }: Params["reviewUndo"], call: CallOptions): Promise<Results["reviewUndo"]> {
    const job = await planUndo(await locateEnvironment(environment, "change", call), id);
    return { plan: job.plan, planId: this.keep((later) => undo(job, later).then(() => [])) };
  }

  async history({ environment: choice, clear }: Params["history"], call: CallOptions): Promise<Results["history"]> {
    const environment = await locateEnvironment(choice, clear ? "change" : "read", call);
    if (clear) await clearHistory(environment, call);
    return describeHistory(environment);
  }

  /** Settles when every change has been finished or rolled back. */
  async settled(): Promise<void> {
    await Promise.allSettled([...this.running]);
  }
}
