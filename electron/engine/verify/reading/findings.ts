// From what each module lacks to what each package's user would meet.
import { getOrCreate, groupBy, present } from "../../../../shared/collections";
import type { CodeFinding } from "../../../../shared/model";
import { describeCodeFinding } from "../../../../shared/reports";
import { compareText } from "../../../../shared/text";
import { isAside, parentOf } from "../code/modules";
import type { CodeModule, ReleaseCode } from "../code/release-code";
import { type CheckedModule, checkModule, type Fault, type Surroundings } from "./check-module";

export interface Found {
  findings: CodeFinding[];
  taken: CheckedModule["taken"];
}

/** The outermost modules that are files: what a user of the package imports first. */
export function isEntrance({ name, release, source, extension }: CodeModule): boolean {
  for (let at = parentOf(name); at; at = parentOf(at)) if (release.modules.get(at)?.source) return false;
  return Boolean(source ?? extension);
}

/** A folder with no `__init__` inside a package mostly holds templates or scripts. */
export function isWorkingCode(module: CodeModule): boolean {
  const { name, release, source, extension } = module;
  const isNamesake = name.replaceAll("_", "-").toLowerCase().split(".")[0] === release.name;
  if (!(source ?? extension) || isAside(isNamesake ? name.replace(/^[^.]*/, "") : name)) return false;
  const parent = release.modules.get(parentOf(name));
  return isEntrance(module) || Boolean(parent?.isPackage && isWorkingCode(parent));
}

/** Checks these modules, and what they are certain to import from the same releases. */
export function findIn(starts: readonly CodeModule[], surroundings: Surroundings): Map<ReleaseCode, Found> {
  const found = new Map(starts.map(({ release }): [ReleaseCode, Found] => [release, { findings: [], taken: [] }]));
  const checked = new Map<CodeModule, CheckedModule>();
  const importers = new Map<CodeModule, CodeModule[]>();
  const all = reach(starts, (module) => {
    const imports = [...getOrCreate(checked, module, () => checkModule(module, surroundings)).imports];
    for (const each of imports) getOrCreate(importers, each, () => []).push(module);
    return imports.filter(({ release }) => found.has(release));
  });
  const importsOf = (module: CodeModule): Iterable<CodeModule> => checked.get(module)?.imports ?? [];
  // What an entrance imports is not optional, whatever it seems to need.
  const core = reach(starts.filter(isEntrance), importsOf);
  const outer = (modules: Iterable<CodeModule>): CodeModule[] => [...modules].filter((each) => !core.has(each));
  const needy = outer(all.keys()).filter((module) => checked.get(module)?.isDormant);
  const dormant = reach(needy, (module) => outer(importers.get(module) ?? []));
  const live = reach(
    starts.filter((module) => !dormant.has(module)),
    importsOf,
  );

  for (const [module, { faults, taken }] of checked) {
    if (!live.has(module)) continue;
    const own = present(found.get(module.release));
    for (const each of taken) own.taken.push(each);
    for (const fault of faults.filter(({ verdict }) => verdict === "suspect"))
      own.findings.push(toFinding(fault, [module.name]));
    const breaks = faults.filter(({ verdict }) => verdict === "breaks");
    if (breaks.length === 0) continue;
    const broken = reach([module], (each) => (importers.get(each) ?? []).filter((importer) => live.has(importer)));
    for (const [release, modules] of groupBy(broken.keys(), (each) => each.release)) {
      const chain: string[] = [];
      for (let at = modules.find(isEntrance) ?? modules[0]; at; at = broken.get(at)) chain.push(at.name);
      found.get(release)?.findings.push(...breaks.map((fault) => toFinding(fault, chain)));
    }
  }
  for (const [release, each] of found) each.findings = withoutRepeats(each.findings, release);
  return found;
}

/** Checks just these modules, whether or not they can be imported here. */
export function findOnlyIn(modules: readonly CodeModule[], surroundings: Surroundings): Map<ReleaseCode, Found> {
  const findingsIn = (module: CodeModule): CodeFinding[] =>
    checkModule(module, surroundings).faults.map((fault) => toFinding(fault, [module.name]));
  const byRelease = [...groupBy(modules, ({ release }) => release)];
  return new Map(byRelease.map(([release, own]) => [release, { findings: own.flatMap(findingsIn), taken: [] }]));
}

/** All that can be reached, nearest first, each with the module from which it was. */
function reach(
  starts: readonly CodeModule[],
  next: (module: CodeModule) => Iterable<CodeModule>,
): Map<CodeModule, CodeModule | undefined> {
  const reached = new Map<CodeModule, CodeModule | undefined>(starts.map((each) => [each, undefined]));
  for (const module of reached.keys())
    for (const each of next(module)) if (!reached.has(each)) reached.set(each, module);
  return reached;
}

function toFinding(fault: Fault, chain: string[]): CodeFinding {
  return { ...fault, chain, text: describeCodeFinding(fault) };
}

/** Each name once, where it matters most. Of another package's breaks, one for each dependency will do. */
function withoutRepeats(findings: CodeFinding[], { name: own }: ReleaseCode): CodeFinding[] {
  const depthOf = ({ chain }: CodeFinding): number => chain[0]?.split(".").length ?? 0;
  const sorted = findings.sort(
    (a, b) =>
      compareText(a.verdict, b.verdict) ||
      Number(a.package !== own) - Number(b.package !== own) ||
      Number(a.doubt === "call") - Number(b.doubt === "call") ||
      depthOf(a) - depthOf(b) ||
      a.chain.length - b.chain.length ||
      compareText(a.file, b.file) ||
      (a.line ?? 0) - (b.line ?? 0),
  );
  const groups = groupBy(sorted, ({ package: holder, dependency, kind, module, name }) =>
    holder === own && module ? `${kind} ${module} ${name}` : `${holder} ${dependency}`,
  );
  return [...groups.values()].map(([first]) => present(first));
}
