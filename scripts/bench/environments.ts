// Installing into an environment, reading one, and just starting.
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { version } from "../../package.json";
import { executableIn, VARIED_WHEELS } from "../../test/support/tools";
import { type Bench, type Contender, isolatedEnvironment, race, timed, UNKNOT } from "./race";
import type { Heat } from "./report";
import { madeUpWheels, realWheels, withServer } from "./server";
import { generated } from "./workloads";

export async function output([program = "", ...words]: string[]): Promise<string> {
  return (await promisify(execFile)(program, words, { env: isolatedEnvironment(), maxBuffer: 2 ** 28 })).stdout;
}

const PROOF = `import importlib.metadata as m, numpy, pandas
assert pandas.Series(numpy.arange(4)).sum() == 6
assert all(file.locate().exists() for each in m.distributions() for file in each.files)
print(len(list(m.distributions())))`;

/** `beside` installs while the environment of the run before is still there, and `warm` after it has been deleted. */
export async function installHeat(
  bench: Bench,
  wheels: string,
  setting: "cold" | "warm" | "beside",
  withPip: boolean,
): Promise<Heat> {
  const { peers, python, work } = bench;
  return withServer(await realWheels(wheels), { latencyMs: 0, metadata: true }, async (served) => {
    function installer(name: string, start: (python: string) => string[]): Contender {
      const folder = mkdtempSync(path.join(work, name));
      const cache = path.join(folder, "cache");
      let runs = 0;
      async function run(): ReturnType<Contender["run"]> {
        const venv = path.join(folder, setting === "beside" && runs++ === 0 ? "first" : "venv");
        for (const each of setting === "cold" ? [venv, cache] : [venv]) rmSync(each, { recursive: true, force: true });
        await output([python, "-m", "venv", "--without-pip", venv]);
        const check = async (): Promise<string | undefined> => {
          const found = await output([executableIn(venv), "-B", "-c", PROOF]).catch(() => "no usable");
          return Number(found) === VARIED_WHEELS.length ? undefined : `${found.trim()} packages are there`;
        };
        const command = [
          ...start(executableIn(venv)),
          ...VARIED_WHEELS,
          "--index-url",
          served.url,
          "--cache-dir",
          cache,
        ];
        return timed(bench, { command, served, check });
      }
      return { name, run };
    }
    const contenders = [
      installer("unknot", (target) => [...UNKNOT, "install", "--python", target]),
      installer("uv", (target) => [executableIn(peers, "uv"), "pip", "install", "--python", target]),
      installer("pip", (target) => [
        executableIn(peers),
        "-m",
        "pip",
        "--python",
        target,
        "install",
        "--no-compile",
        "--trusted-host",
        "127.0.0.1",
      ]),
    ];
    const how = setting === "beside" ? "warm, beside an environment that has them" : setting;
    return {
      title: `installing ${VARIED_WHEELS.length} real wheels, ${how}`,
      outcomes: await race(contenders.slice(0, withPip ? 3 : 2), bench.runs),
    };
  });
}

export async function readHeat(bench: Bench): Promise<Heat> {
  const { index } = generated(500, 1);
  const names = Object.keys(index);
  const venv = mkdtempSync(path.join(bench.work, "venv"));
  await output([bench.python, "-m", "venv", "--without-pip", venv]);
  await withServer(madeUpWheels(index), { latencyMs: 0, metadata: true }, ({ url }) =>
    output([...UNKNOT, "install", "--venv", venv, "--no-cache-dir", "--index-url", url, ...names]),
  );
  const check = (stdout: string): string | undefined => {
    const listed = new Set(stdout.match(/project-\d+/g));
    return listed.size === names.length ? undefined : `it lists ${listed.size} packages`;
  };
  const reader = (name: string, start: string[]): Contender => ({
    name,
    run: () => timed(bench, { command: [...start, "--json", "--python", executableIn(venv)], check }),
  });
  const contenders = [
    reader("unknot", [...UNKNOT, "tree"]),
    reader("pipdeptree", [executableIn(bench.peers, "pipdeptree")]),
  ];
  return { title: `reading an environment of ${names.length} packages`, outcomes: await race(contenders, bench.runs) };
}

export async function startHeat(bench: Bench): Promise<Heat> {
  const starter = (name: string, command: string[], expected: string): Contender => ({
    name,
    run: () =>
      timed(bench, { command, check: (stdout) => (stdout.trim() === expected ? undefined : `it prints ${stdout}`) }),
  });
  const empty = path.join(bench.work, "empty.js");
  writeFileSync(empty, "");
  const contenders = [
    starter("unknot --version", [...UNKNOT, "--version"], version),
    starter("an empty script", [process.execPath, empty], ""),
  ];
  return { title: "starting", outcomes: await race(contenders, bench.runs * 4) };
}
