// What an HTML report holds. It is for strangers, so each field is copied by name and no sentence with an origin is.
import { unique } from "../collections";
import {
  type Absence,
  type Cause,
  type Dependency,
  isDropped,
  type Overview,
  type Resolution,
  type ResolvedPackage,
  type Unavailability,
} from "../model";
import { readableSpecifier } from "../packaging";
import { inert, someOf, withTexts } from "../text";

export interface ReportData {
  overview: Overview;
  /** Only its packages and its dependencies. */
  resolution: Resolution;
  conflicts: { package: string; title: string; causes: string[] }[];
  /** ISO 8601. */
  made: string;
}

const NO_WARNINGS = { warnings: [], warningDetails: [] };

export function reportDataOf(resolution: Resolution, overview: Overview): ReportData {
  const data: ReportData = {
    overview: { ...overview, ...NO_WARNINGS },
    resolution: {
      schema: 1,
      status: resolution.status,
      target: resolution.target,
      packages: resolution.packages.map(publicPackage),
      dependencies: resolution.dependencies.filter((each) => !isDropped(each)).map(publicDependency),
      conflicts: [],
      fixes: [],
      ...NO_WARNINGS,
    },
    conflicts: resolution.conflicts.map(({ package: name, title, causes }) => ({
      package: name,
      title,
      causes: unique(causes.map(publicCause)),
    })),
    made: new Date().toISOString(),
  };
  return withTexts(data, (text) => inert(withoutPlaces(text)));
}

const URL_OR_PATH =
  /(?<![\w+.-])(?:[a-z][\w+.-]*:\/\/|file:)\S+|(?<=^|[\s("'=@])(?:[a-z]:[\\/]|\\\\|(?:~|\.\.?)?\/(?=[\w.~]))\S+/gi;

/** A package of the user's own may have anything in its summary or its licence. */
function withoutPlaces(text: string): string {
  return text.replace(URL_OR_PATH, "[left out]");
}

function publicPackage(each: ResolvedPackage): ResolvedPackage {
  const { name, version, summary, license, isSpdx, extras, requested } = each;
  return { name, version, summary: summary?.slice(0, 500), license, isSpdx, extras, requested };
}

/** The line as it was written may have a URL or a folder, so it is put together again. */
function publicDependency({ from, to, specifier: declared, extra, extras, state }: Dependency): Dependency {
  const specifier = readableSpecifier(declared);
  const requirement = `${to}${extras?.length ? `[${extras.join(",")}]` : ""}${specifier}`;
  return { from, to, requirement, specifier, extra, extras, state };
}

const OBSTACLES: Record<Unavailability | Absence, string> = {
  "no-project": "no index has this project",
  "no-files": "no file can be installed",
  quarantined: "quarantined",
  "no-version": "no release matches",
  "no-wheel": "no wheel for this target",
  "source-only": "only as source",
  python: "needs another Python",
  yanked: "yanked",
  prerelease: "a pre-release",
  "too-new": "after the cut-off date",
  hash: "no file has a listed hash",
  url: "from a URL that is not followed",
  "bad-metadata": "its metadata cannot be read",
  "no-source": "no source distribution",
  "build-failed": "it cannot be built",
};

function publicCause(cause: Cause): string {
  const name = cause.package;
  if (cause.kind === "unavailable")
    return `${`${name} ${someOf(cause.versions, 3)}`.trim()}: ${OBSTACLES[cause.reason]}.`;
  if (cause.kind === "requirement") return `The project asks for ${name}${readableSpecifier(cause.specifier)}.`;
  if (cause.kind !== "dependency") return `A ${cause.kind} allows only ${name}${readableSpecifier(cause.specifier)}.`;
  const declarer = cause.extra ? `${cause.from}[${cause.extra}]` : cause.from;
  const said = cause.declarations.map(
    ({ versions, specifier }) =>
      `${declarer} ${someOf(versions, 3)} ${versions.length > 1 ? "need" : "needs"} ${name}${readableSpecifier(specifier)}.`,
  );
  return (said.length > 4 ? [said[0], `${said.length - 2} more ranges follow.`, said.at(-1)] : said).join(" ");
}
