import type { CoreMetadata } from "../../../shared/packaging/metadata";
import type { Listing, PackageSource } from "./package-source";
import type { IndexFile } from "./simple-api";

/** Passes a source through, and keeps count of what is awaited from it and of the wheels that it has looked into. */
export class MeteredSource implements PackageSource {
  readonly places: readonly string[];
  /** The oldest first. */
  readonly awaited = new Set<string>();
  private readonly opened = new Set<IndexFile>();
  wheelBytes = 0;

  constructor(private readonly source: PackageSource) {
    this.places = source.places;
  }

  list(project: string): Promise<Listing> {
    return this.track(`the releases of ${project}`, this.source.list(project));
  }

  async metadata(file: IndexFile, project: string): Promise<CoreMetadata> {
    const metadata = await this.track(file.filename, this.source.metadata(file, project));
    if (!this.opened.has(file)) this.wheelBytes += file.size ?? 0;
    this.opened.add(file);
    return metadata;
  }

  projectNames(): Promise<string[]> {
    return this.track("the list of projects", this.source.projectNames());
  }

  fileAt(url: string): IndexFile {
    return this.source.fileAt(url);
  }

  isCheap(file: IndexFile): boolean {
    return this.source.isCheap(file);
  }

  private track<T>(what: string, work: Promise<T>): Promise<T> {
    this.awaited.add(what);
    return work.finally(() => this.awaited.delete(what));
  }
}
