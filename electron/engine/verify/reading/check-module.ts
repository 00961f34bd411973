// Looks for everything that one module takes from the others.
import type { CodeFinding } from "../../../../shared/model";
import { parentOf } from "../code/modules";
import type { CodeModule, ReleaseCode } from "../code/release-code";
import { POSIX_MODULES, topOf, WINDOWS_MODULES } from "../python/standard-names";
import { type ModuleSummary, splitReference, type Use } from "../python/summary";
import type { Missing, Site, Thing } from "./site";

/** A finding, before it is known what leads to it. */
export type Fault = Omit<CodeFinding, "chain" | "text">;

export interface CheckedModule {
  /** What importing it is certain to import. */
  imports: Set<CodeModule>;
  faults: Fault[];
  /** Whether it cannot be imported here with any releases: it needs an absent package, or another platform. */
  isDormant: boolean;
  /** By dependency, the names that it takes. */
  taken: [dependency: string, name: string][];
}

export interface Surroundings {
  site: Site;
  isWindows: boolean;
  /** From 3.14 on, Python leaves annotations alone. */
  evaluatesAnnotations: boolean;
  hasNumpy2?: string;
  /** For a top-level module, the dependency that would have it: one that the release declares, and that is not there. */
  lackingOf(release: ReleaseCode, module: string): string | undefined;
  /** Whether a release declares a dependency, itself or through others. */
  dependsOn(release: ReleaseCode, dependency: string): boolean;
}

export function checkModule(module: CodeModule, surroundings: Surroundings): CheckedModule {
  const { release, source, extension } = module;
  const outline = source ? release.summary(source) : undefined;
  const rough = new Check(module, outline, surroundings);
  // An outline does not know what guards a use, nor its line.
  const checked =
    source && rough.faults.length > 0 ? new Check(module, release.summary(source, "whole"), surroundings) : rough;
  if (extension && surroundings.hasNumpy2 && release.record.numpy[extension] === 1) {
    const { name, version } = release;
    const numpy = { dependency: "numpy", dependencyVersion: surroundings.hasNumpy2, name: module.name };
    checked.faults.push({ verdict: "breaks", kind: "numpy-abi", package: name, version, ...numpy, file: extension });
  }
  return checked;
}

class Check implements CheckedModule {
  readonly imports = new Set<CodeModule>();
  readonly faults: Fault[] = [];
  readonly taken: CheckedModule["taken"] = [];
  isDormant = false;
  private readonly site: Site;

  constructor(
    private readonly module: CodeModule,
    summary: ModuleSummary | undefined,
    private readonly surroundings: Surroundings,
  ) {
    this.site = surroundings.site;
    this.addImport(parentOf(module.name));
    for (const use of summary?.uses ?? []) {
      if (use.kind === "import") this.import(use);
      else if (use.kind !== "annotation" || surroundings.evaluatesAnnotations) this.attributes(use);
    }
  }

  /** The nearest of a module and its parents that exists. That one imports the rest. */
  private addImport(name: string): void {
    const thing = name ? this.site.import(name) : undefined;
    if (thing?.is === "module") this.imports.add(thing.module);
    else if (thing) this.addImport(parentOf(name));
  }

  private import(use: Use): void {
    const [path, [name]] = splitReference(use.of);
    const isCertain = use.when !== "call";
    const found = this.site.import(path);
    const thing = name && found.is === "module" ? this.take(found.module, name) : found;
    if (!name && found.is === "module") this.note(found.module, "");
    if (isCertain)
      this.addImport(thing.is === "module" && thing.module.name === `${path}.${name}` ? thing.module.name : path);
    if (thing.is === "missing") this.miss(thing, use);
    if (thing.is !== "absent") return;
    const top = topOf(path);
    if ((this.surroundings.isWindows ? WINDOWS_MODULES : POSIX_MODULES).has(top)) return;
    const dependency = this.surroundings.lackingOf(
      this.module.release,
      found.is === "module" ? `${path}.${name}` : path,
    );
    if (dependency) this.report(use, { kind: "absent", dependency, name: path });
    else this.isDormant ||= isCertain;
  }

  private attributes(use: Use): void {
    let thing = this.site.follow(use.of);
    for (const name of use.attributes?.split(".") ?? []) {
      if (thing.is !== "module") return;
      thing = this.take(thing.module, name);
      if (thing.is === "missing") this.miss(thing, use);
    }
    if (use.kind === "base-class" && thing.is === "function" && thing.module.release !== this.module.release)
      this.report(use, { kind: "base-class", ...blamed(thing.module), name: thing.name });
  }

  private take(from: CodeModule, name: string): Thing {
    this.note(from, name);
    return this.site.attribute(from, name);
  }

  private note({ release, name: module }: CodeModule, name: string): void {
    if (release !== this.module.release) this.taken.push([release.name, `${module}:${name}`]);
  }

  private miss({ module, name, isSubmodule, isDynamic }: Missing, use: Use): void {
    const { release } = this.module;
    // A name that the package passes on to itself by a star import is still the dependency's.
    const sources = module.release !== release ? [module] : isSubmodule ? [] : this.site.starredBy(module);
    const from = sources.find((each) => each.release !== release);
    // A submodule of an optional package may be a plug-in's, which is optional too.
    if (!from || (isSubmodule && !this.surroundings.dependsOn(release, from.release.name)))
      this.isDormant ||= use.kind === "import" && use.when !== "call" && !isDynamic;
    else this.report(use, { kind: isSubmodule ? "module" : "name", ...blamed(from), name }, isDynamic);
  }

  private report(use: Use, about: Pick<Fault, "kind" | "dependency" | "name">, isDynamic = false): void {
    if (use.when === "required" && about.kind !== "absent") return;
    const { release, source: file = "" } = this.module;
    const doubt = isDynamic ? "dynamic" : use.when === "call" ? "call" : undefined;
    const place = { package: release.name, version: release.version, file, line: use.line, source: use.source };
    this.faults.push({ verdict: doubt ? "suspect" : "breaks", ...about, ...place, doubt });
  }
}

function blamed({ release, name }: CodeModule): Pick<Fault, "dependency" | "dependencyVersion" | "module"> {
  return { dependency: release.name, dependencyVersion: release.version, module: name };
}
