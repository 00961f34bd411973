// Tells from an exception whether two releases do not fit, or whether the module would fail beside any release.
import { normalizeName } from "../../../../shared/packaging";
import type { Failure, Raised } from "./imports";
import { type Site, supportsPython } from "./site";

export interface Blame {
  counts: boolean;
  why: string;
  dependency?: string;
  /** The module needs something that is not a release: another system, a library, settings or an optional package. */
  isCircumstance?: boolean;
}

/** One exception, and whose code it passed through. */
interface Scene {
  site: Site;
  raised: Raised;
  /** The package whose module was being imported when it was raised. */
  importer: string;
  /** The package that asked for that module, if it is another. */
  outer?: string;
  /** The other packages that this module had called into, innermost first. */
  called: string[];
  /** Whether a package cannot be imported at all. */
  isTopLevel: boolean;
}

const SYSTEM_LIBRARY =
  /cannot open shared object|error loading shared library|DLL load failed|library not loaded|image not found|version .\w+_[\d.]+' not found/i;
const NEEDS_SETUP = /configur|settings|environ(?:ment)?\b|outside of|not ?ready|loaded yet|\bdisplay\b|credential/i;
const MISSING_SYMBOL = /(?:undefined symbol|symbol not found): (?!_*Py)/i;
const ABOUT_VERSIONS = /\bversion|incompatib|compiled|failed to import|[<>=]=|\b\d+\.\d/i;
const GONE = /\b(?:removed|renamed|moved|no longer|deprecated)\b/i;
/** What Python raises when code and the interface that it uses disagree. */
const INTERFACE_ERRORS = ["TypeError", "AttributeError", "ImportError", "NameError"];
/** The words in a module's name that say which systems it is for, by `sys.platform`. */
const SYSTEM_WORDS: [RegExp, string[]][] = [
  [/^(?:win(?:32|64|dows|api|console|reg)?|msvc)$/, ["win32"]],
  [/^(?:darwin|macosx?|osx|cocoa)$/, ["darwin"]],
  [/^linux$/, ["linux"]],
  [/^(?:posix|unix)$/, ["linux", "darwin"]],
];

const circumstance = (why: string): Blame => ({ counts: false, why, isCircumstance: true });

function release({ installed }: Site, name: string): string {
  return `${name} ${installed.get(name)?.version ?? ""}`.trim();
}

function misfit({ site, importer }: Scene, dependency: string, how: string): Blame {
  return { counts: true, dependency, why: `${release(site, importer)} ${how} ${release(site, dependency)}.` };
}

function declaredBy({ site, importer }: Scene): Site["dependencies"] {
  return site.dependencies.filter(({ from, to }) => from === importer && to !== importer);
}

function sceneOf(site: Site, raised: Raised, name: string, module: string): Scene {
  const frames = raised.frames.flatMap((frame) => {
    const owner = site.modules.ownerOf(frame.module);
    return owner ? { ...frame, owner } : [];
  });
  const at = frames.map(({ isImport }) => isImport).lastIndexOf(true);
  const owners = frames.map(({ owner }) => owner);
  // A file that does not parse gets no frame.
  const importer = (raised.file && site.modules.ownerOfFile(raised.file)) || (owners[at] ?? name);
  const others = (list: string[]): string[] => list.filter((each) => each !== importer).reverse();
  return {
    site,
    raised,
    importer,
    outer: others(owners.slice(0, at + 1))[0],
    called: others(owners.slice(at + 1)),
    isTopLevel: !module.includes("."),
  };
}

/** A module that is nowhere. It counts only if the package declares a dependency that would have brought it. */
function absentModule(scene: Scene, module: string): Blame {
  const { site, importer, isTopLevel } = scene;
  const absent = declaredBy(scene).flatMap(({ to }) => (site.installed.has(to) ? [] : to));
  const top = normalizeName(module.replace(/\..*/, ""));
  // A project's name need not be that of its module.
  const dependency = absent.find((each) => each.includes(top)) ?? (isTopLevel ? absent[0] : undefined);
  return dependency
    ? { counts: true, dependency, why: `${release(site, importer)} needs ${dependency}, which is not installed.` }
    : circumstance(`It needs ${module}, which is optional, undeclared, or for another system or Python.`);
}

/** The exception itself says which module lacks what. */
function byMissingName(scene: Scene): Blame | undefined {
  const { site, raised, importer, called } = scene;
  const { lack, message } = raised;
  if (SYSTEM_LIBRARY.test(message)) return circumstance("It needs a system library that this machine lacks.");
  if (!lack) return undefined;
  const { module, name, isGuarded } = lack;
  if (isGuarded) return circumstance(`${module} has ${name} only with an optional package, or on another system.`);
  const owner = site.modules.ownerOf(module);
  if (owner && owner !== importer) return misfit(scene, owner, `needs a ${name ? "name" : "module"} that is not in`);
  if (owner || !supportsPython(site, importer)) return undefined;
  if (!name) return absentModule({ ...scene, importer: called[0] ?? importer }, module);
  return circumstance(`It needs a part of ${module} that this system or this Python lacks.`);
}

/** A package's own check of a dependency's version, or an extension that was built for another. */
function byMessage(scene: Scene): Blame | undefined {
  const { site, raised } = scene;
  const declared = declaredBy(scene).flatMap(({ to }) => (site.installed.has(to) ? to : []));
  if (raised.types.includes("ImportError") && MISSING_SYMBOL.test(raised.message)) {
    const compiled = declared.find((each) => site.modules.packages.get(each)?.hasExtensions);
    return compiled ? misfit(scene, compiled, "has an extension that does not link beside") : undefined;
  }
  if (!ABOUT_VERSIONS.test(raised.message)) return undefined;
  // A path names a package by chance.
  const words = raised.message.replace(/\S*[/\\]\S*/g, "").match(/[a-z][\w-]*/gi) ?? [];
  const named = words
    .flatMap((word) => [normalizeName(word), site.modules.ownerOf(word) ?? ""])
    .find((each) => declared.includes(each));
  return named === undefined ? undefined : misfit(scene, named, "was not made for");
}

/** The failing statement uses another package, which took it badly. */
function byUse(scene: Scene): Blame | undefined {
  const { site, raised, importer, called, isTopLevel } = scene;
  const { types, message } = raised;
  const isUnmet = (name: string): boolean => declaredBy(scene).some(({ to, state }) => to === name && state !== "met");
  const used = raised.uses.flatMap((each) => site.modules.ownerOf(each) ?? []).filter((each) => each !== importer);
  const involved = [...called, ...used];
  const dependency = involved.find(isUnmet) ?? involved[0];
  // None is what a package puts in the place of an optional import that failed.
  if (!dependency || message.includes("NoneType") || types.includes("OSError")) return undefined;
  const isGone = GONE.test(message);
  const isInterface = INTERFACE_ERRORS.some((each) => types.includes(each));
  if (!isGone && !isInterface && NEEDS_SETUP.test(`${types[0]} ${message}`))
    return circumstance(`It needs ${dependency} to be set up first.`);
  // An ImportError out of a call is how a package says that a feature needs an extra.
  const isAboutExtra = types.includes("ImportError") && /\binstall/i.test(message);
  const isMisfit = isGone || (!isAboutExtra && (isInterface || isTopLevel || isUnmet(dependency)));
  return isMisfit ? misfit(scene, dependency, "fails where it uses") : undefined;
}

/** A release that a rule let in fails by itself. */
function byRule(scene: Scene): Blame | undefined {
  const { site, importer, outer } = scene;
  if (!supportsPython(site, importer))
    return { counts: true, dependency: importer, why: `${release(site, importer)} is not for this Python.` };
  const isUnmet = site.dependencies.some(({ from, to, state }) => from === outer && to === importer && state !== "met");
  return outer && isUnmet ? misfit({ ...scene, importer: outer }, importer, "cannot import") : undefined;
}

function isForAnotherSystem({ interpreter }: Site, module: string): boolean {
  const words = module.split(".").flatMap((part, i) => (i > 0 ? part.toLowerCase().split("_") : []));
  return SYSTEM_WORDS.some(
    ([pattern, systems]) =>
      !systems.includes(interpreter.markers.sys_platform) && words.some((word) => pattern.test(word)),
  );
}

/** Why `module`, of the package `name`, failed. In doubt it does not count. */
export function blame(site: Site, name: string, module: string, failure: Failure): Blame {
  if (failure.kind === "time-out") return circumstance("It ran out of time, which shows nothing.");
  if (failure.kind === "crash") return { counts: false, why: "Python ended, and nothing shows why." };
  const imported = failure.raised[0].frames.flatMap((frame) => (frame.isImport ? frame.module : []));
  const foreign = [module, ...imported].find((each) => isForAnotherSystem(site, each));
  if (foreign) return circumstance(`By its name, ${foreign} is for another system.`);
  const scenes = failure.raised.map((each) => sceneOf(site, each, name, module));
  // The surest sign first, in any exception of the chain: a package often wraps the real cause in advice.
  for (const sign of [byMissingName, byMessage, byUse, byRule]) {
    for (const scene of scenes) {
      const found = sign(scene);
      if (found) return found;
    }
  }
  return { counts: false, why: "Nothing shows that another package is the cause." };
}
