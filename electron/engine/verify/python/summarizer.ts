// Summarizes many files: in this thread while they are few, and in threads of their own once that pays.
import path from "node:path";
import { pauseIfDue, ThreadPool } from "../../system";
import { type Job, type Outcome, outcomeOf } from "./outcome";
import { parserBinaries, pythonParser } from "./parser";

/** A thread takes about as long to start as this takes to summarize. */
const WORTH_THREADS_BYTES = 3 * 2 ** 20;
/** Each holds a parser of its own. */
const MAX_THREADS = 3;

export class Summarizer {
  private readonly pool?: ThreadPool<Job[], Outcome[]>;

  /** `bytes` is how much is to come. */
  constructor(
    bytes: number,
    private readonly signal: AbortSignal,
  ) {
    if (bytes > WORTH_THREADS_BYTES)
      this.pool = new ThreadPool(path.join(__dirname, "summary-thread.js"), MAX_THREADS, parserBinaries());
  }

  async summarize(jobs: Job[]): Promise<Outcome[]> {
    this.signal.throwIfAborted();
    const answered = this.pool?.start() && (await this.pool.run(jobs, 0));
    if (answered) return answered;
    const parse = await pythonParser();
    const outcomes: Outcome[] = [];
    for (const job of jobs) {
      await pauseIfDue();
      this.signal.throwIfAborted();
      outcomes.push(outcomeOf(job, parse));
    }
    return outcomes;
  }

  async stop(): Promise<void> {
    await this.pool?.stop();
  }
}
