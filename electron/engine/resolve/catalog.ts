import { getOrCreate, groupBy, unique } from "../../../shared/collections";
import { ParseError, UnknotError } from "../../../shared/errors";
import { parseWheelName } from "../../../shared/packaging/filename";
import { markerHolds } from "../../../shared/packaging/marker";
import type { CoreMetadata } from "../../../shared/packaging/metadata";
import type { Requirement } from "../../../shared/packaging/requirement";
import { namesPrerelease } from "../../../shared/packaging/specifier";
import type { Target } from "../../../shared/packaging/target";
import { compareVersions, parseVersion, type Version } from "../../../shared/packaging/version";
import type { Distribution, PackageSource } from "../index/package-source";
import type { Inputs, UserRequirement } from "../inputs/inputs";
import { Project, sourceKey } from "./project";
import { type Obstacle, pythonObstacle, type Release, type Suitability, toReleases } from "./releases";
import { Rulebook, type Ruling } from "./rulebook";

/** A requirement that applies to the target, with what the rules make of it. */
export interface Need extends Ruling {
  requirement: Requirement;
}

export type ReleaseContent = { metadata: CoreMetadata; obstacle?: undefined } | { obstacle: Obstacle };

/** The index as this target and these inputs see it. Everything is fetched once, whoever asks first. */
export class Catalog {
  readonly rulebook: Rulebook;
  /** The user's requirements that apply to the target. */
  readonly roots: readonly (UserRequirement & Need)[];
  private readonly rootsByName: Map<string, (UserRequirement & Need)[]>;
  private readonly constraints: Map<string, UserRequirement[]>;
  private readonly tagRanks: Map<string, number>;
  private readonly python: Version;
  private readonly projects = new Map<string, Promise<Project>>();
  private readonly contents = new Map<Release, Promise<ReleaseContent>>();
  private readonly arrived = new Map<Release, ReleaseContent>();
  private readonly needs = new Map<CoreMetadata, Map<string, Need[]>>();
  private readonly unreadable = new Map<string, string[]>();

  constructor(
    private readonly inputs: Inputs,
    readonly target: Target,
    readonly source: PackageSource,
    private readonly installed: ReadonlyMap<string, CoreMetadata> = new Map(),
  ) {
    const applies = ({ requirement }: UserRequirement): boolean => markerHolds(requirement.marker, target.markers);
    const nameOf = ({ requirement }: UserRequirement): string => requirement.name;
    this.rulebook = new Rulebook(inputs.rules, target.markers);
    this.roots = inputs.requirements
      .filter(applies)
      .map((each) => ({ ...each, ...this.rulebook.apply(each.requirement) }));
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
    return [
      ...this.rootsOn(name).flatMap((root) => root.accepts),
      ...this.constraintsOn(name).map(({ requirement }) => requirement),
      ...this.rulebook.about(name, "constrain").map(({ subject }) => subject),
    ];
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
    const holds = ({ marker }: Requirement, asked: string): boolean => markerHolds(marker, this.target.markers, asked);
    return getOrCreate(
      getOrCreate(this.needs, metadata, () => new Map()),
      extra,
      () =>
        metadata.requires
          .filter((requirement) => holds(requirement, extra) && !(extra && holds(requirement, "")))
          .map((requirement) => ({ requirement, ...this.rulebook.apply(requirement, metadata) })),
    );
  }

  private pythonFor(name: string): Version | undefined {
    return this.rulebook.about(name, "ignore-python").length ? undefined : this.python;
  }

  private async loadProject(name: string): Promise<Project> {
    const suitability = { tagRanks: this.tagRanks, python: this.pythonFor(name), hashes: this.hashesFor(name) };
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
    return new Project(name, releases, this.inputs.pre || named.some(({ specifier }) => namesPrerelease(specifier)));
  }

  private async listDistributions(name: string): Promise<Distribution[]> {
    const { distributions, unreadable } = await this.source.list(name);
    this.unreadable.set(name, unique(unreadable));
    const metadata = this.installed.get(name);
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
