// Imports every package, and decides which failures count.

import os from "node:os";
import { counter, type ImportFailure, type PackageTrial } from "../../../../shared/model";
import type { CallOptions } from "../../../../shared/protocol/api";
import { mapConcurrently } from "../../system";
import { isWithin } from "../../verify";
import { type Blame, blame } from "./blame";
import { type Failure, type Imports, importModules, type Run } from "./imports";
import { errorOf, tracebackOf } from "./shown";
import type { Site } from "./site";

/** The environment that there would be without the rules, made when first asked for. Undefined if there is none. */
export type Baseline = () => Promise<Site | undefined>;

export interface TriedPackage {
  trial: PackageTrial;
  imported: ReadonlySet<string>;
}

/** A private module such as `_compat.v1` is one of several, of which the package loads the one that fits. */
const VARIANT = /\._.*(?:compat|legacy|(?<=[._])(?:v|py)?\d+(?![a-z\d]))/;
/** Each is a process, and may take as long as the whole package did. */
const MAX_SECOND_LOOKS = 10;

export async function tryImports(
  site: Site,
  names: readonly string[],
  baseline: Baseline,
  run: Run & CallOptions,
): Promise<Map<string, TriedPackage>> {
  const tick = counter("import", names.length, run);
  const limits = { concurrency: Math.min(os.availableParallelism(), 8), signal: run.signal };
  const tried = await mapConcurrently(names, limits, async (name, signal) => {
    const result = await tryPackage(site, name, baseline, { ...run, signal });
    tick(name);
    return [name, result] as const;
  });
  return new Map(tried);
}

async function tryPackage(site: Site, name: string, baseline: Baseline, run: Run): Promise<TriedPackage> {
  const modules = site.modules.packages.get(name)?.toImport ?? [];
  const { imported, failed, untried } = await importModules(site, modules, run);
  const comparable = [...failed].flatMap(([module, { kind }]) => (kind === "time-out" ? [] : module));
  const before = comparable.length ? await baseline() : undefined;
  const shared = comparable.filter((each) => before?.modules.packages.get(name)?.toImport.includes(each));
  const earlier = before && (await importModules(before, shared, run));
  const isSameRelease = before?.installed.get(name)?.version === site.installed.get(name)?.version;
  const judge = (module: string, failure: Failure): ImportFailure => {
    const own = blame(site, name, module, failure);
    const isCompared = earlier && shared.includes(module) && failure.kind !== "time-out";
    const { counts, why, dependency }: Blame = VARIANT.test(module)
      ? { counts: false, why: "It is one of the package's variants, which it loads only where they fit." }
      : ((isCompared ? compared(own, module, earlier, isSameRelease) : undefined) ?? own);
    const texts = { error: errorOf(failure, site), why, traceback: tracebackOf(failure, site) };
    return { module, counts, dependency, ...texts, timedOut: failure.kind === "time-out" || undefined };
  };

  // An earlier module may have spoilt the process. So each error that counts has to show again in a fresh one.
  const confirmed = new Set<string>();
  const failures: ImportFailure[] = [];
  let looks = 0;
  for (const [module, failure] of failed) {
    const first = judge(module, failure);
    if (!first.counts || module === modules[0] || confirmed.has(first.error)) failures.push(first);
    else if (looks++ >= MAX_SECOND_LOOKS)
      failures.push(confirmed.size ? first : { ...first, counts: false, why: "It was not tried by itself." });
    else {
      const again = (await importModules(site, [module], run)).failed.get(module);
      const second = again && judge(module, again);
      if (second?.counts) confirmed.add(first.error);
      if (second) failures.push(second);
      else imported.add(module);
    }
  }
  failures.sort((a, b) => Number(b.counts) - Number(a.counts));
  return { imported, trial: { imported: imported.size, failures, untried: untried || undefined } };
}

/** Undefined if the baseline shows nothing about this module. */
function compared(own: Blame, module: string, earlier: Imports, isSameRelease: boolean): Blame | undefined {
  if (!earlier.imported.has(module)) {
    const [, failure] = [...earlier.failed].find(([parent]) => isWithin(module, parent)) ?? [];
    const failsToo = failure !== undefined && failure.kind !== "time-out";
    return failsToo ? { ...own, counts: false, why: "It fails without the rules too." } : undefined;
  }
  // Another release of the package may have made a part of itself optional.
  if (own.isCircumstance && !isSameRelease && module.includes(".")) return undefined;
  return { ...own, counts: true, why: `It imports without the rules.${own.counts ? ` ${own.why}` : ""}` };
}
