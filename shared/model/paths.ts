import TinyQueue from "tinyqueue";
import { getOrCreate, groupBy } from "../collections";
import type { Dependency } from "./resolution";

export interface Paths {
  /** Shortest first. Each starts at a requirement of the user's. */
  paths: Dependency[][];
  /** Whether there may be others. */
  more: boolean;
  /** Every step that lies on some path, so that the whole answer is here however many paths there are. */
  steps: Dependency[];
}

/** Cycles can make many partial paths that lead nowhere. */
const WORK_PER_PATH = 2000;

/** A package, or one of its extras. An extra's dependencies are reached only by a step that asks for that extra. */
function stop(name: string, extra?: string): string {
  return extra ? `${name}[${extra}]` : name;
}

function startOf({ from, extra }: Dependency): string | null {
  return from === null ? null : stop(from, extra);
}

function endsOf({ from, to, extras = [] }: Dependency): string[] {
  return [...(from === to ? [] : [to]), ...extras.map((extra) => stop(to, extra))];
}

export class PathFinder {
  private readonly arriving = new Map<string | null, Dependency[]>();
  private readonly depth = new Map<string | null, number>([[null, 0]]);

  constructor(dependencies: readonly Dependency[]) {
    const leaving = groupBy(dependencies, startOf);
    for (const [start, depth] of this.depth) {
      for (const step of leaving.get(start) ?? []) {
        for (const end of endsOf(step)) {
          getOrCreate(this.arriving, end, () => []).push(step);
          if (!this.depth.has(end)) this.depth.set(end, depth + 1);
        }
      }
    }
  }

  reaches(name: string): boolean {
    return this.depth.has(name);
  }

  /** Grows paths backwards, always the one that can end soonest, so the work follows the paths that are listed. */
  pathsTo(name: string, limit: number): Paths {
    type Partial = { steps: Dependency[]; at: string | null; length: number; serial: number };
    const queue = new TinyQueue<Partial>(
      [{ steps: [], at: name, length: 0, serial: 0 }],
      (a, b) => a.length - b.length || b.steps.length - a.steps.length || a.serial - b.serial,
    );
    const paths: Dependency[][] = [];
    let serial = 0;
    for (let next = queue.pop(); next; next = queue.pop()) {
      if (next.at === null) paths.push(next.steps);
      if (paths.length > limit || serial > WORK_PER_PATH * (limit + 10))
        return { paths: paths.slice(0, limit), more: true, steps: this.stepsTo(name) };
      for (const step of this.arriving.get(next.at) ?? []) {
        const at = startOf(step);
        if (step.from === name || next.steps.some((later) => startOf(later) === at)) continue;
        const steps = [step, ...next.steps];
        queue.push({ steps, at, length: steps.length + (this.depth.get(at) ?? 0), serial: ++serial });
      }
    }
    return { paths, more: false, steps: this.stepsTo(name) };
  }

  private stepsTo(name: string): Dependency[] {
    const stops = new Set<string | null>([name]);
    const steps = new Set<Dependency>();
    for (const at of stops) {
      for (const step of this.arriving.get(at) ?? []) {
        if (step.from === name) continue;
        steps.add(step);
        stops.add(startOf(step));
      }
    }
    return [...steps];
  }
}

/** For each of the user's requirements among `steps`, its shortest path to a package. The shortest come first. */
export function pathOfEachRequirement(steps: readonly Dependency[], name: string): Dependency[][] {
  const arriving = new Map<string, Dependency[]>();
  for (const step of steps) for (const end of endsOf(step)) getOrCreate(arriving, end, () => []).push(step);
  const onward = new Map<string, Dependency[]>([[name, []]]);
  const paths = new Map<Dependency, Dependency[]>();
  for (const [at, rest] of onward) {
    for (const step of arriving.get(at) ?? []) {
      const start = startOf(step);
      if (start === null) getOrCreate(paths, step, () => [step, ...rest]);
      else getOrCreate(onward, start, () => [step, ...rest]);
    }
  }
  return [...paths.values()];
}
