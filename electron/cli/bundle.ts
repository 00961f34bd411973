// The commands that make distributions.
import { present, unique } from "../../shared/collections";
import { UnknotError } from "../../shared/errors";
import type { Made, Matrix } from "../../shared/model/bundle";
import { type BundleSettings, bundleSchema } from "../../shared/protocol/schemas";
import { bundlePlanReport, describeMade, matrixReport, obstacleSections } from "../../shared/reports/bundle";
import { solveMatrix } from "../engine/bundle/matrix";
import type { Order } from "../engine/bundle/order";
import { reviewBundles } from "../engine/bundle/review";
import { writeBundle } from "../engine/bundle/write";
import { orderOf, projectOf } from "../worker/run";
import { type SolveFlags, toLaunch } from "./options";
import { fixBudgetOf, preferencesOf, unusedProjectWarning, withEngine } from "./session";
import { EXIT, interruption, note, print, showProgress, toJson, warn } from "./terminal";

interface BundleFlags extends SolveFlags, Pick<BundleSettings, "kind" | "output" | "base" | "repack" | "drop" | "pin"> {
  bundleName?: string;
  bundleVersion?: string;
  buildHere?: string[];
  target?: string[];
  dryRun?: boolean;
  format: "text" | "json";
}

async function readOrder(requirements: string[], options: BundleFlags): Promise<Order> {
  const { kind, output, base, lock, repack, drop, pin } = options;
  const renamed = { build: options.buildHere, name: options.bundleName, version: options.bundleVersion };
  const { data: bundle, error } = bundleSchema.safeParse({ kind, output, base, lock, repack, drop, pin, ...renamed });
  if (!bundle) throw new UnknotError(`--bundle-${error.issues[0]?.path.join("")}: ${error.issues[0]?.message}`);
  if (base !== undefined && kind === "wheelhouse") throw new UnknotError("--base is for --kind portable");
  const launch = toLaunch({ ...options, flavour: undefined }, requirements);
  const project = await projectOf(launch);
  const order = await orderOf(launch, project, bundle);
  if (order.setsTargetsAside && options.target)
    throw new UnknotError("give either --target, or --python, --python-version and --python-platform");
  const warnings = project ? [] : await unusedProjectWarning(launch.flags);
  const preferences = await preferencesOf({ ...options, lock: undefined }, warnings);
  warn(warnings);
  return { ...order, preferences, only: { targets: options.target, flavours: options.flavour } };
}

function statusOf({ cells }: Matrix): "ready" | "blocked" {
  warn(unique(cells.flatMap(({ warnings }) => warnings)));
  return cells.every(({ status }) => status === "ready") ? "ready" : "blocked";
}

export function matrixCommand(requirements: string[], options: BundleFlags): Promise<number> {
  const call = { signal: interruption(), onProgress: showProgress, fixBudgetMs: fixBudgetOf(options) };
  return withEngine(options, async (engine) => {
    const cells = (await solveMatrix(engine, await readOrder(requirements, options), call)).map(({ cell }) => cell);
    const status = statusOf({ cells });
    print(options.format === "json" ? toJson({ schema: 1, status, cells }) : matrixReport({ cells }));
    return status === "ready" ? EXIT.success : EXIT.finding;
  });
}

export function bundleCommand(requirements: string[], options: BundleFlags): Promise<number> {
  const call = { signal: interruption(), onProgress: showProgress };
  const isText = options.format === "text";
  return withEngine(options, async (engine) => {
    const order = await readOrder(requirements, options);
    const { cells, plans, jobs } = await reviewBundles(engine, order, { ...call, fixBudgetMs: fixBudgetOf(options) });
    const isBlocked = statusOf({ cells }) === "blocked";
    if (isBlocked) note([...obstacleSections({ cells }), "Nothing was written."].join("\n\n"));
    warn(unique(plans.flatMap(({ warnings }) => warnings)));
    const bundles: Made[] = [];
    for (const [i, job] of jobs.entries()) {
      if (isText) print(bundlePlanReport(job.plan, present(cells[i])));
      if (options.dryRun) continue;
      const made = await writeBundle(engine, job, call);
      bundles.push(made);
      warn(made.warnings);
      note(`${describeMade(made)}.`);
    }
    const status = isBlocked ? "blocked" : options.dryRun ? "planned" : "written";
    if (!isText) print(toJson({ schema: 1, status, cells, plans, bundles }));
    return isBlocked ? EXIT.finding : EXIT.success;
  });
}
