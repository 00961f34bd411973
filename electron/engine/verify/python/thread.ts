// The entry point of a worker thread.
import { parentPort, workerData } from "node:worker_threads";
import { type Job, outcomeOf } from "./outcome";
import { pythonParser } from "./parser";

const loading = pythonParser(workerData);
parentPort?.on("message", async (jobs: Job[]) => {
  const parse = await loading;
  parentPort?.postMessage(jobs.map((job) => outcomeOf(job, parse)));
});
