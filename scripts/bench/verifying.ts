// Reading real packages' code: a whole environment, and the two packages that one rule is about.
import { mkdtempSync } from "node:fs";
import path from "node:path";
import { SCIENCE } from "../../test/support/tools";
import { output } from "./environments";
import { type Bench, type Contender, race, timed, UNKNOT } from "./race";
import type { Heat } from "./report";
import { realWheels, withServer } from "./server";

export async function* verifyHeats(bench: Bench, wheels: string): AsyncGenerator<Heat> {
  const newFolder = (): string => mkdtempSync(path.join(bench.work, "verify"));
  const [venv, kept] = [newFolder(), newFolder()];
  await output([bench.python, "-m", "venv", "--without-pip", venv]);
  await output([...UNKNOT, "install", "--venv", venv, "--no-cache-dir", "--no-index", "-f", wheels, ...SCIENCE]);
  const coldAndWarm = (
    words: string[],
    expected: RegExp,
    served?: Parameters<typeof timed>[1]["served"],
  ): Contender[] =>
    ["cold", "warm"].map((name) => ({
      name,
      run: () =>
        timed(bench, {
          command: [...UNKNOT, ...words, "--cache-dir", name === "cold" ? newFolder() : kept],
          check: (stdout) => (expected.test(stdout) ? undefined : `it says: ${stdout.trim().split("\n").at(-1)}`),
          served,
        }),
    }));
  // With a break, the exit code is not 0.
  const whole = coldAndWarm(["verify", "--python", venv, "--no-index"], /^Read \d+ packages(?!.*unread)/m);
  yield { title: `verifying an environment of ${SCIENCE.join(", ")}`, outcomes: await race(whole, bench.runs) };
  yield withServer(await realWheels(wheels), { latencyMs: 30, metadata: true }, async (served) => {
    const words = ["impact", "botocore==1.29.31", "urllib3", "--index-url", served.url];
    const title = "two solves and the evidence on botocore 1.29 beside urllib3 2, 30 ms latency";
    const contenders = [
      ...coldAndWarm([...words, "--format", "markdown"], /DEFAULT_CIPHERS/, served),
      ...coldAndWarm(words, /urllib3/, served).map((each) => ({ ...each, name: `${each.name}, no evidence` })),
    ];
    return { title, outcomes: await race(contenders, bench.runs) };
  });
}
