import { getOrCreate } from "../../../../shared/collections";
import {
  type CoreMetadata,
  declarationsOf,
  namesPrerelease,
  pythonOf,
  type Requirement,
  type Target,
  type Version,
} from "../../../../shared/packaging";
import type { Distribution, Listing, PackageSource, Terms } from "../../index";
import { chosenFor, type Inputs } from "../../projects";
import type { VersionSet } from "../pubgrub/term";
import { directReleases, isOnlyByUrl, namesWithUrls, urlsFor } from "./direct-urls";
import { type Need, toNeed } from "./needs";
import { versionToKeep } from "./preferences";
import type { Problem } from "./problem";
import type { Project } from "./project";
import { rememberedProject, tagRanksOf } from "./project-memory";
import { ReleaseMetadata } from "./release-metadata";
import type { Release, Suitability } from "./releases";
import { UserRequirements } from "./user-requirements";

const NO_HASHES: Terms["hashes"] = [];
const NO_LISTING: Listing = { distributions: [], skipped: [] };

/** The indexes' projects as this target and these inputs see them. Each is fetched once, whoever asks first. */
export class Catalog {
  readonly inputs: Inputs;
  readonly target: Target;
  readonly source: PackageSource;
  readonly user: UserRequirements;
  private readonly tagRanks: ReadonlyMap<string, number>;
  readonly python: Version;
  private readonly hasHashes: boolean;
  /** The projects that a line, a rule or a package names with a URL. */
  readonly namesWithUrls: ReadonlySet<string>;
  private readonly projects = new Map<string, Promise<Project>>();
  private readonly arrived = new Map<string, Project>();
  private readonly limits = new Map<Project, VersionSet>();
  readonly contents = new ReleaseMetadata(this);
  private readonly needs = new Map<readonly Requirement[], Need[]>();
  private readonly listings = new Map<string, Listing>();

  constructor(readonly problem: Problem) {
    const { inputs, target, source } = problem;
    this.inputs = inputs;
    this.target = target;
    this.source = source;
    this.user = new UserRequirements(inputs, target);
    this.tagRanks = tagRanksOf(target);
    this.python = pythonOf(target);
    this.hasHashes = [...this.user.roots, ...inputs.constraints].some(({ hashes }) => hashes.length > 0);
    this.namesWithUrls = namesWithUrls(this);
  }

  withinLimits(project: Project): VersionSet {
    return getOrCreate(this.limits, project, () =>
      this.user.limitsOn(project.name).reduce((set, limit) => set & project.matching([limit]), project.all),
    );
  }

  /** Empty unless the project has been loaded from its indexes. */
  listingOf(name: string): Listing {
    return this.listings.get(name) ?? NO_LISTING;
  }

  indexesWith(name: string): readonly string[] {
    return this.listingOf(name).indexes ?? [];
  }

  project(name: string): Promise<Project> {
    return getOrCreate(this.projects, name, async () => this.atHand(name) ?? this.loadProject(name));
  }

  /** Undefined if it would have to be waited for. */
  atHand(name: string): Project | undefined {
    const project = this.arrived.get(name);
    if (project || this.projects.has(name) || this.namesWithUrls.has(name)) return project;
    if (this.user.rootsOn(name).some(({ locked }) => locked?.length)) return undefined;
    const listing = this.source.listingAtHand?.(name, this.user.tieOf(name));
    return listing && this.toProject(name, [], this.distributionsIn(listing, name));
  }

  /** What a release needs by itself or, given an extra, what that extra adds. */
  needsOf(metadata: CoreMetadata, extra = ""): readonly Need[] {
    if (this.inputs.noDeps) return [];
    const declared = declarationsOf(metadata, extra, this.target);
    let needs = this.needs.get(declared);
    if (!needs) {
      needs = declared.map((each) => toNeed(each, metadata, extra, this)).filter((need) => need !== undefined);
      this.needs.set(declared, needs);
    }
    return needs;
  }

  pythonFor(name: string): Version | undefined {
    // A tool's lock has its own range of Pythons, and uv disregards a package's upper bound.
    const isVouchedFor = this.user.rootsOn(name).some(({ entry }) => entry?.needs);
    return isVouchedFor || this.inputs.ignoreRequiresPython || this.user.rulebook.about(name, "ignore-python").length
      ? undefined
      : this.python;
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
    const { excludeNewer, excludeNewerFor, formats, releases } = this.inputs;
    return {
      tagRanks: this.tagRanks,
      python: this.pythonFor(name),
      hashes: this.hasHashes ? this.user.termsFor(name).hashes : NO_HASHES,
      uploadedBy: excludeNewerFor.get(name) ?? excludeNewer,
      format: chosenFor(formats, name),
      onlyFinal: chosenFor(releases, name) === "only-final",
    };
  }

  private toProject(name: string, direct: Release[], listed: readonly Distribution[]): Project {
    const { releases: wanted, pre, preferBinary, noBuild } = this.inputs;
    const maturity = chosenFor(wanted, name);
    const named = [
      ...this.user.limitsOn(name),
      ...this.user.rulebook.about(name, "override").map(({ subject }) => subject),
    ];
    const suitability = this.suitabilityFor(name);
    const order = {
      openToPrereleases:
        pre || maturity === "all-releases" || named.some(({ specifier }) => namesPrerelease(specifier)),
      prefersWheels: preferBinary || noBuild,
      oldestPython: this.inputs.oldestPython,
      keep: versionToKeep(name, this),
      staysNear: this.problem.preferences?.staysNear,
    };
    const project = rememberedProject(name, { direct, listed, suitability, order });
    this.arrived.set(name, project);
    return project;
  }

  private async listDistributions(name: string): Promise<readonly Distribution[]> {
    const locked = this.user.rootsOn(name).flatMap((root) => (root.rules.length ? [] : (root.locked ?? [])));
    const listing = locked.length
      ? { distributions: locked, skipped: [] }
      : await this.source.list(name, this.user.tieOf(name));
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
