// The commands that make distributions.
import { present, unique } from "../../shared/collections";
import { UnknotError } from "../../shared/errors";
import type { Made, Matrix } from "../../shared/model";
import { type BundleSettings, bundleSchema } from "../../shared/protocol/schemas";
import { bundlePlanReport, describeMade, matrixReport, obstacleSections } from "../../shared/reports";
import { indent } from "../../shared/text";
import { type Launch, namesTarget, resolveMatrix, reviewBundles, withBundleFlags } from "../engine/operations";
import { type SolveFlags, toLaunch } from "./options";
import { withProject } from "./session";
import { EXIT, note, print, report, warn } from "./terminal";

interface BundleFlags extends SolveFlags, Pick<BundleSettings, "kind" | "output" | "base" | "repack" | "drop" | "pin"> {
  bundleName?: string;
  bundleVersion?: string;
  buildHere?: string[];
  target?: string[];
  dryRun?: boolean;
  format: "text" | "json";
}

function bundleLaunch(requirements: string[], options: BundleFlags): Launch {
  const { kind, output, base, lock, repack, drop, pin } = options;
  const renamed = { build: options.buildHere, name: options.bundleName, version: options.bundleVersion };
  const { data: bundle, error } = bundleSchema.safeParse({ kind, output, base, lock, repack, drop, pin, ...renamed });
  if (!bundle) throw new UnknotError(`--bundle-${error.issues[0]?.path.join("")}: ${error.issues[0]?.message}`);
  if (base !== undefined && kind === "wheelhouse") throw new UnknotError("--base is for --kind portable");
  const launch = toLaunch(options, requirements);
  if (options.target && namesTarget(launch))
    throw new UnknotError("give either --target, or --python, --python-version and --python-platform");
  return withBundleFlags(launch, bundle);
}

function statusOf({ cells }: Matrix): "ready" | "blocked" {
  warn(unique(cells.flatMap(({ warnings }) => warnings)));
  return cells.every(({ status }) => status === "ready") ? "ready" : "blocked";
}

export function matrixCommand(requirements: string[], options: BundleFlags): Promise<number> {
  return withProject(options, bundleLaunch(requirements, options), async (project, call) => {
    const { cells } = await resolveMatrix(project, { targets: options.target, flavours: options.flavour }, call);
    const status = statusOf({ cells });
    report(options, { status, cells }, matrixReport({ cells }));
    return status === "ready" ? EXIT.success : EXIT.finding;
  });
}

export function bundleCommand(requirements: string[], options: BundleFlags): Promise<number> {
  return withProject(options, bundleLaunch(requirements, options), async (project, call) => {
    const only = { targets: options.target, flavours: options.flavour };
    const { cells, plans, writers } = await reviewBundles(project, only, { ...call, writes: !options.dryRun });
    const isBlocked = statusOf({ cells }) === "blocked";
    if (isBlocked) note([...obstacleSections({ cells }), "Nothing was written."].join("\n\n"));
    warn(unique(plans.flatMap(({ warnings }) => warnings)));
    const bundles: Made[] = [];
    for (const [i, write] of writers.entries()) {
      if (options.format === "text") print(bundlePlanReport(present(plans[i]), present(cells[i])));
      if (options.dryRun) continue;
      const made = await write(call);
      bundles.push(made);
      warn(made.warnings);
      note(`${describeMade(made)}.\n${made.usage.text}\n${indent(made.usage.command.split("\n"))}`);
    }
    const status = isBlocked ? "blocked" : options.dryRun ? "planned" : "written";
    report(options, { status, cells, plans, bundles });
    return isBlocked ? EXIT.finding : EXIT.success;
  });
}
