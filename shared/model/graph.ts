import { groupBy } from "../collections";
import type { Dependency, Resolution, ResolvedPackage } from "./resolution";

/** A resolution, indexed for questions. */
export class Graph {
  readonly packages: ReadonlyMap<string, ResolvedPackage>;
  private readonly outgoing: Map<string | null, Dependency[]>;
  private readonly incoming: Map<string, Dependency[]>;
  /** The last step of a shortest path from the user's requirements to each package. */
  private readonly reachedBy = new Map<string, Dependency>();

  constructor(readonly resolution: Resolution) {
    this.packages = new Map(resolution.packages.map((each) => [each.name, each]));
    this.outgoing = groupBy(resolution.dependencies, (dependency) => dependency.from);
    this.incoming = groupBy(resolution.dependencies, (dependency) => dependency.to);
    const queue: (string | null)[] = [null];
    for (const name of queue) {
      for (const dependency of this.dependenciesOf(name)) {
        if (this.reachedBy.has(dependency.to) || isDropped(dependency)) continue;
        this.reachedBy.set(dependency.to, dependency);
        queue.push(dependency.to);
      }
    }
  }

  /** With null, the user's own requirements. */
  dependenciesOf(name: string | null): Dependency[] {
    return this.outgoing.get(name) ?? [];
  }

  dependentsOf(name: string): Dependency[] {
    return this.incoming.get(name) ?? [];
  }

  shortestPath(name: string | null): Dependency[] {
    const step = name === null ? undefined : this.reachedBy.get(name);
    return step ? [...this.shortestPath(step.from), step] : [];
  }

  /** Why a package is here: a shortest path through each of its direct dependents, shortest first. */
  why(name: string): Dependency[][] {
    return this.dependentsOf(name)
      .filter((last) => !isDropped(last))
      .map((last) => [...this.shortestPath(last.from), last])
      .filter((path) => path.every((step) => step.from !== name))
      .sort((a, b) => a.length - b.length);
  }
}

/** Whether a rule removed the dependency, so that it pulls nothing in. */
export function isDropped(dependency: Dependency): boolean {
  return dependency.rules?.some((rule) => rule.kind === "ignore" || rule.kind === "no-deps") ?? false;
}
