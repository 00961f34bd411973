import { groupBy } from "../collections";
import { PathFinder, type Paths } from "./paths";
import type { Dependency, Resolution, ResolvedPackage } from "./resolution";

/** A resolution, indexed for questions. */
export class Graph {
  readonly packages: ReadonlyMap<string, ResolvedPackage>;
  private pathFinder?: PathFinder;
  private readonly outgoing: Map<string | null, Dependency[]>;
  private readonly incoming: Map<string, Dependency[]>;
  constructor(readonly resolution: Resolution) {
    this.packages = new Map(resolution.packages.map((each) => [each.name, each]));
    // A project that names its own extras adds nothing to the picture.
    const edges = resolution.dependencies.filter(({ from, to, state }) => from !== to || state !== "met");
    this.outgoing = groupBy(edges, ({ from }) => from);
    this.incoming = groupBy(edges, ({ to }) => to);
  }

  /** With null, the user's own requirements. */
  dependenciesOf(name: string | null): Dependency[] {
    return this.outgoing.get(name) ?? [];
  }

  dependentsOf(name: string): Dependency[] {
    return this.incoming.get(name) ?? [];
  }

  /** The first `limit` paths from the user's requirements to a package. */
  why(name: string, limit: number): Paths {
    this.pathFinder ??= new PathFinder(this.resolution.dependencies.filter((dependency) => !isDropped(dependency)));
    return this.pathFinder.pathsTo(name, limit);
  }
}

/** Whether a rule removed the dependency, so that it pulls nothing in. */
export function isDropped(dependency: Dependency): boolean {
  return dependency.rules?.some((rule) => rule.kind === "ignore" || rule.kind === "no-deps") ?? false;
}
