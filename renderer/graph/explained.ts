// What a conflict's explanation says of the nodes and edges. The best effort may have picked other releases.
import { groupBy, unique } from "../../shared/collections";
import { tryParse } from "../../shared/errors";
import type { Cause, Conflict } from "../../shared/model";
import { compareVersions, parseVersion, readableSpecifier } from "../../shared/packaging";
import { edgeId, type Framing } from "./scope";

export interface Explained {
  /** For each package whose chosen version would say something else. */
  captions: Map<string, string>;
  /** For each edge of a conflict, by its id. */
  labels: Map<string, string>;
  /** The packages whose chosen release is not among those explained. */
  others: Set<string>;
}

type DependencyCause = Extract<Cause, { kind: "dependency" }>;

function declaring({ causes }: Conflict): DependencyCause[] {
  return causes.flatMap((cause) => (cause.kind === "dependency" ? cause : []));
}

/** The releases whose declarations make a conflict, by package and from old to new. */
export function releasesIn(conflict: Conflict): Map<string, string[]> {
  const byAge = (a: string, b: string): number =>
    tryParse(() => compareVersions(parseVersion(a), parseVersion(b))) ?? 0;
  return new Map(
    [...groupBy(declaring(conflict), ({ from }) => from)].map(([name, causes]) => [
      name,
      unique(causes.flatMap(({ declarations }) => declarations.flatMap(({ versions }) => versions))).sort(byAge),
    ]),
  );
}

export function describeReleases(versions: readonly string[]): string {
  return versions.length > 2 ? `${versions.length} releases, ${versions[0]}–${versions.at(-1)}` : versions.join(" or ");
}

/** The newest release's specifier, and how many others there are. */
function labelOf(causes: readonly DependencyCause[]): string {
  const declared = causes.flatMap(({ declarations }) => declarations);
  const specifiers = declared.map(({ specifier }) => readableSpecifier(specifier) || "any");
  const others = new Set(specifiers).size - 1;
  return `${specifiers.at(-1)}${others > 0 ? ` or ${others} more` : ""}`;
}

export function explainedIn({ graph, scope, conflict: shown }: Framing, conflicts: readonly Conflict[]): Explained {
  const explained: Explained = { captions: new Map(), labels: new Map(), others: new Set() };
  // The other pictures are about the chosen releases.
  const isTold = !graph.isEnvironment && ["conflict", "all", "changes"].includes(scope.kind);
  // The conflict on show has the last word.
  for (const conflict of [...conflicts].sort((a, b) => Number(a === shown) - Number(b === shown))) {
    const releases = releasesIn(conflict);
    for (const [id, causes] of groupBy(declaring(conflict), ({ from, package: to }) => edgeId({ from, to }))) {
      const own = isTold ? [] : causes.flatMap(({ from, package: to }) => graph.between(from, to));
      const specifier = readableSpecifier(unique(own.flatMap((each) => each.specifier || [])).join(","));
      explained.labels.set(id, own.length ? specifier || "any" : labelOf(causes));
    }
    if (!isTold) continue;
    for (const [name, versions] of releases) {
      const chosen = graph.packages.get(name)?.version ?? "";
      if (versions.join() === chosen) explained.captions.delete(name);
      else explained.captions.set(name, describeReleases(versions));
      if (versions.includes(chosen)) explained.others.delete(name);
      else explained.others.add(name);
    }
    // A branch of the explanation ends at such a package, and names no release of it that would do.
    if (scope.kind === "conflict")
      for (const { package: name } of declaring(conflict))
        if (!releases.has(name)) explained.captions.set(name, "✕ clashes too");
  }
  return explained;
}
