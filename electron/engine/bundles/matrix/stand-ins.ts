// Lets a solve go on past the releases that have no wheel, without building any, so that all of them show at once.
import { getOrCreate, groupBy, present } from "../../../../shared/collections";
import { BuildRefused } from "../../../../shared/errors";
import { type CoreMetadata, parseMetadata, type Target } from "../../../../shared/packaging";
import type { DirectDistribution, Distribution, IndexFile, Listing, PackageSource, Terms, Tie } from "../../index";
import { chosenFor } from "../../projects";
import type { Problem } from "../../resolve";

/** Only wheels have. */
const hasTags = ({ tags }: Distribution): boolean => tags.length > 0;

/** Whether compiled code that is built with `builder` runs on the target. */
function isAlike(builder: Target, { tags }: Target): boolean {
  const abi = tags[0]?.replace(/[^-]*$/, "") ?? "";
  // The plain linux tag does not tell glibc from musl.
  return builder.tags.some((tag) => tag.startsWith(abi) && !tag.includes("-linux_") && tags.includes(tag));
}

export class StandIns implements PackageSource {
  readonly places: readonly string[];
  readonly indexes: PackageSource["indexes"];
  /** The projects whose unusable releases are offered as if they had a wheel. */
  readonly wanted = new Set<string>();
  /** Files whose dependencies only a build could tell. */
  readonly opaque = new Set<IndexFile>();
  /** For each source distribution and stand-in, all the files of its release. */
  private readonly siblings = new Map<IndexFile, Distribution[]>();
  private readonly standIns = new Map<Distribution, Distribution>();
  private readonly originals = new Map<IndexFile, IndexFile>();
  private readonly read = new Map<IndexFile, Promise<CoreMetadata>>();
  private readonly supported: Set<string>;

  /** `unbuilt` gets the names of the files that must not be built. `builder` is what this machine would build with. */
  constructor(
    private readonly problem: Problem,
    private readonly unbuilt: Set<string>,
    private readonly builder: () => Promise<Target | undefined>,
  ) {
    this.places = problem.source.places;
    this.indexes = problem.source.indexes;
    this.supported = new Set(problem.target.tags);
  }

  amend = (name: string, listed: Distribution[]): Distribution[] => {
    const added: Distribution[] = [];
    const takesSources = chosenFor(this.problem.inputs.formats, name) !== "only-binary";
    for (const release of groupBy(listed, ({ version }) => version.text).values()) {
      for (const each of release) if (each.file && !hasTags(each)) this.siblings.set(each.file, release);
      const isUsable = (each: Distribution): boolean =>
        hasTags(each) ? each.tags.some((tag) => this.supported.has(tag)) : takesSources;
      if (this.wanted.has(name) && !release.some(isUsable)) added.push(this.standInFor(release));
    }
    return added.length ? [...listed, ...added] : listed;
  };

  isStandIn(file: IndexFile | undefined): boolean {
    return file !== undefined && this.originals.has(file);
  }

  /** The wheels that the file's release has, for whatever target. */
  wheelsBeside(file: IndexFile): Distribution[] {
    return this.siblings.get(file)?.filter(hasTags) ?? [];
  }

  /** Undefined if this machine cannot make a wheel of it for the target. */
  async buildability(file: IndexFile): Promise<"yes" | "if-pure" | undefined> {
    const builder = this.isStandIn(file) || this.problem.inputs.noBuild ? undefined : await this.builder();
    if (!builder) return undefined;
    if (isAlike(builder, this.problem.target)) return "yes";
    const isCompiled = this.wheelsBeside(file).some(({ tags }) => tags.some((tag) => !tag.endsWith("-any")));
    return isCompiled ? undefined : "if-pure";
  }

  /** Whether the user has asked for this source, by its URL or by saying that it is to be built. */
  async isToBuild(file: IndexFile, name: string): Promise<boolean> {
    const { formats, buildHere = [] } = this.problem.inputs;
    if (file.direct) return true;
    const isChosen =
      chosenFor(formats, name) === "no-binary" || buildHere.includes(name) || buildHere.includes(":all:");
    return isChosen && (await this.buildability(file)) !== undefined;
  }

  metadata(file: IndexFile, project: string, terms: Terms): Promise<CoreMetadata> {
    const { source } = this.problem;
    if (!this.siblings.has(file)) return source.metadata(file, project, terms);
    return getOrCreate(this.read, file, async () => {
      if (await this.isToBuild(file, project)) return source.metadata(file, project, terms);
      const wheel = this.metadataWheelFor(file);
      if (wheel) return source.metadata(wheel, project, terms);
      this.unbuilt.add(file.filename);
      return source.metadata(this.originals.get(file) ?? file, project, terms).catch((error: unknown) => {
        if (!(error instanceof BuildRefused)) throw error;
        this.opaque.add(file);
        return parseMetadata(`Name: ${project}\nVersion: ${this.siblings.get(file)?.[0]?.version.text}`);
      });
    });
  }

  isCheap(file: IndexFile): boolean {
    const { source, inputs } = this.problem;
    const mayBeBuilt = inputs.buildHere !== undefined || [...inputs.formats.values()].includes("no-binary");
    return this.read.has(file) || source.isCheap((!mayBeBuilt && this.metadataWheelFor(file)) || file);
  }

  list(project: string, tie?: Tie): Promise<Listing> {
    return this.problem.source.list(project, tie);
  }

  async revalidate(project: string, tie?: Tie): Promise<boolean> {
    return Boolean(await this.problem.source.revalidate?.(project, tie));
  }

  projectNames(): Promise<string[]> {
    return this.problem.source.projectNames();
  }

  open(url: string, terms: Terms): Promise<DirectDistribution> {
    return this.problem.source.open(url, terms);
  }

  /** A wheel for the same platform, with another Python, is the likeliest to declare the same. */
  private metadataWheelFor(file: IndexFile): IndexFile | undefined {
    const wheels = this.wheelsBeside(file);
    const platforms = this.problem.target.platform.tags;
    return (wheels.find(({ tags }) => tags.some((tag) => platforms.includes(tag.replace(/.*-/, "")))) ?? wheels[0])
      ?.file;
  }

  private standInFor(release: Distribution[]): Distribution {
    const model = present(release.find(({ file }) => file?.yanked === undefined) ?? release[0]);
    return getOrCreate(this.standIns, model, () => {
      const original = present(model.file);
      const file = { ...original, hashes: {} };
      this.originals.set(file, original);
      this.siblings.set(file, release);
      return { version: model.version, index: model.index, file, tags: this.problem.target.tags.slice(-1) };
    });
  }
}
