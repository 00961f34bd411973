// The changes to environments that the page can review.
import { normalizeName } from "../../shared/packaging/name";
import type { CallOptions, Results } from "../../shared/protocol/api";
import type { Params } from "../../shared/protocol/schemas";
import { commit } from "../engine/install/commit";
import { clearHistory, describeHistory } from "../engine/install/past-states";
import { planUndo, undo } from "../engine/install/undo";
import { planUninstall } from "../engine/install/uninstall";
import { locateEnvironment } from "../engine/python/environment";
import { Reviewed } from "./reviewed";

/** Each returns its warnings. */
export class Plans extends Reviewed<string[]> {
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
}
