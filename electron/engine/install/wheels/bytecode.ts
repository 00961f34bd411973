import { readFile, writeFile } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import * as z from "zod";
import { UnknotError } from "../../../../shared/errors";
import { counter } from "../../../../shared/model";
import type { CallOptions } from "../../../../shared/protocol/api";
import type { Interpreter } from "../../environments";
import { mapConcurrently, runProgram, withTemporaryFolder } from "../../system";
import compiler from "./compile.py?raw";
import type { StagedWheel } from "./stage";

const FILES_PER_RUN = 300;

/** Compiles the wheels' modules while they are staged. The later rename keeps the mtime that Python checks. */
export async function compileStaged(
  wheels: readonly StagedWheel[],
  { executable }: Interpreter,
  call: CallOptions,
): Promise<void> {
  const sources = wheels.flatMap((wheel) =>
    [...wheel.rows.keys()].filter((file) => file.endsWith(".py")).map((file) => ({ wheel, file })),
  );
  const batches = Array.from({ length: Math.ceil(sources.length / FILES_PER_RUN) }, (_, i) =>
    sources.slice(i * FILES_PER_RUN, (i + 1) * FILES_PER_RUN),
  );
  const tick = counter("compile", batches.length, call);
  await mapConcurrently(batches, { concurrency: os.availableParallelism(), signal: call.signal }, (batch, signal) =>
    withTemporaryFolder(async (work) => {
      const list = path.join(work, "files.json");
      await writeFile(list, JSON.stringify(batch.map(({ wheel, file }) => [wheel.stagedPath(file), file])));
      const { succeeded, log } = await runProgram(executable, ["-I", "-S", "-B", "-c", compiler, list], { signal });
      if (!succeeded) throw new UnknotError(`bytecode could not be compiled: ${log.trim().split("\n").at(-1)}`);
      const names = z.array(z.string().nullable()).parse(JSON.parse(await readFile(list, "utf8")));
      for (const [i, { wheel, file }] of batch.entries()) {
        const name = names[i];
        if (name) wheel.listWithoutHash(path.join(path.dirname(file), "__pycache__", name));
      }
      tick("");
    }),
  );
}
