import { mkdir } from "node:fs/promises";
import path from "node:path";
import envPaths from "env-paths";
import { withoutSecrets } from "../../shared/text";
import { writeAtomically } from "../engine/system";

/** The user's folder of small JSON files, which the window keeps from one run to the next. None holds a secret. */
export class StateFolder {
  private readonly root = process.env.UNKNOT_STATE_DIR || envPaths("unknot", { suffix: "" }).data;
  private queue: Promise<unknown> = Promise.resolve();

  pathOf(...names: string[]): string {
    return path.join(this.root, ...names);
  }

  async write(file: string, value: object): Promise<void> {
    await mkdir(path.dirname(file), { recursive: true, mode: 0o700 });
    await writeAtomically(
      file,
      JSON.stringify(value, (_key, each) => (typeof each === "string" ? withoutSecrets(each) : each)),
    );
  }

  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }

  /** Settles when all that was asked for is on disk. */
  async flush(): Promise<void> {
    await this.queue;
  }
}
