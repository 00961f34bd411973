import { existsSync, readFileSync } from "node:fs";
import os from "node:os";
import { Worker } from "node:worker_threads";
import { attempt } from "./files";

interface Waiting<Task, Answer> {
  task: Task;
  weight: number;
  answer(answer?: Answer): void;
}

/** Threads that take the heaviest task first. They keep no process alive while they are idle. */
export class ThreadPool<Task, Answer> {
  private readonly waiting: Waiting<Task, Answer>[] = [];
  private readonly threads = new Map<Worker, Waiting<Task, Answer> | undefined>();
  private readonly stopped = new WeakSet<Worker>();

  /** The build puts each `script` beside the bundles. */
  constructor(
    private readonly script: string,
    private readonly most: number,
    private readonly workerData?: unknown,
  ) {}

  /** Starts the threads, and says whether there are any. */
  start(): boolean {
    if (this.threads.size > 0 || !existsSync(this.script)) return this.threads.size > 0;
    // As text, since a thread cannot load a file from Electron's archive.
    const source = readFileSync(this.script, "utf8");
    for (let i = 0; i < Math.min(os.availableParallelism(), this.most); i++) {
      const thread = attempt(() => new Worker(source, { eval: true, execArgv: [], workerData: this.workerData }));
      if (!thread) break;
      this.threads.set(thread, undefined);
      thread
        .on("message", (answer: Answer) => this.finish(thread, answer))
        .on("error", () => {})
        .on("exit", () => this.lose(thread))
        .unref();
    }
    return this.threads.size > 0;
  }

  /** Only once `start` has said yes. There is no answer if the task's thread is lost. */
  run(task: Task, weight: number): Promise<Answer | undefined> {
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
