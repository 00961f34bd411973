// An upgrade's goals and limits, as holds on projects.
import { getOrCreate } from "../../../shared/collections";
import type { Advisory } from "../../../shared/model";
import { compareVersions, formatSpecifier, type Version } from "../../../shared/packaging";
import { count, someOf } from "../../../shared/text";
import type { Advisories } from "../advisories";
import {
  type Catalog,
  type Hold,
  type Holds,
  has,
  isSource,
  type Project,
  type Release,
  type Solution,
  setOf,
  type VersionSet,
  versionToKeep,
} from "../resolve";
import type { Goals } from "./goals";
import type { StartingRelease } from "./starting-releases";

/** Those that may be given up, the dearest first. One of an earlier kind outweighs any number of a later one. */
export const SOFT_KINDS = ["floor", "range", "runs", "wheel", "clean", "keep", "upward"] as const;
export type SoftKind = (typeof SOFT_KINDS)[number];

/** A "limit" always counts. A "step" counts only in the solves that ask for it. */
export interface UpgradeHold extends Hold {
  kind: SoftKind | "limit" | "step";
}

export interface Setting {
  goals: Goals;
  starting: ReadonlyMap<string, StartingRelease>;
  unlisted?: ReadonlySet<string>;
  advisories?: Advisories;
}

export class UpgradeHolds implements Holds {
  /** Set before each solve. */
  isInForce: (hold: UpgradeHold) => boolean = () => false;
  private readonly byProject = new Map<Project, UpgradeHold[]>();

  constructor(
    readonly setting: Setting,
    private readonly catalog: () => Catalog,
  ) {}

  on(project: Project): UpgradeHold[] {
    return getOrCreate(this.byProject, project, () => this.create(project));
  }

  step(project: Project, allowed: VersionSet): UpgradeHold {
    const holds = this.on(project);
    const earlier = holds.find((each) => each.kind === "step" && each.allowed === allowed);
    if (earlier) return earlier;
    const step: UpgradeHold = { kind: "step", project, allowed, text: "" };
    holds.push(step);
    return step;
  }

  brokenBy({ picks }: Solution): UpgradeHold[] {
    return [...picks.values()].flatMap(({ project, position }) =>
      this.on(project).filter(({ kind, allowed }) => kind !== "step" && !has(allowed, position)),
    );
  }

  startOf(name: string): Version | undefined {
    return versionToKeep(name, this.catalog());
  }

  /** Those that the project does not accept. */
  advisoriesOf(name: string, version: Version): Advisory[] {
    return this.setting.advisories?.affecting(name, version).filter(({ accepted }) => !accepted) ?? [];
  }

  private create(project: Project): UpgradeHold[] {
    const { name, releases, kept, all } = project;
    const { goals, starting, unlisted } = this.setting;
    const { label, markers } = this.catalog().target;
    const from = this.startOf(name);
    const start = starting.get(name);
    const holds: UpgradeHold[] = [];
    const add = (kind: UpgradeHold["kind"], allowed: VersionSet, text: string): void => {
      if (allowed !== all) holds.push({ kind, project, allowed, text });
    };
    const where = (test: (release: Release) => boolean): VersionSet => setOf(releases, test);

    const specifier = goals.named.get(name) ?? [];
    const range = project.matching([{ specifier }]);
    add("range", range, `You ask to move to ${name}${formatSpecifier(specifier)}.`);
    if (project.isLocal) return holds;

    if (from) {
      const upward = where(({ version }) => compareVersions(version, from) >= 0);
      const isToldDown = goals.allowDowngrades || (range !== 0n && (range & upward) === 0n);
      add(isToldDown ? "upward" : "floor", upward, `${name} is not downgraded from ${from.text}.`);
      add("keep", kept, `${name} stays at ${from.text}.`);
    }
    if (unlisted?.has(name)) add("limit", kept, `${name} was not installed from an index, so it stays as it is.`);

    const { uploadedBy, minAgeDays = 0 } = goals;
    if (uploadedBy !== undefined) {
      const aged = where(({ distribution }) => (distribution.file?.uploaded ?? 0) <= uploadedBy);
      add("limit", aged | kept, `Releases of ${name} that are less than ${count(minAgeDays, "day")} old are left out.`);
    }

    if (goals.toPython !== undefined && start) {
      const standIn = where(({ distribution }) => distribution === start.standIn);
      const version = start.metadata.version.text;
      if (start.obstacle)
        add("runs", all & ~standIn, `${name} ${version} does not run on Python ${markers.python_version}.`);
      if (start.hadWheel)
        add(
          "wheel",
          where((each) => !isSource(each)) & ~standIn,
          `${name} is to have a wheel for ${label}${standIn ? `, and ${version} has none` : ""}.`,
        );
    }

    // Clearing some packages must not put an advisory on another.
    const now = from ? this.advisoriesOf(name, from) : [];
    if (goals.secure === true || (goals.secure && (goals.secure.has(name) || now.length === 0))) {
      const clean = where(({ version }) => this.advisoriesOf(name, version).length === 0);
      add("clean", clean, describeClean(project, clean, from, now));
    }
    return holds;
  }
}

function describeClean(project: Project, clean: VersionSet, from: Version | undefined, now: Advisory[]): string {
  const first = project.releases.find(
    ({ version }, position) =>
      has(clean & ~project.prereleases, position) && (!from || compareVersions(version, from) > 0),
  );
  if (now.length === 0) return `${project.name} is to have no advisory, which rules out some of its releases.`;
  const ids = someOf(
    now.map(({ id }) => id),
    3,
  );
  const remedy = first
    ? `the first release with no advisory is ${first.version.text}`
    : "no later final release is free of advisories";
  return `${project.name} ${from?.text} has ${ids}, and ${remedy}.`;
}
