// Whole processes that resolve.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import * as z from "zod";
import { normalizeName } from "../../shared/packaging/name";
import { executableIn, findPythons } from "../../test/support/tools";
import { faultIn, type Pins } from "./judge";
import { type Bench, type Contender, race, timed, UNKNOT } from "./race";
import type { Heat } from "./report";
import { madeUpWheels, type Served, withServer } from "./server";
import { generated, type Workload } from "./workloads";

type Tool = "unknot" | "uv" | "pip";

const reportSchema = z.object({
  install: z.array(z.object({ metadata: z.object({ name: z.string(), version: z.string() }) })),
});

function pinsIn(stdout: string, tool: Tool): Pins {
  const pairs =
    tool === "pip"
      ? reportSchema.parse(JSON.parse(stdout)).install.map(({ metadata }) => [metadata.name, metadata.version])
      : Array.from(stdout.matchAll(/^([\w.-]+)(?:\[.*\])?==(\S+)/gm), (match) => match.slice(1));
  return new Map(pairs.map(([name = "", version = ""]) => [normalizeName(name), version]));
}

/** pip goes by the markers of the Python that runs it, so it needs one of the case's version. */
function pythonFor({ python }: Workload): string | undefined {
  const found = findPythons()[python];
  return found && (path.isAbsolute(found) ? executableIn(found) : found);
}

export function resolver(bench: Bench, tool: Tool, workload: Workload, served: Served, isCold: boolean): Contender {
  const folder = mkdtempSync(path.join(bench.work, tool));
  const [input, cache] = [path.join(folder, "requirements.txt"), path.join(folder, "cache")];
  writeFileSync(input, workload.requirements.join("\n"));
  const target = ["--python-version", workload.python, "--python-platform", "linux"];
  const start = {
    unknot: () => [...UNKNOT, "resolve", "-r", input, ...target],
    uv: () => [executableIn(bench.peers, "uv"), "pip", "compile", input, "--python", bench.python, ...target],
    pip: () => [
      ...[
        executableIn(bench.peers),
        "-m",
        "pip",
        "--python",
        pythonFor(workload) ?? bench.python,
        "install",
        "-r",
        input,
      ],
      ...["--quiet", "--dry-run", "--ignore-installed", "--only-binary=:all:", "--report=-"],
      // Otherwise it caches nothing from a plain HTTP server.
      ...["--trusted-host", "127.0.0.1"],
    ],
  }[tool]();
  const command = [...start, "--index-url", served.url, "--cache-dir", cache];
  return {
    name: tool,
    run() {
      if (isCold) rmSync(cache, { recursive: true, force: true });
      return timed(bench, { command, served, check: (stdout) => faultIn(pinsIn(stdout, tool), workload) });
    },
  };
}

const SETTINGS = {
  cold: { title: "cold resolve, 30 ms latency", latencyMs: 30, metadata: true, padKb: 0 },
  ranges: {
    title: "cold resolve, 30 ms latency, no metadata files, 512 KiB wheels",
    latencyMs: 30,
    metadata: false,
    padKb: 512,
  },
  warm: { title: "warm resolve", latencyMs: 0, metadata: true, padKb: 0 },
};

export function resolveHeat(
  bench: Bench,
  setting: keyof typeof SETTINGS,
  workload: Workload,
  tools: Tool[],
): Promise<Heat> {
  const { title, padKb, ...conditions } = SETTINGS[setting];
  return withServer(madeUpWheels(workload.index, padKb), conditions, async (served) => {
    const contenders = tools.map((tool) => resolver(bench, tool, workload, served, setting !== "warm"));
    return { title: `${title}: ${workload.name}`, outcomes: await race(contenders, bench.runs) };
  });
}

export async function* scaleHeats(bench: Bench): AsyncGenerator<Heat> {
  const { latencyMs, metadata } = SETTINGS.warm;
  const small = generated(500, 20);
  for (const [what, large] of [
    ["packages", generated(5000, 20)],
    ["releases", generated(500, 200)],
  ] as const) {
    for (const isCold of [true, false]) {
      const outcomes = await withServer(madeUpWheels(large.index), { latencyMs, metadata }, (first) =>
        withServer(madeUpWheels(small.index), { latencyMs, metadata }, (second) =>
          race(
            [
              { ...resolver(bench, "unknot", large, first, isCold), name: large.name },
              { ...resolver(bench, "unknot", small, second, isCold), name: small.name },
            ],
            bench.runs,
          ),
        ),
      );
      yield { title: `ten times the ${what}, ${isCold ? "cold" : "warm"}`, outcomes };
    }
  }
}
