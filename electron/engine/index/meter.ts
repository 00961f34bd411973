import type { IndexFile } from "./pages/simple-api";

/** A live count of what a solve waits for, and of the wheels that it has looked into. */
export class Meter {
  /** The oldest first. */
  readonly awaited = new Set<string>();
  private readonly opened = new Set<IndexFile>();
  wheelBytes = 0;

  track<T>(what: string, work: Promise<T>): Promise<T> {
    this.awaited.add(what);
    return work.finally(() => this.awaited.delete(what));
  }

  count(file: IndexFile): void {
    if (!this.opened.has(file)) this.wheelBytes += file.size ?? 0;
    this.opened.add(file);
  }
}
