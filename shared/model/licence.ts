import { foldExpression } from "../packaging/licence";
import type { ResolvedPackage } from "./resolution";

/** The SPDX expression, or else the package's own short words. */
export function licenceOf({ license }: ResolvedPackage): string | undefined {
  return license;
}

/** From the least demanding. An "other" licence is stated, and is of no family that is listed here. */
export const LICENCE_KINDS = ["permissive", "other", "weak-copyleft", "copyleft", "unknown"] as const;
export type LicenceKind = (typeof LICENCE_KINDS)[number];

const WEAK =
  /\b(?:LGPL|MPL|EPL|CDDL|CPL|MS-RL|CECILL-C)|(?:Lesser|Library) (?:General Public|GPL)|(?:Mozilla|Eclipse|Common) Public|Common Development/gi;
const STRONG =
  /\b(?:A?GPL|EUPL|SSPL|OSL|GFDL|CECILL(?!-B)|CC-BY-(?:NC-)?SA|Sleepycat)|General Public|European Union Public/i;
const PERMISSIVE =
  /\b(?:MIT|0?BSD|Apache|ISCL?|PSFL?|Python Software Foundation|(?:CNRI-)?Python-\d|CNRI-Python|Zlib|ZPL|Zope Public|HPND|Unlicense|CC0|BSL-1\.0|AFL|Academic Free|NCSA|PostgreSQL|WTFPL|Public Domain|Unicode|BlueOak)\b/i;

function rankOfName(name: string): number {
  const rest = name.replace(WEAK, "");
  const kind = STRONG.test(rest) ? "copyleft" : rest !== name ? "weak-copyleft" : undefined;
  return LICENCE_KINDS.indexOf(
    kind ?? (PERMISSIVE.test(name) && !name.startsWith("LicenseRef-") ? "permissive" : "other"),
  );
}

/** Of "A OR B" the milder counts, since the user may choose. Of anything else, the most demanding does. */
export function licenceKindOf({ license, isSpdx }: Pick<ResolvedPackage, "license" | "isSpdx">): LicenceKind {
  if (!license) return "unknown";
  const rank = isSpdx
    ? foldExpression(license, {
        id: rankOfName,
        join: (operator, ranks) => (operator === "OR" ? Math.min : Math.max)(...ranks),
      })
    : undefined;
  const names = license.split(/, (?!version|v?\d)/i);
  return LICENCE_KINDS[rank ?? Math.max(...names.map(rankOfName))] ?? "other";
}
