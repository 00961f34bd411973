import { getOrCreate, groupBy, unique } from "../collections";
import { PathFinder, type Paths } from "./paths";
import type { Dependency, Resolution, ResolvedPackage } from "./resolution";

/** A resolution, indexed for questions. */
export class Graph {
  readonly packages: ReadonlyMap<string, ResolvedPackage>;
  private pathFinder?: PathFinder;
  private readonly outgoing: Map<string | null, Dependency[]>;
  private readonly incoming: Map<string, Dependency[]>;
  private readonly needed = new Map<string, readonly string[]>();
  private readonly reached = new Map<string, ReadonlySet<string>>();

  constructor(readonly resolution: Resolution) {
    this.packages = new Map(resolution.packages.map((each) => [each.name, each]));
    // A project that names its own extras adds nothing to the picture.
    const edges = resolution.dependencies.filter(({ from, to, state }) => from !== to || state !== "met");
    this.outgoing = groupBy(edges, ({ from }) => from);
    this.incoming = groupBy(edges, ({ to }) => to);
  }

  get isEnvironment(): boolean {
    return this.resolution.environment !== undefined;
  }

  /** Whether it is chosen, or at least asked for. */
  has(name: string): boolean {
    return this.packages.has(name) || this.incoming.has(name);
  }

  /** Every package, and every name that is asked for and not there. */
  names(): string[] {
    return unique([...this.packages.keys(), ...this.incoming.keys()]).sort();
  }

  versions(): Map<string, string> {
    return new Map(this.resolution.packages.map(({ name, version }) => [name, version]));
  }

  /** With null, the user's own requirements. */
  dependenciesOf(name: string | null): Dependency[] {
    return this.outgoing.get(name) ?? [];
  }

  dependentsOf(name: string): Dependency[] {
    return this.incoming.get(name) ?? [];
  }

  /** All that one package declares about another, as through several extras. */
  between(from: string | null, to: string): Dependency[] {
    return this.dependenciesOf(from).filter((each) => each.to === to);
  }

  /** The first `limit` paths from the user's requirements to a package. */
  why(name: string, limit: number): Paths {
    this.pathFinder ??= new PathFinder(this.resolution.dependencies.filter((dependency) => !isDropped(dependency)));
    return this.pathFinder.pathsTo(name, limit);
  }

  /** The packages that it pulls in directly. */
  needs(name: string): readonly string[] {
    return getOrCreate(this.needed, name, () =>
      unique(this.dependenciesOf(name).flatMap((each) => (isDropped(each) || each.to === name ? [] : each.to))),
    );
  }

  /** The packages that pull it in directly. */
  neededBy(name: string): string[] {
    return unique(
      this.dependentsOf(name).flatMap((each) => (!isDropped(each) && each.from !== name && each.from) || []),
    );
  }

  /** All that it pulls in, at any depth. On a cycle, that includes itself. */
  brings(name: string): ReadonlySet<string> {
    return getOrCreate(this.reached, name, () => {
      const found = new Set(this.needs(name));
      for (const each of found) for (const next of this.needs(each)) found.add(next);
      return found;
    });
  }

  /** The other packages that are here only because of this one. */
  leavesWith(name: string): string[] {
    const rest = new PathFinder(this.resolution.dependencies.filter((each) => each.to !== name && !isDropped(each)));
    return [...this.packages.keys()].filter((each) => each !== name && !rest.reaches(each));
  }

  /** Shortest cycles, enough to show each package that lies on one. Each ends where it starts. */
  cycles(): string[][] {
    const cycles: string[][] = [];
    for (const start of this.packages.keys()) {
      if (!this.brings(start).has(start) || cycles.some((cycle) => cycle.includes(start))) continue;
      const ways = new Map(this.needs(start).map((next) => [next, [start, next]]));
      for (const [at, way] of ways)
        for (const next of this.needs(at)) if (!ways.has(next)) ways.set(next, [...way, next]);
      cycles.push(ways.get(start) ?? []);
    }
    return cycles;
  }
}

/** Whether a rule removed the dependency, so that it pulls nothing in. */
export function isDropped(dependency: Dependency): boolean {
  return dependency.rules?.some((rule) => rule.kind === "ignore" || rule.kind === "no-deps") ?? false;
}
