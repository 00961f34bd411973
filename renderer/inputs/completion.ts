import type { ListedRelease } from "../../shared/model";
import { closest, nameFilter } from "../../shared/near-names";
import { isValidName, normalizeName } from "../../shared/packaging";

const MAX_COMPLETIONS = 40;

/** The project that a requirement names, however unfinished the rest is. */
export function nameIn(text: string): string | undefined {
  // What is before a slash or a colon belongs to a path or a URL.
  const [name = ""] = /^[\w.-]+(?![\w.+-]*[/\\:])/.exec(text.trim()) ?? [];
  return isValidName(name) ? normalizeName(name) : undefined;
}

/** Typos are forgiven. Those that start with the text, or are nearly it, come first, and shorter ones before longer. */
export function matchingNames(text: string, names: readonly string[]): string[] {
  const wanted = normalizeName(text.trim());
  const found = names.filter(nameFilter(text, names));
  const near = found[0]?.includes(wanted) ? [] : closest(wanted, found);
  const rank = (name: string): number =>
    (name.startsWith(wanted) || near.includes(name) ? 0 : 1000) + (wanted ? name.length : 0);
  return found.sort((a, b) => rank(a) - rank(b));
}

/** Without typos, for where the text may well be a name that is not among these. */
export function namesHolding(text: string, names: readonly string[]): string[] {
  return matchingNames(
    text,
    names.filter((name) => name.includes(normalizeName(text.trim()))),
  );
}

/** Completes the name or, after a comparison, the version, newest first. */
export function completions(text: string, names: readonly string[], releases: readonly ListedRelease[] = []): string[] {
  const [, lead, typed = ""] = /^((?:[^;@]*[^;@=<>!~])?(?:[=!~]=|[<>]=?)\s*)([\w.!+]*)$/.exec(text) ?? [];
  const versions = releases.filter(({ version, isUnusable }) => !isUnusable && version.startsWith(typed));
  const whole = lead ? versions.map(({ version }) => lead + version).reverse() : namesHolding(text, names);
  return whole.filter((each) => each !== text).slice(0, MAX_COMPLETIONS);
}
