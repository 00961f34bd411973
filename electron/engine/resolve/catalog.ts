import { getOrCreate, groupBy, unique } from "../../../shared/collections";
import { ParseError, UnknotError } from "../../../shared/errors";
import { parseWheelName } from "../../../shared/packaging/filename";
import { markerHolds } from "../../../shared/packaging/marker";
import type { CoreMetadata } from "../../../shared/packaging/metadata";
import type { Requirement } from "../../../shared/packaging/requirement";
import { namesPrerelease } from "../../../shared/packaging/specifier";
import type { Target } from "../../../shared/packaging/target";
import { compareVersions, parseVersion, type Version } from "../../../shared/packaging/version";
import { compareText } from "../../../shared/text";
import type { Distribution, PackageSource } from "../index/package-source";
import type { Inputs, UserRequirement } from "../inputs/inputs";
import { declarationsOf } from "./declarations";
import type { Preferences } from "./preferences";
import { Project, sourceKey } from "./project";
import type { VersionSet } from "./pubgrub/term";
import { type Obstacle, pythonObstacle, type Release, type Suitability, toReleases } from "./releases";
import { Rulebook, type Ruling } from "./rulebook";

/** A requirement that applies to the target, with what the rules make of it. */
export interface Need extends Ruling {
  requirement: Requirement;
}

export type ReleaseContent = { metadata: CoreMetadata; obstacle?: undefined } | { obstacle: Obstacle };

/** All that decides a resolution. */
export interface Problem {
  inputs: Inputs;
  target: Target;
  source: PackageSource;
  /** Installed releases by name. They can be picked without a file. */
  installed?: ReadonlyMap<string, CoreMetadata>;
  preferences?: Preferences;
}

/** The index as this target and these inputs see it. Everything is fetched once, whoever asks first. */
export class Catalog {
  readonly inputs: Inputs;
  readonly target: Target;
  readonly source: PackageSource;
  readonly rulebook: Rulebook;
  /** The user's requirements that apply to the target, by name, so that the order of their lines changes nothing. */
  readonly roots: readonly (UserRequirement & Need)[];
  private readonly rootsByName: Map<string, (UserRequirement & Need)[]>;
  private readonly constraints: Map<string, UserRequirement[]>;
  private readonly tagRanks: Map<string, number>;
  readonly python: Version;
  private readonly projects = new Map<string, Promise<Project>>();
  private readonly contents = new Map<Release, Promise<ReleaseContent>>();
  private readonly arrived = new Map<Release, ReleaseContent>();
  private readonly needs = new Map<CoreMetadata, Map<string, Need[]>>();
  private readonly unreadable = new Map<string, string[]>();

  constructor(private readonly problem: Problem) {
    const { inputs, target, source } = problem;
    this.inputs = inputs;
    this.target = target;
    this.source = source;
    const applies = ({ requirement }: UserRequirement): boolean => markerHolds(requirement.marker, target.markers);
    const nameOf = ({ requirement }: UserRequirement): string => requirement.name;
    this.rulebook = new Rulebook(inputs.rules, target.markers);
    this.roots = inputs.requirements
      .filter(applies)
      .map((each) => ({
        ...each,
        ...(each.verbatim ? { accepts: [each.requirement], rules: [] } : this.rulebook.apply(each.requirement)),
      }))
      .sort((a, b) => compareText(nameOf(a), nameOf(b)) || compareText(a.text, b.text));
    this.rootsByName = groupBy(this.roots, nameOf);
    this.constraints = groupBy(inputs.constraints.filter(applies), nameOf);
    this.tagRanks = new Map(target.tags.map((tag, rank) => [tag, rank]));
    // Like pip, takes a release candidate of Python for the final release.
    this.python = parseVersion(target.markers.python_full_version.replace(/[^\d.].*/, ""));
  }

  rootsOn(name: string): readonly (UserRequirement & Need)[] {
    return this.rootsByName.get(name) ?? [];
  }

  constraintsOn(name: string): readonly UserRequirement[] {
    return this.constraints.get(name) ?? [];
  }

  /** What every solution must satisfy, if the project is in it. */
  limitsOn(name: string): Ruling["accepts"] {
    return [...this.rootsOn(name).flatMap((root) => root.accepts), ...this.narrowingsOn(name)];
  }

  /** The limits that come from constraints and constrain rules. */
  narrowingsOn(name: string): Ruling["accepts"] {
    return [
      ...this.constraintsOn(name).map(({ requirement }) => requirement),
      ...this.rulebook.about(name, "constrain").map(({ subject }) => subject),
    ];
  }

  withinLimits(project: Project): VersionSet {
    return this.limitsOn(project.name).reduce((set, limit) => set & project.matching([limit]), project.all);
  }

  /** Whether the user wants the newest release of this project, even at the cost of moving others. */
  isToUpgrade(name: string): boolean {
    const { strategy, upgrade } = this.problem.preferences ?? {};
    return Boolean(upgrade?.includes(name)) || (strategy === "only-if-needed" && this.rootsByName.has(name));
  }

  /** The user's own requirements and what is installed. */
  namesSeen(): string[] {
    return [...this.rootsByName.keys(), ...(this.problem.installed?.keys() ?? [])];
  }

  hashesFor(name: string): string[] {
    const listed = [...this.rootsOn(name), ...this.constraintsOn(name)].flatMap(({ hashes }) => hashes);
    return listed.map((hash) => hash.replace("sha256:", ""));
  }

  unreadableFilesOf(name: string): readonly string[] {
    return this.unreadable.get(name) ?? [];
  }

  project(name: string): Promise<Project> {
    return getOrCreate(this.projects, name, () => this.loadProject(name));
  }

  content(project: Project, release: Release): Promise<ReleaseContent> {
    return getOrCreate(this.contents, release, async () => {
      const content = await this.loadContent(project, release);
      this.arrived.set(release, content);
      return content;
    });
  }

  /** Undefined until it has arrived. */
  contentAtHand(release: Release): ReleaseContent | undefined {
    return this.arrived.get(release);
  }

  /** What a release needs by itself or, given an extra, what that extra adds. */
  needsOf(metadata: CoreMetadata, extra = ""): readonly Need[] {
    if (this.inputs.noDeps) return [];
    const byExtra = getOrCreate(this.needs, metadata, () => new Map());
    return getOrCreate(byExtra, extra, () =>
      declarationsOf(metadata, extra, this.target).map((requirement) => ({
        requirement,
        ...this.rulebook.apply(requirement, metadata),
      })),
    );
  }

  private pythonFor(name: string): Version | undefined {
    return this.inputs.ignoreRequiresPython || this.rulebook.about(name, "ignore-python").length
      ? undefined
      : this.python;
  }

  private async loadProject(name: string): Promise<Project> {
    const suitability = {
      tagRanks: this.tagRanks,
      python: this.pythonFor(name),
      hashes: this.hashesFor(name),
      uploadedBy: this.inputs.excludeNewer,
    };
    const overrides = this.rulebook.about(name, "override");
    const limits = this.limitsOn(name);
    const named = [...limits, ...overrides.map(({ subject }) => subject)];
    const urls = new Map(named.flatMap(({ url }) => (url ? [[sourceKey(url), url] as const] : [])));
    const releases = [...urls.values()].map((url) => this.directRelease(url, suitability));

    const onlyByUrl =
      limits.some(({ url }) => url) ||
      (overrides.length > 0 && overrides.every(({ subject }) => subject.url) && overrides.some(({ from }) => !from));
    if (!onlyByUrl) releases.push(...toReleases(await this.listDistributions(name), suitability));
    releases.sort((a, b) => compareVersions(a.version, b.version));
    return new Project(
      name,
      releases,
      this.inputs.pre || named.some(({ specifier }) => namesPrerelease(specifier)),
      this.versionToKeep(name),
    );
  }

  private versionToKeep(name: string): Version | undefined {
    const { preferences, installed } = this.problem;
    if (preferences?.strategy === "eager" || this.isToUpgrade(name)) return undefined;
    return preferences?.versions?.get(name) ?? installed?.get(name)?.version;
  }

  private async listDistributions(name: string): Promise<Distribution[]> {
    const { distributions, unreadable } = await this.source.list(name);
    this.unreadable.set(name, unique(unreadable));
    const metadata = this.problem.installed?.get(name);
    return metadata
      ? [...distributions, { version: metadata.version, tags: this.target.tags.slice(0, 1), metadata, installed: true }]
      : distributions;
  }

  private directRelease(url: string, suitability: Suitability): Release {
    const file = this.source.fileAt(url);
    const [release] = toReleases([{ ...parseWheelName(file.filename), file }], suitability);
    if (!release || release.obstacle?.reason === "no-wheel") {
      throw new UnknotError(`${file.filename} is not a wheel for ${this.target.label}`);
    }
    return release;
  }

  private async loadContent({ name }: Project, { version, distribution }: Release): Promise<ReleaseContent> {
    try {
      const metadata = distribution.file ? await this.source.metadata(distribution.file, name) : distribution.metadata;
      if (metadata.name !== name || compareVersions(metadata.version, version) !== 0) {
        throw new ParseError(`its metadata says that it is ${metadata.name} ${metadata.version.text}`);
      }
      const obstacle = pythonObstacle(metadata.requiresPython, this.pythonFor(name));
      return obstacle ? { obstacle } : { metadata };
    } catch (error) {
      if (error instanceof ParseError) return { obstacle: { reason: "bad-metadata", detail: error.message } };
      throw error;
    }
  }
}
