import { isCancellation } from "../../shared/errors";

/** Runs one call at a time. Starting another calls off the one before. */
export class Runner {
  private running?: AbortController;

  start(): AbortSignal {
    this.cancel();
    this.running = new AbortController();
    return this.running.signal;
  }

  /** False if nothing was running. */
  cancel(): boolean {
    this.running?.abort();
    return this.running !== undefined;
  }

  /** What `work` gives or, if it fails, what `recover` makes of that. A cancellation is the failure `cancelled`. */
  async run<T>(
    work: (signal: AbortSignal) => Promise<T>,
    cancelled: string | undefined,
    recover: (failure: unknown) => T,
  ): Promise<T> {
    const signal = this.start();
    try {
      return await work(signal);
    } catch (error) {
      return recover(isCancellation(error) ? cancelled : error);
    } finally {
      if (this.running?.signal === signal) this.running = undefined;
    }
  }
}
