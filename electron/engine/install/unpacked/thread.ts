// The entry point of a worker thread.
import { parentPort } from "node:worker_threads";
import { type Answer, carryOut, type Task } from "./tasks";

parentPort?.on("message", async (task: Task) => parentPort?.postMessage((await carryOut(task)) satisfies Answer));
