import type { FoundEnvironment } from "../../../shared/protocol/api";
import { defaultInterpreter, findBasePythons, type Interpreter } from "../environments";
import { Resolver, type ResolverOptions } from "../resolve";
import type { FoundTarget } from "./choose";

/** What outlives an operation: connections, caches, and what interpreters have said of themselves. */
export class Engine extends Resolver {
  /** By the interpreter and the choice that led to each. */
  readonly targets = new Map<string, FoundTarget>();

  private usual?: Promise<Interpreter | undefined>;
  private bases?: Promise<FoundEnvironment[]>;

  constructor(options: ResolverOptions = {}) {
    super(options, async (...build) => {
      // Loaded late: most runs build nothing.
      const { installForBuild } = await import("../install");
      await installForBuild(...build);
    });
  }

  usualInterpreter(): Promise<Interpreter | undefined> {
    this.usual ??= defaultInterpreter();
    return this.usual;
  }

  basePythons(): Promise<FoundEnvironment[]> {
    this.bases ??= findBasePythons();
    return this.bases;
  }

  override forget(): void {
    super.forget();
    this.usual = undefined;
    this.bases = undefined;
    this.targets.clear();
  }
}
