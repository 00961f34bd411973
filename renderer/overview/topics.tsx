// The body of each topic but size: bars and lists that lead to their packages.
import { ShieldAlert } from "lucide-react";
import type { ReactElement } from "react";
import type { AdvisoryTally, BreakTally, LicenceGroup, LicenceKind, ReleaseAge, Releases } from "../../shared/model";
import { daysOld, describeDays, nameOfCap } from "../../shared/reports/overview";
import { count, someOf } from "../../shared/text";
import { Few } from "../ui/Few";
import { type Bar, Bars, barOf, type Member, Members, named } from "./Bars";
import { Name } from "./picking";

/** In the order in which they are listed. Permissive ones come after, and need no mark. */
const MARKS: [LicenceKind, string?][] = [
  ["copyleft", "copyleft"],
  ["weak-copyleft", "weak copyleft"],
  ["unknown"],
  ["other", "other"],
];

export function LicenceTopic({ licences }: { licences: readonly LicenceGroup[] }): ReactElement {
  const barsOf = (wanted: LicenceKind, mark?: string): Bar[] =>
    licences
      .filter(({ kind }) => kind === wanted)
      .map(({ licence, isSpdx, kind, packages }) => ({
        label: licence === null ? "Unknown" : isSpdx ? licence : `“${licence}”`,
        mark: mark && <span className={`licence-mark ${kind}`}>{mark}</span>,
        members: named(packages),
        startsOpen: kind !== "permissive" && packages.length <= 6,
      }));
  const marked = MARKS.flatMap(([kind, mark]) => barsOf(kind, mark));
  const permissive = barsOf("permissive");
  const scale = licences[0]?.packages.length;
  return (
    <>
      {marked.length > 0 && <Bars bars={marked} scale={scale} />}
      {permissive.length > 0 && <Bars bars={permissive} scale={scale} limit={5} />}
      {licences.some(({ licence, isSpdx }) => licence && !isSpdx) && (
        <small>Quotes mark a package's own words, which do not name one SPDX licence.</small>
      )}
    </>
  );
}

const AGES: [label: string, belowDays: number][] = [
  ["Under 6 months old", 183],
  ["6 to 12 months", 365],
  ["1 to 2 years", 730],
  ["2 to 4 years", 1461],
  ["Over 4 years", Infinity],
];

function lagOf({ name, version, behind }: ReleaseAge): Member | [] {
  if (!behind) return [];
  const lag = behind.days === undefined ? count(behind.releases, "release") : describeDays(behind.days);
  return { name, note: `${version} → ${behind.newest}, ${lag}` };
}

export function AgeTopic({ releases }: { releases: Releases }): ReactElement {
  const { packages, unlisted } = releases;
  const dated = packages
    .flatMap((each) => {
      const days = daysOld(each, releases);
      return days === undefined
        ? []
        : { name: each.name, days, note: `${each.version}, ${each.released?.slice(0, 10)}` };
    })
    .sort((a, b) => b.days - a.days);
  const undated = packages.flatMap(({ name, released }) => (released ? [] : name));
  const bucketOf = (days: number): number => AGES.findIndex(([, below]) => days < below);
  const ages = AGES.map(([label], i): Bar => ({ label, members: dated.filter(({ days }) => bucketOf(days) === i) }));
  const bars = [
    ...(dated.length ? [...ages, ...barOf("No date", undated)] : []),
    ...barOf("Not on an index", unlisted),
  ];
  const lagging = [...packages]
    .sort(
      ({ behind: a }, { behind: b }) => (b?.days ?? -1) - (a?.days ?? -1) || (b?.releases ?? 0) - (a?.releases ?? 0),
    )
    .flatMap(lagOf);
  return (
    <>
      {bars.length > 0 && <Bars bars={bars} scale={dated.length ? undefined : packages.length + unlisted.length} />}
      {lagging.length > 0 && (
        <>
          <h4>Furthest behind</h4>
          <Members members={lagging} limit={5} />
        </>
      )}
    </>
  );
}

export function CapTopic({ releases: { caps } }: { releases: Releases }): ReactElement | null {
  if (caps.length === 0) return null;
  const bars = caps.map(
    (cap, i): Bar => ({
      label: nameOfCap(cap),
      startsOpen: i === 0 && cap.holds.length <= 6,
      members: cap.holds.map(({ name, specifier, version, newest, isAlone }) => ({
        name,
        note: `${specifier ?? version}, newest ${newest}${isAlone ? "" : ", also capped by others"}`,
      })),
    }),
  );
  return (
    <>
      <Bars bars={bars} />
      <small>How many packages each keeps from their newest release.</small>
    </>
  );
}

export function AdvisoryTopic({ advisories: { packages, unchecked } }: { advisories: AdvisoryTally }): ReactElement {
  const members = packages.map(({ name, version, advisories, firstClear }): Member => {
    const [worst, ...others] = advisories.filter(({ isAccepted }) => !isAccepted);
    const rating = worst?.malware ? "malware" : worst?.severity.replace("unknown", "unrated");
    const isGrave = worst?.severity === "critical" || worst?.severity === "high";
    return {
      name,
      note: (
        <>
          {version}
          {worst && firstClear && `, clear in ${firstClear}`}{" "}
          <span
            className={`advisory-badge ${isGrave ? "grave" : worst ? "" : "accepted"}`}
            title={someOf(advisories.map(({ id }) => id))}
          >
            <ShieldAlert size={12} aria-hidden />
            {rating ?? "accepted"}
            {others.length > 0 && ` +${others.length}`}
          </span>
        </>
      ),
    };
  });
  return (
    <>
      {members.length > 0 && <Members members={members} limit={6} />}
      {unchecked.length > 0 && <Bars bars={barOf("Could not be checked", unchecked)} scale={Infinity} />}
    </>
  );
}

export function BreakList({ broken }: Pick<BreakTally, "broken">): ReactElement {
  return (
    <Few items={broken} limit={4}>
      {({ package: user, dependency, names }) => (
        <p key={`${user} ${dependency}`}>
          <span className="error">✕</span> <Name name={user} /> misses <code>{someOf(names, 3)}</code> in{" "}
          <Name name={dependency} />.
        </p>
      )}
    </Few>
  );
}

export function BreakTopic({ breaks: { broken, suspect, unread } }: { breaks: BreakTally }): ReactElement {
  const doubts = [...barOf("Suspect", suspect), ...barOf("Could not be read", unread)];
  return (
    <>
      <BreakList broken={broken} />
      {doubts.length > 0 && <Bars bars={doubts} scale={Infinity} />}
      {broken.length === 0 && <small>Nothing was found by reading the code, which is no proof.</small>}
    </>
  );
}
