// npm run bench -- --help
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { Command, Option } from "commander";
import { collect, parseCount } from "../../electron/cli/values";
import { messageOf, UnknotError } from "../../shared/errors";
import { findPython, PEERS, preparePeers, prepareScience, prepareVaried, type Tool } from "../../test/support/tools";
import { editHeat, repaintHeat } from "./editing";
import { installHeat, readHeat, startHeat } from "./environments";
import { lockHeat } from "./locks";
import type { Bench } from "./race";
import { type Heat, heatText } from "./report";
import { resolveHeat, scaleHeats } from "./resolving";
import { upgradeHeat } from "./upgrading";
import { verifyHeats } from "./verifying";
import { generated, largePages, readWorkloads, type Workload } from "./workloads";

const SUITES = [
  "cold",
  "ranges",
  "warm",
  "edit",
  "repaint",
  "lock",
  "install",
  "read",
  "verify",
  "upgrade",
  "start",
  "scale",
] as const;

interface Flags {
  index?: string;
  cases?: string;
  case?: string[];
  advisories?: string;
  suite: (typeof SUITES)[number][];
  runs: number;
  limit: number;
  pip: boolean;
  json?: string;
}

function need(tool: Tool): string {
  if (tool.missing !== undefined) throw new UnknotError(tool.missing);
  return tool.path;
}

/** npm runs a script in its package's folder, and says here where the user was. */
const fromUser = (file: string): string => path.resolve(process.env.INIT_CWD ?? ".", file);

function workloadsOf({ index, cases, case: names }: Flags): Workload[] {
  if (index && cases) return readWorkloads(fromUser(index), fromUser(cases), names);
  if (index || cases || names) throw new UnknotError("give --index and --cases together; --case chooses among those");
  return [generated(500, 20)];
}

async function* heatsOf(bench: Bench, workloads: Workload[], flags: Flags): AsyncGenerator<Heat> {
  const largest = workloads.reduce((a, b) => (b.requirements.length > a.requirements.length ? b : a));
  for (const suite of flags.suite) {
    if (suite === "cold" || suite === "ranges" || suite === "warm") {
      // Padding tens of thousands of wheels would take longer than all the rest.
      for (const workload of suite === "ranges" ? workloads : [...workloads, largePages()])
        yield resolveHeat(bench, suite, workload, flags.pip ? ["unknot", "uv", "pip"] : ["unknot", "uv"]);
    } else if (suite === "install") {
      const wheels = need(prepareVaried({ path: bench.peers }));
      for (const setting of ["cold", "warm", "beside"] as const) yield installHeat(bench, wheels, setting, flags.pip);
    } else if (suite === "upgrade") {
      for (const workload of workloads.filter(({ lock }) => lock)) {
        if (!flags.advisories) throw new UnknotError("cases with a lock need --advisories");
        yield upgradeHeat(bench, workload, fromUser(flags.advisories));
      }
    } else if (suite === "edit") yield editHeat(bench, largest);
    else if (suite === "repaint") yield repaintHeat(bench, largest);
    else if (suite === "lock") yield lockHeat(bench);
    else if (suite === "read") yield readHeat(bench);
    else if (suite === "verify") yield* verifyHeats(bench, need(prepareScience({ path: bench.peers })));
    else if (suite === "start") yield startHeat(bench);
    else yield* scaleHeats(bench);
  }
}

async function run(flags: Flags): Promise<void> {
  const workloads = workloadsOf(flags);
  if (workloads.length === 0) throw new UnknotError(`${flags.cases} has no cases`);
  const python = findPython();
  const tools = { python: need(python), peers: need(preparePeers(python)) };
  const work = mkdtempSync(path.join(os.tmpdir(), "unknot-bench-"));
  const cores = os.cpus();
  const machine = `${cores.length} × ${cores[0]?.model}, ${os.type()}, Node ${process.versions.node}; ${PEERS.filter((each) => /^(?:pip|uv)/.test(each)).join(", ")}`;
  console.log(`${machine}\n`);
  const heats: Heat[] = [];
  try {
    for await (const heat of heatsOf(
      { ...tools, work, runs: flags.runs, limitSeconds: flags.limit },
      workloads,
      flags,
    )) {
      console.log(heatText(heat));
      heats.push(heat);
      if (flags.json) writeFileSync(fromUser(flags.json), JSON.stringify({ machine, heats }, null, 2));
    }
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  if (heats.some(({ outcomes: [own] }) => own?.fault || own?.isLate)) process.exitCode = 1;
}

new Command("npm run bench --")
  .description("Time Unknot, uv and pip in turns against one loopback index, and check every answer.")
  .option("--index <file>", "projects and their releases, as JSON or gzipped JSON (default: generated)")
  .option("--cases <file>", "inputs for that index, as JSON")
  .option("--case <name>", "only this case; may be repeated", collect)
  .option("--advisories <file>", "OSV's records, for the upgrade suite, which takes the cases that have a lock")
  .addOption(new Option("--suite <names...>", "what to time").choices(SUITES).default(SUITES, "all"))
  .option("--runs <number>", "how many runs each median is of", parseCount, 5)
  .option("--limit <seconds>", "how long one run may take", parseCount, 60)
  .option("--no-pip", "leave pip out, which takes most of the time")
  .option("--json <file>", "write the figures there too")
  .action(run)
  .parseAsync()
  .catch((error: unknown) => {
    console.error(`error: ${messageOf(error)}`);
    process.exitCode = 2;
  });
