import type { ListedRelease } from "../../shared/model";
import { isValidName, normalizeName } from "../../shared/packaging";

const MAX_COMPLETIONS = 40;

/** The project that a requirement names, however unfinished the rest is. */
export function nameIn(text: string): string | undefined {
  // What is before a slash or a colon belongs to a path or a URL.
  const [name = ""] = /^[\w.-]+(?![\w.+-]*[/\\:])/.exec(text.trim()) ?? [];
  return isValidName(name) ? normalizeName(name) : undefined;
}

/** Those that start with the text come first, and shorter ones before longer. */
export function matchingNames(text: string, names: readonly string[]): string[] {
  const wanted = normalizeName(text.trim());
  const rank = (name: string): number => (name.startsWith(wanted) ? 0 : 1000) + (wanted ? name.length : 0);
  return names.filter((name) => name.includes(wanted)).sort((a, b) => rank(a) - rank(b));
}

/** Completes the name or, after a comparison, the version, newest first. */
export function completions(text: string, names: readonly string[], releases: readonly ListedRelease[] = []): string[] {
  const [, lead, typed = ""] = /^((?:[^;@]*[^;@=<>!~])?(?:[=!~]=|[<>]=?)\s*)([\w.!+]*)$/.exec(text) ?? [];
  const versions = releases.filter(({ version, isUnusable }) => !isUnusable && version.startsWith(typed));
  const whole = lead ? versions.map(({ version }) => lead + version).reverse() : matchingNames(text, names);
  return whole.filter((each) => each !== text).slice(0, MAX_COMPLETIONS);
}
