import { randomUUID } from "node:crypto";
import { UnknotError } from "../../shared/errors";
import type { CallOptions } from "../../shared/protocol/api";

const MAX_KEPT_PLANS = 8;

/** Plans that the page has been shown. Only such a plan can be carried out, and only once. */
export class Reviewed<Result> {
  private readonly kept = new Map<string, (call: CallOptions) => Promise<Result>>();
  private readonly running = new Set<Promise<unknown>>();

  constructor(private readonly subject: "install" | "bundle" | "upgrade") {}

  keep(carryOut: (call: CallOptions) => Promise<Result>): string {
    const planId = randomUUID();
    this.kept.set(planId, carryOut);
    for (const old of [...this.kept.keys()].slice(0, -MAX_KEPT_PLANS)) this.kept.delete(old);
    return planId;
  }

  async carryOut(planId: string, call: CallOptions): Promise<Result> {
    const carryOut = this.kept.get(planId);
    if (!carryOut) throw new UnknotError(`This plan is no longer valid; review the ${this.subject} again.`);
    this.kept.delete(planId);
    const running = carryOut(call);
    this.running.add(running);
    return running.finally(() => this.running.delete(running));
  }

  /** Settles when every one has been finished or rolled back. */
  async settled(): Promise<void> {
    await Promise.allSettled([...this.running]);
  }
}
