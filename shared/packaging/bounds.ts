import { present } from "../collections";
import { tryParse } from "../errors";
import { type Comparison, formatSpecifier, parseSpecifier, type Specifier } from "./specifier";
import { compareVersions, parseVersion, type Version } from "./version";

interface Bound {
  version: Version;
  inclusive: boolean;
}

export function boundsOf(comparison: Comparison): { lower?: Bound; upper?: Bound } {
  if (!("version" in comparison) || comparison.operator === "!=") return {};
  const { operator, wildcard } = comparison;
  // A +local part cannot follow < or >.
  const version = parseVersion(comparison.version.text.replace(/\+.*/, ""));
  const bound = { version, inclusive: operator.includes("=") };
  if (operator.startsWith(">")) return { lower: bound };
  if (operator.startsWith("<")) return { upper: bound };
  if (operator === "==" && !wildcard) return { lower: bound, upper: bound };
  const prefix = wildcard ? version.release : version.release.slice(0, -1);
  const next = [...prefix.slice(0, -1), BigInt(present(prefix.at(-1))) + 1n];
  return { lower: bound, upper: { version: parseVersion(`${version.epoch}!${next.join(".")}`), inclusive: false } };
}

/** Build tools write `<2,>=1`. People read `>=1,<2`. */
export function lowerBoundsFirst(specifier: Specifier): Specifier {
  const place = ({ operator }: Comparison): number => (operator === "!=" ? 2 : operator.startsWith("<") ? 1 : 0);
  return [...specifier].sort((a, b) => place(a) - place(b));
}

export function readableSpecifier(text: string): string {
  return tryParse(() => formatSpecifier(lowerBoundsFirst(parseSpecifier(text, "lenient")))) ?? text;
}

/** The narrowest single range that holds all that these specifiers allow, such as ">=1.33.2,<1.37.4". May be empty. */
export function enclosingRange(specifiers: readonly Specifier[]): string {
  const side = (which: "lower" | "upper", sign: string): string[] => {
    const outward = (a: Bound, b: Bound): number =>
      compareVersions(a.version, b.version) * (which === "upper" ? 1 : -1) || Number(a.inclusive) - Number(b.inclusive);
    const tightest = specifiers.flatMap((each) =>
      each
        .flatMap((comparison) => boundsOf(comparison)[which] ?? [])
        .sort(outward)
        .slice(0, 1),
    );
    const widest = tightest.length === specifiers.length ? tightest.sort(outward).at(-1) : undefined;
    return widest ? [`${sign}${widest.inclusive ? "=" : ""}${widest.version.text}`] : [];
  };
  return [...side("lower", ">"), ...side("upper", "<")].join(",");
}

/** The highest of its lower bounds. */
export function floorOf(specifier: Specifier): Version | undefined {
  return specifier
    .flatMap((each) => boundsOf(each).lower?.version ?? [])
    .sort(compareVersions)
    .at(-1);
}
