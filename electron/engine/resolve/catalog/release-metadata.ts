import { getOrCreate } from "../../../../shared/collections";
import { BuildFailed, BuildRefused, ParseError } from "../../../../shared/errors";
import { type CoreMetadata, compareIgnoringLocal, compareVersions, type Version } from "../../../../shared/packaging";
import type { Catalog } from "./catalog";
import type { Project } from "./project";
import { acceptRefusals } from "./refusals";
import { isSource, type Obstacle, pythonObstacle, type Release } from "./releases";

/** `error` is there if the obstacle is that this very release was not, or could not be, built. */
export type ReleaseContent =
  { metadata: CoreMetadata; obstacle?: undefined } | { obstacle: Obstacle; error?: BuildFailed | BuildRefused };

/** The metadata of releases. Each is read once, whoever asks first. */
export class ReleaseMetadata {
  private readonly asked = new Map<Release, Promise<ReleaseContent>>();
  private readonly arrived = new Map<Release, ReleaseContent>();
  /** By project. Sources older than one that did not build are not tried: each would take long, and fare no better. */
  private readonly unbuilt = new Map<string, { version: Version; obstacle: Obstacle }>();

  constructor(private readonly catalog: Catalog) {}

  of(project: Project, release: Release): Promise<ReleaseContent> {
    return getOrCreate(this.asked, release, async () => {
      const content = await this.load(project.name, release).catch((error: unknown) =>
        this.explain(error, project.name, release),
      );
      this.arrived.set(release, content);
      return content;
    });
  }

  /** Undefined if it would have to be waited for. */
  atHand({ name }: Project, release: Release): ReleaseContent | undefined {
    let content = this.arrived.get(release);
    if (content) return content;
    const { file, metadata } = release.distribution;
    const known = file ? this.catalog.source.metadataAtHand?.(file) : metadata;
    content = known && this.judge(known, name, release);
    if (content) this.arrived.set(release, content);
    return content;
  }

  /** Whether learning of it would mean fetching a source, and perhaps building it. */
  isUnreadSource(release: Release): boolean {
    const { file } = release.distribution;
    return file !== undefined && isSource(release) && !this.asked.has(release) && !this.catalog.source.isCheap(file);
  }

  private async load(name: string, release: Release): Promise<ReleaseContent> {
    const { catalog } = this;
    const { version, distribution } = release;
    const newer = isSource(release) && !distribution.file?.direct ? this.unbuilt.get(name) : undefined;
    if (newer && compareVersions(version, newer.version) < 0) return { obstacle: newer.obstacle };
    // A build runs code, so it must not be that of a private package's namesake.
    if (isSource(release)) await acceptRefusals([name], catalog, { isBeforeBuild: true });
    const metadata = distribution.file
      ? await catalog.source.metadata(distribution.file, name, catalog.user.termsFor(name))
      : distribution.metadata;
    return this.judge(metadata, name, release);
  }

  private judge(metadata: CoreMetadata, name: string, release: Release): ReleaseContent {
    const { version } = release;
    if (metadata.name !== name || compareVersions(metadata.version, version) !== 0) {
      const isLabel =
        !isSource(release) && metadata.name === name && compareIgnoringLocal(metadata.version, version) === 0;
      const remedy = isLabel ? "; to take that file all the same, name it by its path or URL" : "";
      const detail = `its metadata says that it is ${metadata.name} ${metadata.version.text}${remedy}`;
      return { obstacle: { reason: "bad-metadata", detail } };
    }
    const obstacle = pythonObstacle(metadata.requiresPython, this.catalog.pythonFor(name));
    return obstacle ? { obstacle } : { metadata };
  }

  private explain(error: unknown, name: string, { version }: Release): ReleaseContent {
    if (error instanceof ParseError) return { obstacle: { reason: "bad-metadata", detail: error.message } };
    if (!(error instanceof BuildFailed || error instanceof BuildRefused)) throw error;
    const obstacle: Obstacle = {
      reason: error instanceof BuildFailed ? "build-failed" : "source-only",
      detail: error.message,
    };
    this.unbuilt.set(name, { version, obstacle });
    if (error instanceof BuildRefused) return { obstacle, error };
    return {
      obstacle,
      error: new BuildFailed(`${error.message}. To use only wheels of ${name}, add --only-binary ${name}`, error.log),
    };
  }
}
