import { existsSync, readFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { Worker } from "node:worker_threads";
import { attempt, pauseIfDue } from "../../system";
import { type Answer, carryOut, type Task } from "./tasks";

/** The build puts it beside each bundle. Without it, the tasks run in this thread. */
const THREAD_SCRIPT = path.join(__dirname, "unpack-thread.js");
/** Beyond this, the disk is the limit. */
const MAX_THREADS = 4;

interface Waiting {
  task: Task;
  weight: number;
  answer(answer: Answer): void;
}

/** Threads that take the heaviest task first. They keep no process alive while they are idle. */
export class Pool {
  private readonly waiting: Waiting[] = [];
  private readonly threads = new Map<Worker, Waiting | undefined>();
  private readonly stopped = new WeakSet<Worker>();

  /** Starts the threads ahead of their tasks. */
  start(): void {
    if (this.threads.size > 0 || !existsSync(THREAD_SCRIPT)) return;
    // As text, since a thread cannot load a file from Electron's archive.
    const source = readFileSync(THREAD_SCRIPT, "utf8");
    for (let i = 0; i < Math.min(os.availableParallelism(), MAX_THREADS); i++) {
      const thread = attempt(() => new Worker(source, { eval: true, execArgv: [] }));
      if (!thread) break;
      this.threads.set(thread, undefined);
      thread
        .on("message", (answer: Answer) => this.finish(thread, answer))
        .on("error", () => {})
        .on("exit", () => this.lose(thread))
        .unref();
    }
  }

  run(task: Task, weight: number, signal?: AbortSignal): Promise<Answer> {
    this.start();
    if (this.threads.size === 0) {
      return carryOut(task, () => {
        signal?.throwIfAborted();
        return pauseIfDue();
      });
    }
    return new Promise((answer) => {
      this.waiting.push({ task, weight, answer });
      this.waiting.sort((a, b) => a.weight - b.weight);
      for (const [thread, current] of this.threads) if (!current) this.finish(thread);
    });
  }

  /** Every task that has not ended gets no answer. When this settles, no thread writes any more. */
  async stop(): Promise<void> {
    for (const { answer } of this.waiting.splice(0)) answer(undefined);
    for (const thread of this.threads.keys()) this.stopped.add(thread);
    await Promise.all([...this.threads.keys()].map((thread) => thread.terminate()));
  }

  private finish(thread: Worker, answer?: Answer): void {
    // A stopped thread's task is answered when it exits, so it must not be unref'd before that.
    if (this.stopped.has(thread)) return;
    this.threads.get(thread)?.answer(answer);
    const next = this.waiting.pop();
    this.threads.set(thread, next);
    if (next) thread.postMessage(next.task);
    thread[next ? "ref" : "unref"]();
  }

  private lose(thread: Worker): void {
    this.threads.get(thread)?.answer(undefined);
    this.threads.delete(thread);
    if (this.threads.size === 0) for (const { answer } of this.waiting.splice(0)) answer(undefined);
  }
}
