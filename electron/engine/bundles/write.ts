// Carries out the plan of one bundle.
import path from "node:path";
import { present, unique } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import { counter, type Made, parseRule, toWarning, warned } from "../../../shared/model";
import { declarationsOf, markerHolds } from "../../../shared/packaging";
import type { CallOptions } from "../../../shared/protocol/api";
import { compareText } from "../../../shared/text";
import { bytesOf, firstMember, partOfFile } from "../archive";
import { matchesRecord } from "../environments";
import { type BundledPackage, DEFAULT_NAMES, MANIFEST_FORMAT, type Manifest } from "../index";
import type { Resolver, SolveOptions } from "../resolve";
import { publicRule } from "../system";
import { describeBase, withBaseTree } from "./base/base";
import { Ledger } from "./output/ledger";
import { writeOutput } from "./output/output";
import { writePapers } from "./output/papers";
import { withoutAnySecrets, withoutLocalPaths } from "./output/scrub";
import { usageOf } from "./output/usage";
import { type Packed, packWheels } from "./output/wheels";
import { findLaunchers } from "./portable/launchers";
import { writePortable } from "./portable/portable";
import type { BundleJob } from "./review";

function nameOf({ settings, plan }: BundleJob): string {
  return settings.name ?? DEFAULT_NAMES[plan.kind];
}

function includedIn({ included, wanted }: BundleJob): BundledPackage[] {
  const { solution, catalog } = wanted.resolved;
  const all = new Set([...solution.picks.keys(), ...included.map(({ name }) => name)]);
  return included.map(({ name, version, metadata }) => {
    const needs = metadata ? declarationsOf(metadata, "", catalog.target).map((each) => each.name) : [];
    const { summary, license, isSpdx } = metadata ?? {};
    const dependencies = unique(needs)
      .filter((each) => all.has(each))
      .sort();
    return { name, version, summary, license, isSpdx, requested: false, dependencies };
  });
}

function manifestOf(job: BundleJob, wheels: readonly Packed[], launchers?: string): Manifest {
  const { plan, settings, base } = job;
  const { target, inputs } = job.wanted.resolved.catalog;
  const { markers, platform, label } = target;
  const rules = inputs.rules.filter(
    ({ rule }) => rule.enabled !== false && markerHolds(parseRule(rule).subject.marker, markers),
  );
  const packages = [...wheels.map(({ entry }) => entry), ...includedIn(job)].sort((a, b) =>
    compareText(a.name, b.name),
  );
  return withoutAnySecrets({
    format: MANIFEST_FORMAT,
    generator: "unknot",
    kind: plan.kind,
    name: nameOf(job),
    version: settings.version,
    flavour: settings.flavour,
    target: {
      label,
      python: markers.python_full_version,
      platform: present(platform.tags.find((tag) => !tag.startsWith("linux_")) ?? platform.tags[0]),
    },
    base: base && { description: describeBase(base), url: base.url, sha256: base.sha256, site: base.site, launchers },
    rules: withoutLocalPaths(rules.map(publicRule)),
    packages: base ? withoutLocalPaths(packages) : packages,
  });
}

async function copyWheels(ledger: Ledger, wheels: readonly Packed[], call: CallOptions): Promise<void> {
  const tick = counter("pack", wheels.length, call);
  for (const { name, path: file, entry } of wheels) {
    const { name: filename, size, sha256 } = entry.file;
    await ledger.file(filename, { size, content: partOfFile(file, 0, size).read(), stored: true });
    if (!matchesRecord(present(ledger.rows.get(filename)).hash.slice("sha256=".length), sha256))
      throw new UnknotError(`${file} changed while it was copied`);
    tick(name);
  }
}

/** If it throws, the output is as it was. */
export function writeBundle(resolver: Resolver, job: BundleJob, options: SolveOptions): Promise<Made> {
  const { plan, settings, base, wanted } = job;
  const { resolved } = wanted;
  const { catalog, resolution } = resolved;
  const { target } = catalog;
  const folder = [nameOf(job), settings.version ?? [], settings.flavour ?? []].flat().join("-");
  return resolver.withSources(catalog.inputs, target, { ...options, buildsAgreed: true }, (sources, signal) =>
    writeOutput(plan.output, folder, job.outputState, async (sink, top, scratch) => {
      const call = { signal, onProgress: options.onProgress };
      const wheels = await packWheels(wanted, { ...job, ...call, wheels: resolver.client.wheels, sources, scratch });
      const ledger = new Ledger(sink, top, signal);
      const papers = (launchers?: string): Promise<string[]> =>
        writePapers(ledger, manifestOf(job, wheels, launchers), wheels, { resolution, target });
      const warnings: string[] = [];
      if (base) {
        await withBaseTree(base, signal, async (tree) => {
          if (describeBase(tree.facts) !== plan.base)
            throw new UnknotError(`${base.shown} has changed since the review`);
          const launchers = base.isWindows
            ? await findLaunchers({ tree, wheels, resolver, catalog, signal })
            : undefined;
          warnings.push(...(await papers(launchers?.from)));
          const places = [base.root, `${base.site}/..`].map((each) => path.posix.join(each, "LICENSE.txt"));
          const licence = await bytesOf(firstMember(tree.members, places));
          if (licence) await ledger.text("licenses/_python/LICENSE.txt", licence);
          const portable = { base, tree, launchers, wheels, resolved, included: plan.included };
          warnings.push(...(await writePortable(ledger, portable, call)));
        });
      } else {
        warnings.push(...(await papers()));
        await copyWheels(ledger, wheels, call);
      }
      await ledger.writeRecord();
      signal.throwIfAborted();
      warnings.push(...ledger.warnings(target.markers.os_name === "nt"));
      const details = warnings.map((text) => toWarning("bundle", text));
      const usage = usageOf(plan.output, folder, target.markers.os_name === "nt", base);
      return {
        cell: plan.cell,
        output: plan.output,
        files: ledger.rows.size,
        bytes: ledger.bytes,
        usage,
        ...warned(details),
      };
    }),
  );
}
