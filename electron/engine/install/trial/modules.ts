// Which modules each installed package has, and which of them are worth importing.

import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { getOrCreate, unique } from "../../../../shared/collections";
import { compareText } from "../../../../shared/text";
import { type InstalledPackage, readInfo, recordOf } from "../../environments";
import { attempt, listTree, relativeName } from "../../system";
import { parentOf } from "../../verify";

/** A plain .so is often a library that is no module. It is tried through the module that loads it. */
const MODULE_FILE = /^((?:[\p{L}_][\p{L}\d_]*\/)*[\p{L}_][\p{L}\d_]*)(?:\.py|\.[\w-]+\.so|(?:\.[\w-]+)?\.pyd)$/u;
/** Tests, programs and copies of other packages. Importing one may run it. */
const UNTRIED_FOLDER =
  /^_*(?:(?:unit_?)?tests?|test_?(?:suite|data|cases)|examples?|demos?|samples?|docs?|benchmarks?|scripts?|bin|vendor(?:ed)?|extern|third_?party)_*$/i;
const UNTRIED_FILE = /^(?:__main__|conftest|setup|tests|test_.*|.*_tests?)$/;
const OLD_NAMESPACE = /\b(?:extend_path|declare_namespace)\(/;

export interface PackageModules {
  /** Parents come before their children. */
  toImport: string[];
  hasExtensions: boolean;
}

/** Its files from site-packages. An editable lists none, so they are looked for under its top-level names. */
function filesOf(installed: InstalledPackage, searchPath: readonly string[]): Map<string, string> {
  const site = path.dirname(installed.infoPath);
  const recorded = (recordOf(installed) ?? []).map(({ file }) => [relativeName(site, file), file] as const);
  if (recorded.some(([name]) => MODULE_FILE.test(name) && !/^_+editable/.test(name))) return new Map(recorded);
  const listed = attempt(() => readInfo(installed, "top_level.txt"))?.match(/^\w+(?=\r?$)/gm);
  const found = (listed ?? [installed.name.replaceAll("-", "_")]).flatMap((top) => {
    const places = [site, ...searchPath].flatMap((folder) => [path.join(folder, top), path.join(folder, `${top}.py`)]);
    const place = places.find((each) => existsSync(each));
    // An import hook knows where it is.
    if (!place) return listed && recorded.some(([name]) => name.endsWith(".pth")) ? [[`${top}.py`, ""] as const] : [];
    const files = attempt(() => listTree(place).files) ?? [];
    return files.map((file) => [relativeName(path.dirname(place), file), file] as const);
  });
  return new Map(found);
}

/** Whether it is meant to be imported. Inside a package, a folder with no __init__ holds data or templates. */
function isWorthImporting(parts: readonly string[], name: string, packages: ReadonlySet<string>): boolean {
  const folders = parts.slice(0, -1);
  const isPackage = folders.map((_, i) => packages.has(folders.slice(0, i + 1).join(".")));
  const isData = isPackage.includes(true) && isPackage.lastIndexOf(false) > isPackage.indexOf(true);
  const own = name.replaceAll("-", "_");
  const isUntried = (part: string, i: number): boolean =>
    part.toLowerCase() !== own && (i < folders.length ? UNTRIED_FOLDER : UNTRIED_FILE).test(part);
  return !isData && !parts.some(isUntried);
}

/** The modules of an environment. */
export class ModuleMap {
  readonly packages = new Map<string, PackageModules>();
  private readonly owners = new Map<string, Set<string>>();
  private readonly files = new Map<string, string>();

  constructor(installed: Iterable<InstalledPackage>, searchPath: readonly string[]) {
    for (const each of installed) {
      const modules = [...filesOf(each, searchPath)].flatMap(([name, file]) => {
        const parts = MODULE_FILE.exec(name)?.[1]?.split("/");
        return parts ? { parts, file, module: parts.join(".").replace(/\.__init__$/, "") } : [];
      });
      for (const { module, file } of modules) {
        getOrCreate(this.owners, module, () => new Set()).add(each.name);
        this.files.set(module, file);
      }
      const folders = new Set(modules.flatMap(({ parts, module }) => (parts.at(-1) === "__init__" ? module : [])));
      const worthy = modules.filter(({ parts }) => isWorthImporting(parts, each.name, folders));
      this.packages.set(each.name, {
        toImport: unique(worthy.map(({ module }) => module)).sort(compareText),
        hasExtensions: modules.some(({ file }) => /\.(?:so|pyd)$/.test(file)),
      });
    }
  }

  /** The package that has this module or, if none has, the one in which it would be. A namespace is nobody's. */
  ownerOf(module: string): string | undefined {
    for (let name = module; name; name = parentOf(name)) {
      const [owner, second] = this.owners.get(name) ?? [];
      if (owner) return second || (name !== module && this.isOldNamespace(name)) ? undefined : owner;
    }
    return undefined;
  }

  ownerOfFile(file: string): string | undefined {
    const [module] = [...this.files].find(([, each]) => each === file) ?? [];
    return module && this.ownerOf(module);
  }

  private isOldNamespace(module: string): boolean {
    const file = this.files.get(module) ?? "";
    const text = file.endsWith("__init__.py") ? attempt(() => readFileSync(file, "utf8")) : undefined;
    // A package with code of its own may let plug-ins in too.
    return text !== undefined && text.length < 1500 && OLD_NAMESPACE.test(text);
  }
}
