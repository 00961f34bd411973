// Some releases as Python would see them in one site-packages: which modules there are, and which names each has.
import { getOrCreate, unique } from "../../../../shared/collections";
import { isAside, parentOf } from "../code/modules";
import { bindingIn, type CodeModule, type ReleaseCode } from "../code/release-code";
import { isOnEveryModule, isStandard, topOf } from "../python/standard-names";
import { FUNCTION, type ModuleSummary, type Reference, splitReference } from "../python/summary";

/** A name or submodule that `module` does not have. With `isDynamic`, the module may still make it as it runs. */
export interface Missing {
  is: "missing";
  module: CodeModule;
  name: string;
  isSubmodule?: boolean;
  isDynamic?: boolean;
}

/** "unknown" is whatever reading cannot tell. An "absent" module is one that no release here would have. */
export type Thing =
  | { is: "module"; module: CodeModule }
  | { is: "function"; module: CodeModule; name: string }
  | { is: "unknown" | "absent" }
  | Missing;

const UNKNOWN: Thing = { is: "unknown" };
const ABSENT: Thing = { is: "absent" };
/** Re-exports that lead further than this are not followed. */
const MAX_HOPS = 50;

/** It remembers its answers, so a new one is made once more summaries have arrived. */
export class Site {
  private readonly modules = new Map<string, CodeModule>();
  /** Those that two releases both have. Which one is left depends on the order of installing. */
  private readonly contested = new Set<string>();
  private readonly imported = new Map<string, Thing>();
  private readonly followed = new Map<Reference, Thing>();
  private readonly attributes = new Map<CodeModule, Map<string, Thing>>();
  private patches?: Set<string>;
  private hops = 0;

  /** `unread` names the releases beside these whose modules are not known. */
  constructor(
    private readonly releases: readonly ReleaseCode[],
    private readonly unread: readonly string[],
  ) {
    for (const module of releases.flatMap(({ modules }) => [...modules.values()])) {
      const other = this.modules.get(module.name);
      if (other && isFile(other) && isFile(module)) this.contested.add(module.name);
      if (!other || isFile(module)) this.modules.set(module.name, module);
    }
  }

  /** What `import name` comes to. */
  import(name: string): Thing {
    return this.imported.get(name) ?? getOrCreate(this.imported, name, () => this.findModule(name));
  }

  /** What a reference stands for. If that is missing, it is for the statement that made the reference to say so. */
  follow(reference: Reference): Thing {
    const known = this.followed.get(reference);
    if (known) return known;
    const [module, attributes] = splitReference(reference);
    let thing = this.import(module);
    for (const name of attributes) thing = thing.is === "module" ? this.attribute(thing.module, name) : UNKNOWN;
    if (thing.is !== "module" && thing.is !== "function") thing = UNKNOWN;
    // Inside a circle, the answer is only for now.
    if (this.hops === 0) this.followed.set(reference, thing);
    return thing;
  }

  attribute(module: CodeModule, name: string): Thing {
    const attributes = getOrCreate(this.attributes, module, () => new Map());
    const known = attributes.get(name);
    if (known || this.hops > MAX_HOPS) return known ?? UNKNOWN;
    // For `from . import name` in an __init__, and any other circle.
    attributes.set(name, this.submodule(module, name) ?? UNKNOWN);
    this.hops++;
    const thing = this.findAttribute(module, name);
    this.hops--;
    attributes.set(name, thing);
    return thing;
  }

  /** The modules whose names a module takes by star imports, at any remove. */
  starredBy(module: CodeModule): CodeModule[] {
    const reached = new Set([module]);
    for (const each of reached)
      for (const star of this.summaryOf(each)?.stars ?? []) {
        const thing = this.import(star);
        if (thing.is === "module") reached.add(thing.module);
      }
    return [...reached].slice(1);
  }

  private summaryOf({ name, release, source }: CodeModule): ModuleSummary | undefined {
    return source && !this.contested.has(name) ? release.summary(source) : undefined;
  }

  private submodule(module: CodeModule, name: string): Thing | undefined {
    const found = this.modules.get(`${module.name}.${name}`);
    return found && { is: "module", module: found };
  }

  private findModule(name: string): Thing {
    const module = this.modules.get(name);
    if (isStandard(name) || name.endsWith(".__init__")) return UNKNOWN;
    if (module) return { is: "module", module };
    const above = name.includes(".") ? this.import(parentOf(name)) : ABSENT;
    if (above.is !== "module") return above;
    // Any release may add to a folder that has no __init__.
    if (!isFile(above.module)) return ABSENT;
    const summary = this.summaryOf(above.module);
    const isBound = summary && bindingIn(summary, name.slice(above.module.name.length + 1)) !== undefined;
    if (!summary || summary.makesModules || summary.dynamic === "open" || above.module.release.record.isUnbuilt)
      return UNKNOWN;
    if (this.mayBeUnread(name)) return UNKNOWN;
    let isDynamic = this.isHelped(above.module);
    for (let at = parentOf(above.module.name); at; at = parentOf(at)) {
      const ancestor = this.modules.get(at);
      if (ancestor && isFile(ancestor)) isDynamic ||= this.summaryOf(ancestor)?.makesModules ?? false;
    }
    // Whatever bound the name may have put it among the imported modules too.
    return isBound ? UNKNOWN : { is: "missing", module: above.module, name, isSubmodule: true, isDynamic };
  }

  /** A plug-in that puts files into another's package is mostly named after it. */
  private mayBeUnread(module: string): boolean {
    const top = topOf(module).toLowerCase().replaceAll("_", "-");
    return this.unread.some((name) => name.startsWith(top));
  }

  private findAttribute(module: CodeModule, name: string): Thing {
    const submodule = this.submodule(module, name);
    if (!isFile(module)) return submodule ?? (isOnEveryModule(name) ? UNKNOWN : ABSENT);
    const summary = this.summaryOf(module);
    if (!summary) return submodule ?? UNKNOWN;
    const binding = bindingIn(summary, name);
    if (binding === FUNCTION) {
      const isCertain = !submodule && summary.dynamic !== "open" && !this.isPatched(module, name);
      return isCertain ? { is: "function", module, name } : UNKNOWN;
    }
    const bound = binding?.includes(":") && !binding.startsWith("?") ? this.follow(binding) : undefined;
    if (binding === "" || (bound && bound.is !== "module" && (submodule || summary.stars.length > 0))) return UNKNOWN;
    if (bound && bound.is !== "module") return bound;
    const [own, starred] = [bound ?? submodule, this.starred(module, name)];
    if (own && starred)
      return starred.is === "module" && own.is === "module" && starred.module === own.module ? own : UNKNOWN;
    const found = own ?? starred;
    if (found) return found;
    if (binding || summary.dynamic === "open" || isOnEveryModule(name) || this.isPatched(module, name)) return UNKNOWN;
    if (module.isPackage && (module.release.record.isUnbuilt || this.mayBeUnread(module.name))) return UNKNOWN;
    const stub = summary.dynamic && module.stub ? module.release.summary(module.stub) : undefined;
    if (stub && (bindingIn(stub, name) !== undefined || stub.stars.length > 0)) return UNKNOWN;
    return { is: "missing", module, name, isDynamic: summary.dynamic === "asked" || this.isHelped(module) };
  }

  /** What a module's star imports bring it under a name. Undefined if it is certain that they bring nothing. */
  private starred(module: CodeModule, name: string, seen = new Set([module])): Thing | undefined {
    const found = (this.summaryOf(module)?.stars ?? []).flatMap((star): Thing | [] => {
      const thing = this.import(star);
      if (thing.is !== "module" || seen.size > MAX_HOPS * MAX_HOPS) return UNKNOWN;
      if (seen.has(thing.module)) return [];
      seen.add(thing.module);
      const summary = this.summaryOf(thing.module);
      if (!summary || summary.dynamic === "open") return UNKNOWN;
      const hasList = bindingIn(summary, "__all__") !== undefined;
      if (summary.exported ? !summary.exported.includes(name) : !hasList && name.startsWith("_")) return [];
      if (bindingIn(summary, name) !== undefined || this.submodule(thing.module, name))
        return this.follow(`${star}:${name}`);
      if ((hasList && summary.dynamic) || this.isPatched(thing.module, name)) return UNKNOWN;
      return this.starred(thing.module, name, seen) ?? [];
    });
    return found.length > 1 ? UNKNOWN : found[0];
  }

  /** Whether a module imports one that may give it names. Others' hooks, vendored or not, serve their own modules. */
  private isHelped(module: CodeModule): boolean {
    const imported = (this.summaryOf(module)?.uses ?? []).flatMap(({ kind, of, when }) =>
      kind === "import" && when !== "call" ? [of.replace(/:.*/, ""), of.replace(":", ".")] : [],
    );
    const helpers = unique(imported).flatMap((name) => this.modules.get(name) ?? []);
    const helps = (helper: CodeModule): boolean => {
      const { reachesOut } = this.summaryOf(helper) ?? {};
      return (
        reachesOut === "writes" ||
        (reachesOut === "hooks" && helper.release === module.release && !isAside(helper.name))
      );
    };
    return helpers.filter(helps).length > 0;
  }

  /** Whether any module that has been read sets such an attribute. It goes by the last names, since aliases abound. */
  private isPatched(module: CodeModule, name: string): boolean {
    this.patches ??= new Set(
      this.releases
        .flatMap(({ record }) => Object.values(record.outline))
        .flatMap((summary) => (typeof summary === "string" ? [] : summary.patches))
        .map((patch) => patch.split(/[:.]/).slice(-2).join(".")),
    );
    const last = module.name.slice(module.name.lastIndexOf(".") + 1);
    return this.patches.has(`${last}.${name}`) || this.patches.has(`${last}.*`);
  }
}

function isFile({ source, extension }: CodeModule): boolean {
  return source !== undefined || extension !== undefined;
}
