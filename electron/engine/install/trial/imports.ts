// Imports one package's modules in a process of its own, and in another after each crash or time-out.

import { mkdir, mkdtemp, writeFile } from "node:fs/promises";
import path from "node:path";
import * as z from "zod";
import { attempt } from "../../system";
import { isWithin } from "../../verify";
import { runGuarded } from "./guarded";
import type { Scratch } from "./scratch";
import type { Site } from "./site";

const raisedSchema = z.object({
  /** Its class, and then the bases. */
  types: z.array(z.string()).min(1),
  message: z.string(),
  /** A missing module, or a name that a module lacks. It `isGuarded` if the module defines it under `if` or `try`. */
  lack: z.object({ module: z.string(), name: z.string().nullable(), isGuarded: z.boolean() }).nullable(),
  /** The file that a SyntaxError is about. */
  file: z.string().nullable(),
  /** Outermost first. `isImport` is for a module's top level. */
  frames: z.array(z.object({ module: z.string(), isImport: z.boolean() })),
  /** The modules that define what the failing statement names. */
  uses: z.array(z.string()),
});
export type Raised = z.infer<typeof raisedSchema>;

const reportSchema = z.object({
  module: z.string(),
  failure: z.object({ raised: z.tuple([raisedSchema], raisedSchema), stack: z.string() }).optional(),
});

export type Failure =
  /** The exception, and then those that led to it. */
  | { kind: "exception"; raised: [Raised, ...Raised[]]; stack: string }
  | { kind: "time-out"; seconds: number }
  | { kind: "crash"; code: number | null };

export interface Imports {
  imported: Set<string>;
  /** What is inside a failed module is not tried. */
  failed: Map<string, Failure>;
  untried: number;
}

export interface Run {
  scratch: Scratch;
  limitSeconds: number;
  signal: AbortSignal;
}

const PREFIX = "unknot-import ";
const MAX_LINE = 2 ** 20;
/** After so many, the rest of a package is left untried. */
const MOST = { "time-out": 2, crash: 10 };
/** Where packages keep settings, caches and temporary files. */
const HOMES = ["HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "TMPDIR", "TEMP", "TMP"].concat(
  ["CACHE", "CONFIG", "DATA", "STATE"].map((kind) => `XDG_${kind}_HOME`),
);

export async function importModules(site: Site, modules: readonly string[], run: Run): Promise<Imports> {
  const result: Imports = { imported: new Set(), failed: new Map(), untried: 0 };
  const stops = { "time-out": 0, crash: 0 };
  const open = (): string[] => {
    const failed = [...result.failed.keys()];
    return modules.filter((each) => !result.imported.has(each) && !failed.some((parent) => isWithin(each, parent)));
  };
  for (let rest = open(); rest.length > 0; rest = open()) {
    if (stops["time-out"] >= MOST["time-out"] || stops.crash >= MOST.crash) return { ...result, untried: rest.length };
    const { code, timedOut } = await runImporter(site, rest, run, result);
    const [current] = open();
    if (current === undefined) break;
    const failure: Failure = timedOut ? { kind: "time-out", seconds: run.limitSeconds } : { kind: "crash", code };
    result.failed.set(current, failure);
    stops[failure.kind]++;
  }
  return result;
}

async function runImporter({ interpreter }: Site, modules: string[], run: Run, { imported, failed }: Imports) {
  const { folder, scripts } = run.scratch;
  const home = path.join(folder, "home");
  await mkdir(home, { recursive: true });
  const cwd = await mkdtemp(path.join(folder, "work-"));
  const request = path.join(cwd, "request.json");
  await writeFile(request, JSON.stringify({ modules, folder, userSite: interpreter.userPaths?.purelib }));
  const awaited = new Set(modules);
  const take = (line: string): boolean => {
    const report = line.startsWith(PREFIX) && attempt(() => reportSchema.parse(JSON.parse(line.slice(PREFIX.length))));
    if (!report || !awaited.delete(report.module)) return false;
    if (report.failure) failed.set(report.module, { kind: "exception", ...report.failure });
    else imported.add(report.module);
    return true;
  };
  let partial = "";
  return runGuarded(run.scratch, [interpreter.executable, "-I", "-B", scripts.importer, request], {
    ...run,
    cwd,
    env: Object.fromEntries(HOMES.map((name) => [name, home])),
    onOutput(text) {
      const lines = (partial + text).split("\n");
      partial = lines.pop()?.slice(0, MAX_LINE) ?? "";
      return lines.filter(take).length > 0;
    },
  });
}
