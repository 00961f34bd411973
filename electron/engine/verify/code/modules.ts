// Which files are modules, and which of those are a package's own working code.

export interface ModuleFile {
  module: string;
  kind: "source" | "stub" | "extension";
  isPackage: boolean;
}

const MODULE_PATH = /^((?:\p{ID_Continue}+\/)*)(\p{ID_Continue}+)\.(py|pyi|(?:[\w-]+\.)?(?:so|pyd))$/u;

/** `path` is from site-packages, with forward slashes. */
export function moduleAt(path: string): ModuleFile | undefined {
  const [, folders = "", stem, suffix] = MODULE_PATH.exec(path) ?? [];
  const isPackage = stem === "__init__";
  if (!stem || (isPackage && !folders)) return undefined;
  return {
    module: (isPackage ? folders.slice(0, -1) : folders + stem).replaceAll("/", "."),
    kind: suffix === "py" ? "source" : suffix === "pyi" ? "stub" : "extension",
    isPackage,
  };
}

/** Empty for a top-level module. */
export function parentOf(module: string): string {
  return module.slice(0, Math.max(0, module.lastIndexOf(".")));
}

export function isWithin(module: string, parent: string): boolean {
  return module === parent || module.startsWith(`${parent}.`);
}

const ASIDE =
  /(?:^|\.)(?:_*(?:tests?|testsuite|examples?|docs?|demos?|benchmarks?|vendor(?:ed)?|extern(?:als?)?|third_?party)_*|conftest|setup|test_\w*|\w*_tests?)(?:\.|$)/;

/** Tests, examples and other projects' code. These count only where the package's own code imports them. */
export function isAside(module: string): boolean {
  return ASIDE.test(module);
}
