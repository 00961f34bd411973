// A plan is for one target, and a pinned list may be for several. This looks after the others.
import { unique } from "../../../shared/collections";
import { UnknotError } from "../../../shared/errors";
import type { Upgrade } from "../../../shared/model";
import {
  contains,
  describedTarget,
  isPin,
  type MarkerEnvironment,
  markerHolds,
  parsePlatform,
  type Requirement,
} from "../../../shared/packaging";
import { someOf } from "../../../shared/text";
import { isWheel, type WheelStore } from "../index";
import type { ListEntry, PinnedList } from "../projects";
import type { Problem, Resolved } from "../resolve";

const PLATFORMS = ["linux", "windows", "macos"];
const PYTHONS = ["3.8", "3.9", "3.10", "3.11", "3.12", "3.13", "3.14", "3.15"];

export interface Line {
  list: PinnedList;
  entry: ListEntry;
  name: string;
}

export interface Planned {
  upgrade: Upgrade;
  problem: Problem;
  resolved: Resolved;
  store: WheelStore;
  signal?: AbortSignal;
}

export class OtherTargets {
  /** The lines for other targets than the plan's. */
  readonly lines: Line[];
  readonly isUniversal: boolean;
  /** The targets that the list may be installed on. */
  private readonly targets: MarkerEnvironment[];
  private readonly kept = new Set<Line>();

  constructor(
    private readonly all: readonly Line[],
    private readonly planned: Planned,
  ) {
    const { markers } = planned.problem.target;
    this.lines = all.filter(({ entry }) => !markerHolds(entry.requirement.marker, markers));
    this.isUniversal = all.some(({ entry }) => entry.requirement.marker);
    // A list with no markers is for one Python, but may well have been made on another platform.
    this.targets = (this.isUniversal ? PYTHONS : [markers.python_version]).flatMap((python) =>
      PLATFORMS.map((platform) => describedTarget(python, parsePlatform(platform)).markers),
    );
  }

  /** What these declarations bring in, on any of the list's targets. */
  needs(requires: readonly Requirement[], extras: readonly string[]): string[] {
    const applies = ({ marker }: Requirement): boolean =>
      this.targets.some((target) => ["", ...extras].some((extra) => markerHolds(marker, target, extra)));
    return requires.filter(applies).map(({ name }) => name);
  }

  /** What the plan's packages need on other targets only. */
  private neededElsewhere(): { name: string; by: string }[] {
    const { picks } = this.planned.resolved.solution;
    const { markers } = this.planned.problem.target;
    return [...picks].flatMap(([by, { metadata, extras }]) => {
      const unmet = metadata.requires.filter(
        ({ marker }) => !["", ...extras].some((extra) => markerHolds(marker, markers, extra)),
      );
      return this.needs(unmet, extras).flatMap((name) => (picks.has(name) ? [] : { name, by }));
    });
  }

  /** The plan knows only its own target. A line that another may still need stays. */
  async removable(): Promise<Line[]> {
    const leaving = new Set(this.planned.upgrade.changes.flatMap(({ name, to }) => (to === null ? name : [])));
    const candidates = this.all.filter((line) => leaving.has(line.name) && !this.lines.includes(line));
    const { kept } = this;
    const keep = (names: readonly string[]): void => {
      for (const line of candidates) if (names.includes(line.name)) kept.add(line);
    };
    keep(this.neededElsewhere().map(({ name }) => name));
    for (const line of candidates.length ? this.lines : []) keep((await this.needsOf(line)) ?? [...leaving]);
    for (const line of kept) keep((await this.needsOf(line)) ?? [...leaving]);
    return candidates.filter((line) => !kept.has(line));
  }

  /** Undefined if only a build could tell, or the index does not. */
  private async needsOf({ name, entry: { requirement } }: Line): Promise<string[] | undefined> {
    const { problem, resolved } = this.planned;
    try {
      const { distributions } = await problem.source.list(name, resolved.catalog.user.tieOf(name));
      const { file } =
        distributions.find(
          ({ version, file }) =>
            file && isWheel(file) && isPin(requirement.specifier) && contains(requirement.specifier, version),
        ) ?? {};
      const metadata = file && (await problem.source.metadata(file, name, { hashes: [], settings: [] }));
      return metadata && this.needs(metadata.requires, requirement.extras);
    } catch (error) {
      if (error instanceof UnknotError) return undefined;
      throw error;
    }
  }

  warnings(): string[] {
    const { upgrade } = this.planned;
    const staying = [...this.kept].map(
      ({ name, list }) => `${name} stays in ${list.source}, for the sake of other targets`,
    );
    const marked = this.all.find(({ entry }) => entry.requirement.marker);
    if (!marked || upgrade.changes.length === 0) return staying;
    const lacking = this.neededElsewhere().flatMap(({ name, by }) =>
      upgrade.changes.some((change) => change.name === by) && !this.all.some((line) => line.name === name)
        ? `${name} for ${by}`
        : [],
    );
    const lack = lacking.length ? `. Others now need ${someOf(unique(lacking))}` : "";
    return [...staying, `${marked.list.source} has markers, and was checked only for ${upgrade.target.label}${lack}`];
  }
}
