import type { CoreMetadata } from "../../../shared/packaging";
import type { DirectDistribution, Listing, PackageSource, Terms, Tie } from "./pages/package-source";
import type { IndexFile } from "./pages/simple-api";

/** Passes a source through, and keeps count of what is awaited from it and of the wheels that it has looked into. */
export class MeteredSource implements PackageSource {
  readonly places: readonly string[];
  readonly indexes: PackageSource["indexes"];
  /** The oldest first. */
  readonly awaited = new Set<string>();
  private readonly opened = new Set<IndexFile>();
  wheelBytes = 0;

  constructor(private readonly source: PackageSource) {
    this.places = source.places;
    this.indexes = source.indexes;
  }

  list(project: string, tie?: Tie): Promise<Listing> {
    return this.track(`the releases of ${project}`, this.source.list(project, tie));
  }

  async metadata(file: IndexFile, project: string, terms: Terms): Promise<CoreMetadata> {
    return this.counted(file, await this.track(file.filename, this.source.metadata(file, project, terms)));
  }

  listingAtHand(project: string, tie?: Tie): Listing | undefined {
    return this.source.listingAtHand?.(project, tie);
  }

  metadataAtHand(file: IndexFile): CoreMetadata | undefined {
    const metadata = this.source.metadataAtHand?.(file);
    return metadata && this.counted(file, metadata);
  }

  projectNames(): Promise<string[]> {
    return this.track("the list of projects", this.source.projectNames());
  }

  open(url: string, terms: Terms): Promise<DirectDistribution> {
    return this.source.open(url, terms);
  }

  isCheap(file: IndexFile): boolean {
    return this.source.isCheap(file);
  }

  private counted(file: IndexFile, metadata: CoreMetadata): CoreMetadata {
    if (!this.opened.has(file)) this.wheelBytes += file.size ?? 0;
    this.opened.add(file);
    return metadata;
  }

  private track<T>(what: string, work: Promise<T>): Promise<T> {
    this.awaited.add(what);
    return work.finally(() => this.awaited.delete(what));
  }
}
