import { Resolver, type ResolverOptions } from "../resolve";
import type { FoundTarget } from "./choose";

/** What outlives an operation: connections, caches, and what interpreters have said of themselves. */
export class Engine extends Resolver {
  /** By the interpreter and the choice that led to each. */
  readonly targets = new Map<string, FoundTarget>();

  constructor(options: ResolverOptions = {}) {
    super(options, async (...build) => {
      // Loaded late: most runs build nothing.
      const { installForBuild } = await import("../install");
      await installForBuild(...build);
    });
  }

  override forget(): void {
    super.forget();
    this.targets.clear();
  }
}
