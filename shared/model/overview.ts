// What a maintainer looks for in a project or an environment: size, licences, age, caps, advisories and breaks.
import { groupBy, unique } from "../collections";
import { compareText } from "../text";
import type { Advisory, AdvisoryData, AdvisoryReport } from "./advisory";
import type { Holder } from "./answers";
import type { Graph } from "./graph";
import { type LicenceKind, licenceKindOf, licenceOf } from "./licence";
import type { Resolution } from "./resolution";
import { type Sizes, sizesIn } from "./size";
import type { Verification } from "./verification";
import type { Warned } from "./warning";

/** A part that is absent was not looked at, which is never the same as "none". */
export interface Overview extends Warned {
  schema: 1;
  target: Resolution["target"];
  isEnvironment: boolean;
  packages: number;
  /** With any, the packages of a project are those of the best effort. */
  conflicts: number;
  size: Sizes;
  /** The commonest first. */
  licences: LicenceGroup[];
  releases?: Releases;
  advisories?: AdvisoryTally;
  breaks?: BreakTally;
}

export interface LicenceGroup {
  /** Null if none is known. */
  licence: string | null;
  isSpdx: boolean;
  kind: LicenceKind;
  packages: string[];
}

/** What the index says of the chosen releases. */
export interface Releases {
  /** When it was asked. All times are ISO 8601. */
  asOf: string;
  packages: ReleaseAge[];
  /** Those that no index lists, or that come from a folder or a URL. */
  unlisted: string[];
  /** The one that holds back most comes first. */
  caps: Cap[];
}

export interface ReleaseAge {
  name: string;
  version: string;
  /** Present if the index gives upload times. */
  released?: string;
  /** Present if there is a newer release. `releases` counts them. */
  behind?: { newest: string; releases: number; days?: number };
}

/** All that one package, or one kind of the user's own lines, keeps from its newest release. */
export interface Cap {
  kind: Extract<Holder["kind"], "dependency" | "requirement" | "constraint" | "rule">;
  /** The package, for a dependency. */
  by?: string;
  /** With `isAlone`, no other cap forbids that package's newest release. */
  holds: { name: string; version: string; newest: string; specifier?: string; isAlone: boolean }[];
}

export interface AdvisoryTally {
  data: Omit<AdvisoryData, "source">;
  checked: number;
  unchecked: string[];
  /** The worst first. */
  packages: {
    name: string;
    version: string;
    advisories: (Pick<Advisory, "id" | "severity" | "malware"> & { isAccepted: boolean })[];
    firstClear?: string;
  }[];
}

export interface BreakTally {
  /** How many packages' code was read. */
  read: number;
  unread: string[];
  suspect: string[];
  /** `names` are what `package` takes from `dependency`, and does not find. */
  broken: { package: string; dependency: string; names: string[] }[];
}

/** What takes more than the graph to know. */
interface Findings {
  releases?: Releases;
  advisories?: AdvisoryReport;
  verification?: Verification;
}

/** As much as the graph alone tells. */
export function overviewOf(graph: Graph): Overview {
  const { target, packages, conflicts } = graph.resolution;
  return {
    schema: 1,
    target,
    isEnvironment: graph.isEnvironment,
    packages: packages.length,
    conflicts: conflicts.length,
    size: sizesIn(graph),
    licences: licencesIn(graph),
    warnings: [],
    warningDetails: [],
  };
}

export function withFindings(overview: Overview, { releases, advisories, verification }: Findings): Overview {
  return {
    ...overview,
    releases,
    advisories: advisories && tallyAdvisories(advisories),
    breaks: verification && tallyBreaks(verification),
  };
}

function licencesIn({ resolution }: Graph): LicenceGroup[] {
  return [...groupBy(resolution.packages, licenceOf)]
    .map(([license, members]): LicenceGroup => {
      const isSpdx = members.some((each) => each.isSpdx);
      const packages = members.map(({ name }) => name);
      return { licence: license ?? null, isSpdx, kind: licenceKindOf({ license, isSpdx }), packages };
    })
    .sort((a, b) => b.packages.length - a.packages.length || compareText(a.licence ?? "", b.licence ?? ""));
}

function tallyAdvisories({ data, checked, unchecked, packages }: AdvisoryReport): AdvisoryTally {
  return {
    data: { records: data.records, newest: data.newest, fetched: data.fetched },
    checked,
    unchecked: unchecked.map(({ name }) => name),
    packages: packages.map(({ name, version, advisories, firstClear }) => ({
      name,
      version,
      advisories: advisories.map(({ id, severity, malware, accepted }) => ({
        id,
        severity,
        malware,
        isAccepted: accepted !== undefined,
      })),
      firstClear,
    })),
  };
}

function tallyBreaks({ packages }: Verification): BreakTally {
  const having = (wanted: string): string[] =>
    packages.flatMap(({ name, verdict }) => (verdict === wanted ? name : []));
  const certain = packages.flatMap(({ findings }) => findings).filter(({ verdict }) => verdict === "breaks");
  const pairs = groupBy(certain, (each) => `${each.package} ${each.dependency}`);
  return {
    read: packages.length - having("unread").length,
    unread: having("unread"),
    suspect: having("suspect"),
    broken: [...pairs.values()].flatMap((same) =>
      same.slice(0, 1).map((first) => ({
        package: first.package,
        dependency: first.dependency,
        names: unique(same.map(({ name }) => name)),
      })),
    ),
  };
}
