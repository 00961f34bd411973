import { getOrCreate, groupBy, unique } from "../../../shared/collections";
import { markerHolds } from "../../../shared/packaging/marker";
import type { CoreMetadata } from "../../../shared/packaging/metadata";
import type { Requirement } from "../../../shared/packaging/requirement";
import { namesPrerelease } from "../../../shared/packaging/specifier";
import { pythonOf, type Target } from "../../../shared/packaging/target";
import type { Version } from "../../../shared/packaging/version";
import { compareText } from "../../../shared/text";
import type { Distribution, Listing, PackageSource, Terms, Tie } from "../index/package-source";
import { chosenFor, type Inputs, type UserRequirement } from "../inputs/inputs";
import { Contents } from "./contents";
import { declarationsOf } from "./declarations";
import { type DeclaredUrl, directReleases, isOnlyByUrl, urlsFor } from "./direct";
import type { Preferences } from "./preferences";
import type { Project } from "./project";
import { rememberedProject, tagRanksOf } from "./project-memory";
import type { VersionSet } from "./pubgrub/term";
import type { Release, Suitability } from "./releases";
import { Rulebook, type Ruling } from "./rulebook";

/** A requirement that applies to the target, with what the rules make of it. */
export interface Need extends Ruling {
  requirement: Requirement;
}

const NO_HASHES: Terms["hashes"] = [];
const ANY_RELEASE: Ruling = { accepts: [{ specifier: [] }], rules: [] };

/** All that decides a resolution. */
export interface Problem {
  inputs: Inputs;
  target: Target;
  source: PackageSource;
  /** Installed releases by name. They can be picked without a file. */
  installed?: ReadonlyMap<string, CoreMetadata>;
  /** Installed projects that the user's requirements do not reach. No upgrade strategy is about them. */
  bystanders?: ReadonlySet<string>;
  preferences?: Preferences;
  /** The URLs that packages have been seen to declare. */
  declaredUrls?: readonly DeclaredUrl[];
  /** Sees what an index or a lock lists of a project, and may add to it. */
  amend?(name: string, listed: Distribution[]): Distribution[];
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
  private readonly tagRanks: ReadonlyMap<string, number>;
  readonly python: Version;
  private readonly hasHashes: boolean;
  /** The projects that a line, a rule or a package names with a URL. */
  readonly namesWithUrls: ReadonlySet<string>;
  private readonly projects = new Map<string, Promise<Project>>();
  private readonly arrived = new Map<string, Project>();
  private readonly limits = new Map<Project, VersionSet>();
  readonly contents = new Contents(this);
  /**
   * How much may be done to learn of a release. Diagnosing builds a source only where no wheel fits. Speculating, which
   * is the search for fixes or for a better solution, fetches no source and follows no URL that is not at hand already.
   */
  phase: "solving" | "diagnosing" | "speculating" = "solving";
  private readonly needs = new Map<readonly Requirement[], Need[]>();
  private readonly listings = new Map<string, Listing>();

  constructor(readonly problem: Problem) {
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
    this.tagRanks = tagRanksOf(target);
    this.python = pythonOf(target);
    const lines = [...this.roots, ...inputs.constraints];
    this.hasHashes = lines.some(({ hashes }) => hashes.length > 0);
    const named = [
      ...lines.map(({ requirement }) => requirement),
      ...this.rulebook.subjects,
      ...(problem.declaredUrls ?? []),
    ];
    this.namesWithUrls = new Set(
      named.filter(({ name, url }) => url && urlsFor(name, this).length > 0).map(({ name }) => name),
    );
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
    return getOrCreate(this.limits, project, () =>
      this.limitsOn(project.name).reduce((set, limit) => set & project.matching([limit]), project.all),
    );
  }

  /** Whether the user wants the newest release of this project, even at the cost of moving others. */
  isToUpgrade(name: string): boolean {
    const { strategy, upgrade } = this.problem.preferences ?? {};
    const outranksKept =
      strategy === "only-if-needed" || (strategy === "eager" && this.problem.bystanders !== undefined);
    return Boolean(upgrade?.includes(name)) || (outranksKept && this.isAskedFor(name));
  }

  isAskedFor(name: string): boolean {
    return this.rootsOn(name).some(({ bystander }) => !bystander);
  }

  /** The user's own requirements and what is installed. */
  namesSeen(): string[] {
    return [...this.rootsByName.keys(), ...(this.problem.installed?.keys() ?? [])];
  }

  termsFor(name: string): Terms {
    // The hashes of a line are of the files that it names, and not of what an override puts in their place.
    const roots = this.rootsOn(name).filter(({ rules }) => !rules.some(({ subject }) => subject.url));
    const lines = [...roots, ...this.constraintsOn(name)];
    return {
      hashes: lines.map(({ hashes }) => hashes).filter(({ length }) => length > 0),
      locked: this.isLocked(name),
      settings: [...this.inputs.configSettings, ...lines.flatMap(({ settings }) => settings ?? [])],
    };
  }

  tieOf(name: string): Tie | undefined {
    const last = this.rulebook.about(name, "index").at(-1);
    return last?.rule.url ? { url: last.rule.url, origin: last.origin } : undefined;
  }

  unreadableFilesOf(name: string): readonly string[] {
    return unique(this.listings.get(name)?.unreadable ?? []);
  }

  indexesWith(name: string): readonly string[] {
    return this.listings.get(name)?.indexes ?? [];
  }

  isLocked(name: string): boolean {
    return this.rootsOn(name).some(({ locked }) => locked);
  }

  project(name: string): Promise<Project> {
    return getOrCreate(this.projects, name, async () => this.atHand(name) ?? this.loadProject(name));
  }

  /** Undefined if it would have to be waited for. */
  atHand(name: string): Project | undefined {
    const project = this.arrived.get(name);
    if (project || this.projects.has(name) || this.isLocked(name) || this.namesWithUrls.has(name)) return project;
    const listing = this.source.listingAtHand?.(name, this.tieOf(name));
    return listing && this.toProject(name, [], this.distributionsIn(listing, name));
  }

  /** What a release needs by itself or, given an extra, what that extra adds. */
  needsOf(metadata: CoreMetadata, extra = ""): readonly Need[] {
    if (this.inputs.noDeps) return [];
    const declared = declarationsOf(metadata, extra, this.target);
    let needs = this.needs.get(declared);
    if (!needs) {
      needs = declared.map((each) => this.toNeed(each, metadata, extra)).filter((need) => need !== undefined);
      this.needs.set(declared, needs);
    }
    return needs;
  }

  pythonFor(name: string): Version | undefined {
    return this.inputs.ignoreRequiresPython || this.rulebook.about(name, "ignore-python").length
      ? undefined
      : this.python;
  }

  private toNeed(requirement: Requirement, declarer: CoreMetadata, extra: string): Need | undefined {
    // A lock is the whole answer, perhaps reached under rules of its own. Its declarations only draw the graph.
    if (this.isLocked(declarer.name)) {
      if (this.rootsByName.has(requirement.name)) return { requirement, ...ANY_RELEASE };
      // An extra may be asked for from beside the lock.
      if (!extra || this.roots.every(({ locked }) => locked)) return undefined;
    }
    const ruling = this.rulebook.apply(requirement, declarer);
    const { installed } = this.problem;
    const isInPlace = requirement.url && installed?.get(declarer.name) === declarer && installed.has(requirement.name);
    return isInPlace && ruling.rules.length === 0
      ? { requirement: { ...requirement, url: undefined }, ...ANY_RELEASE }
      : { requirement, accepts: ruling.accepts, rules: ruling.rules };
  }

  private async loadProject(name: string): Promise<Project> {
    const { tagRanks, python, hashes } = this.suitabilityFor(name);
    const [direct, listed] = await Promise.all([
      directReleases(name, urlsFor(name, this), { tagRanks, python, hashes }, this),
      isOnlyByUrl(name, this) ? [] : this.listDistributions(name),
    ]);
    return this.toProject(name, direct, listed);
  }

  private suitabilityFor(name: string): Suitability {
    const { excludeNewer, formats, releases } = this.inputs;
    return {
      tagRanks: this.tagRanks,
      python: this.pythonFor(name),
      hashes: this.hasHashes ? this.termsFor(name).hashes : NO_HASHES,
      uploadedBy: excludeNewer,
      format: chosenFor(formats, name),
      onlyFinal: chosenFor(releases, name) === "only-final",
    };
  }

  private toProject(name: string, direct: Release[], listed: readonly Distribution[]): Project {
    const { releases: wanted, pre, preferBinary, noBuild } = this.inputs;
    const maturity = chosenFor(wanted, name);
    const named = [...this.limitsOn(name), ...this.rulebook.about(name, "override").map(({ subject }) => subject)];
    const suitability = this.suitabilityFor(name);
    const leanings = {
      openToPrereleases:
        pre || maturity === "all-releases" || named.some(({ specifier }) => namesPrerelease(specifier)),
      prefersWheels: preferBinary || noBuild,
      keep: this.versionToKeep(name),
    };
    const project = rememberedProject(name, { direct, listed, suitability, leanings });
    this.arrived.set(name, project);
    return project;
  }

  private versionToKeep(name: string): Version | undefined {
    const { preferences, installed, bystanders } = this.problem;
    if ((preferences?.strategy === "eager" && !bystanders?.has(name)) || this.isToUpgrade(name)) return undefined;
    return preferences?.versions?.get(name) ?? installed?.get(name)?.version;
  }

  private async listDistributions(name: string): Promise<readonly Distribution[]> {
    const locked = this.rootsOn(name).flatMap((root) => (root.rules.length ? [] : (root.locked ?? [])));
    const listing = locked.length
      ? { distributions: locked, unreadable: [] }
      : await this.source.list(name, this.tieOf(name));
    return this.distributionsIn(listing, name);
  }

  private distributionsIn(listing: Listing, name: string): readonly Distribution[] {
    this.listings.set(name, listing);
    const distributions = this.problem.amend?.(name, listing.distributions) ?? listing.distributions;
    const metadata = this.problem.installed?.get(name);
    return metadata
      ? [...distributions, { version: metadata.version, tags: this.target.tags.slice(0, 1), metadata, installed: true }]
      : distributions;
  }
}
