// Whole processes that clear a lock's advisories.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import * as z from "zod";
import { faultIn } from "./judge";
import { type Bench, race, timed, UNKNOT } from "./race";
import type { Heat } from "./report";
import { madeUpWheels, withServer } from "./server";
import type { Workload } from "./workloads";

const planSchema = z.object({
  packages: z.array(z.object({ name: z.string(), version: z.string() })),
  changes: z.array(z.object({ change: z.string() })),
  blocked: z.array(z.unknown()),
});

function faultInPlan(stdout: string, workload: Workload): string | undefined {
  const { packages, changes, blocked } = planSchema.parse(JSON.parse(stdout));
  const { fewest_left = Infinity, fewest_moves = Infinity } = workload;
  const moves = changes.filter(({ change }) => change === "upgrade" || change === "downgrade").length;
  if (blocked.length > fewest_left || (blocked.length === fewest_left && moves > fewest_moves))
    return `${blocked.length} left after ${moves} moves, where ${fewest_left} after ${fewest_moves} is possible`;
  return faultIn(new Map(packages.map(({ name, version }) => [name, version])), workload);
}

/** With the search for fixes, and their evidence. */
export function upgradeHeat(bench: Bench, workload: Workload, advisories: string): Promise<Heat> {
  return withServer(madeUpWheels(workload.index), { latencyMs: 30, metadata: true }, async (served) => {
    const folder = mkdtempSync(path.join(bench.work, "upgrade"));
    const [input, lock, cache] = [
      path.join(folder, "in.txt"),
      path.join(folder, "lock.txt"),
      path.join(folder, "cache"),
    ];
    writeFileSync(input, workload.requirements.join("\n"));
    writeFileSync(
      lock,
      Object.entries(workload.lock ?? {})
        .map((pin) => pin.join("=="))
        .join("\n"),
    );
    const command = [
      ...[
        ...UNKNOT,
        "upgrade",
        "--secure",
        "-r",
        input,
        "--lock",
        lock,
        "--advisories",
        advisories,
        "--format",
        "json",
      ],
      ...["--python-version", workload.python, "--python-platform", "linux", "-i", served.url, "--cache-dir", cache],
    ];
    const contenders = ["cold", "warm"].map((name) => ({
      name,
      run() {
        if (name === "cold") rmSync(cache, { recursive: true, force: true });
        return timed(bench, {
          command,
          served,
          mayHaveFinding: true,
          check: (stdout) => faultInPlan(stdout, workload),
        });
      },
    }));
    return { title: `upgrade --secure, 30 ms latency: ${workload.name}`, outcomes: await race(contenders, bench.runs) };
  });
}
