import { getOrCreate } from "../../../shared/collections";
import {
  type Advisory,
  type AdvisoryData,
  type AffectedPackage,
  toWarning,
  type Warning,
  warningAt,
  worstFirst,
} from "../../../shared/model";
import { normalizeName, type Version } from "../../../shared/packaging";
import { describeAge } from "../../../shared/reports";
import { compareText } from "../../../shared/text";
import { DAY_MS } from "../../../shared/time";
import { type Flaw, HAS_PAGE_AT_OSV, idsOf } from "./flaw";
import { holds, unionOf, wayOut } from "./spans";
import type { Copy } from "./store";

type Acceptance = NonNullable<Advisory["accepted"]>;

/** OSV's export changes daily. */
const OLD_MS = 7 * DAY_MS;

const keyOf = (id: string): string => id.trim().toUpperCase();

/** By the user's own calendar. */
function today(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

/** One copy of the advisories, as one project sees it. */
export class Advisories {
  readonly data: AdvisoryData;
  /** Of the copy's age, and of acceptances that have ended. */
  readonly warnings: Warning[];
  private readonly inForce = new Map<string, Acceptance>();
  private readonly described = new Map<Flaw, Advisory>();

  constructor(
    private readonly copy: Copy,
    private readonly accepted: readonly Acceptance[],
  ) {
    this.data = copy.data;
    this.warnings = [...copy.warnings];
    const { newest, source } = copy.data;
    if (Date.now() - Date.parse(newest) > OLD_MS) {
      const text = `The advisories are old: ${source} last changed ${describeAge(newest)}, and has none that were published since`;
      this.warnings.push(toWarning("advisories", text));
    }
    const day = today();
    for (const each of accepted) if ((each.until ?? day) >= day) this.inForce.set(keyOf(each.id), each);
    for (const { id, until, origin } of accepted)
      if (!this.inForce.has(keyOf(id)))
        this.warnings.push(warningAt(origin, "advisories", `${id} was accepted until ${until}, and now counts again`));
  }

  /** The worst first. Those that the project accepts are among them, marked. Cheap enough to ask of every release. */
  affecting(name: string, version: Version): Advisory[] {
    return this.flawsOf(name)
      .filter(({ spans }) => holds(spans, version))
      .map((flaw) => ({ ...this.describe(flaw), ...wayOut(flaw.spans, version) }))
      .sort((a, b) => worstFirst(a, b) || compareText(a.id, b.id));
  }

  /** Where the advisories that are not accepted end, taken together. */
  clearing(name: string, version: Version): Pick<AffectedPackage, "firstClear" | "lastAffected"> {
    const spans = this.flawsOf(name).flatMap((flaw) => (this.describe(flaw).accepted ? [] : flaw.spans));
    const { fixedIn, ...rest } = wayOut(unionOf(spans), version);
    return fixedIn ? { firstClear: fixedIn } : rest;
  }

  /** Of the advisories that `affecting` leaves out, although their records do not show that the release is clear. */
  doubts(name: string, version: Version): Warning[] {
    return this.flawsOf(name).flatMap((flaw) => {
      if (!flaw.doubt || holds(flaw.spans, version) || this.describe(flaw).accepted) return [];
      const text = `${flaw.id} ${flaw.doubt}, so it may affect ${name} ${version.text}. Read it, and accept it if it does not`;
      return toWarning("advisories", text, { package: name });
    });
  }

  /** Of the acceptances that do nothing for these releases. */
  unusedBy(releases: readonly { name: string; version: Version }[]): Warning[] {
    const flaws = releases.flatMap(({ name, version }) =>
      this.flawsOf(name).filter(({ spans, doubt }) => doubt || holds(spans, version)),
    );
    const used = new Set(flaws.flatMap(idsOf).map(keyOf));
    return this.accepted.flatMap(({ id, origin }) =>
      used.has(keyOf(id)) ? [] : warningAt(origin, "advisories", `${id} is accepted, but affects no package here`),
    );
  }

  private flawsOf(name: string): readonly Flaw[] {
    return this.copy.digest.flawsOf(normalizeName(name));
  }

  private describe(flaw: Flaw): Advisory {
    return getOrCreate(this.described, flaw, () => {
      const { spans, doubt, ...facts } = flaw;
      const accepted = idsOf(flaw).flatMap((id) => this.inForce.get(keyOf(id)) ?? [])[0];
      return {
        ...facts,
        ...(HAS_PAGE_AT_OSV.test(flaw.id) && { url: `https://osv.dev/vulnerability/${flaw.id}` }),
        ...(idsOf(flaw).some((id) => id.startsWith("MAL-")) && { severity: "critical", malware: true }),
        ...(accepted && { accepted }),
      };
    });
  }
}
