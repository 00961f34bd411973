import {
  boundsOf,
  compareVersions,
  contains,
  EITHER,
  formatSpecifier,
  isPin,
  isPrerelease,
  lowerBoundsFirst,
  parseSpecifier,
  type Specifier,
  type Version,
} from "../../../../shared/packaging";

/**
 * Changes a specifier just enough to allow a version. A pin moves to it, a floor drops to it, and a cap rises to the
 * end of its minor series: `~=2.10.3` and 2.11.2 give `>=2.10.3,<2.12`.
 */
export function widen(specifier: Specifier, version: Version): string {
  const pin = `==${version.text}`;
  if (isPin(specifier) || version.local || isPrerelease(version)) return pin;
  const [major, minor = 0] = version.release;
  const cap = `<${version.epoch ? `${version.epoch}!` : ""}${major}.${BigInt(minor) + 1n}`;
  if (specifier[0]?.operator === "||" && !contains(specifier, version))
    return `${specifier[0].text}${EITHER}>=${version.text},${cap}`;
  const texts = specifier.flatMap((comparison) => {
    if (contains([comparison], version)) return comparison.text;
    const { lower, upper } = boundsOf(comparison);
    if (!lower && !upper) return [];
    const isBelow = lower !== undefined && (!upper || compareVersions(version, lower.version) < 0);
    return isBelow
      ? [`>=${version.text}`, ...(upper ? [`<${upper.version.text}`] : [])]
      : [...(lower ? [`>=${lower.version.text}`] : []), cap];
  });
  const widened = parseSpecifier([...new Set(texts)].join(","), "lenient");
  return widened.length && contains(widened, version) ? formatSpecifier(lowerBoundsFirst(widened)) : pin;
}
