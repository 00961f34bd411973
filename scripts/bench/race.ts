// Times contenders in turns, so that a slow spell of the machine falls on them all alike.
import { execFile } from "node:child_process";
import os from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import * as z from "zod";
import type { Traffic } from "../../shared/model/progress";
import type { Served } from "./server";

export const UNKNOT = [process.execPath, path.join(__dirname, "..", "..", "dist", "unknot.js")];

/** What all the suites share. */
export interface Bench {
  runs: number;
  limitSeconds: number;
  /** A scratch folder. */
  work: string;
  /** The virtual environment that has uv, pip and pipdeptree. */
  peers: string;
  python: string;
}

export interface Sample extends Partial<Traffic> {
  ms: number;
  peakBytes?: number;
  /** What is wrong with the answer. */
  fault?: string;
  /** Whether it gave no answer at all. */
  hasFailed?: boolean;
  /** Whether it was stopped at the time limit, so that `ms` is only a lower bound. */
  isLate?: boolean;
}

export interface Contender {
  name: string;
  run(): Promise<Sample>;
}

/** The medians, and the highest peak. */
export type Outcome = Sample & { name: string; runs: number };

/** No setting of this machine's may lead a tool off loopback. Node would also read extra certificates at each start. */
export function isolatedEnvironment(): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(
    ([name]) => !/^(?:PIP_|UV_|UNKNOT_|NODE_|PYTHON|VIRTUAL_ENV$)|_PROXY$/i.test(name),
  );
  return {
    ...Object.fromEntries(kept),
    PIP_CONFIG_FILE: process.platform === "win32" ? "nul" : os.devNull,
    PIP_DISABLE_PIP_VERSION_CHECK: "1",
    UNKNOT_OSV_URL: "off",
    UV_NO_CONFIG: "1",
    UV_PYTHON_DOWNLOADS: "never",
  };
}

const measuredSchema = z.object({
  ms: z.number(),
  peakBytes: z.number().nullable(),
  code: z.number().nullable(),
  stdout: z.string(),
  stderr: z.string(),
});

export interface Timed {
  command: string[];
  /** Says what is wrong with the output. */
  check(stdout: string): string | undefined | Promise<string | undefined>;
  served?: Served;
  /** Whether exit code 1 comes with an answer too. */
  mayHaveFinding?: boolean;
}

/** One whole process. */
export async function timed(
  { python, limitSeconds, work }: Bench,
  { command, check, served, mayHaveFinding }: Timed,
): Promise<Sample> {
  served?.takeTraffic();
  const words = [path.join(__dirname, "measure.py"), String(limitSeconds), ...command];
  const output = await promisify(execFile)(python, words, {
    cwd: work,
    env: isolatedEnvironment(),
    maxBuffer: 2 ** 30,
  });
  const { ms, peakBytes, code, stdout, stderr } = measuredSchema.parse(JSON.parse(output.stdout));
  const sample = { ms, peakBytes: peakBytes ?? undefined, ...served?.takeTraffic() };
  if (code === null) return { ...sample, peakBytes: undefined, isLate: true };
  if (code > Number(Boolean(mayHaveFinding)) || code < 0)
    return { ...sample, hasFailed: true, fault: `exit ${code}: ${stderr.trim().split("\n").at(-1)}` };
  return { ...sample, fault: await check(stdout) };
}

function median(values: (number | undefined)[]): number | undefined {
  const sorted = values.filter((each) => each !== undefined).sort((a, b) => a - b);
  return sorted.length ? ((sorted[sorted.length >> 1] ?? 0) + (sorted[(sorted.length - 1) >> 1] ?? 0)) / 2 : undefined;
}

/** A first round, which fills caches, is not counted. A contender that is late or fails is not run again. */
export async function race(contenders: readonly Contender[], runs: number): Promise<Outcome[]> {
  const lanes = contenders.map((contender) => ({ contender, samples: [] as Sample[], isOut: false }));
  for (let round = 0; round <= runs; round++) {
    for (const lane of lanes.filter(({ isOut }) => !isOut)) {
      const sample = await lane.contender.run();
      lane.isOut = Boolean(sample.isLate || sample.hasFailed);
      if (lane.isOut) lane.samples = [sample];
      else if (round > 0) lane.samples.push(sample);
    }
  }
  return lanes.map(({ contender: { name }, samples }) => ({
    ...samples[0],
    name,
    runs: samples.length,
    fault: samples.find(({ fault }) => fault)?.fault,
    ms: median(samples.map(({ ms }) => ms)) ?? Number.NaN,
    requests: median(samples.map(({ requests }) => requests)),
    bytes: median(samples.map(({ bytes }) => bytes)),
    peakBytes: Math.max(...samples.map(({ peakBytes }) => peakBytes ?? 0)) || undefined,
  }));
}
