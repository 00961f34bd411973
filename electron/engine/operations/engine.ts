import { getOrCreate } from "../../../shared/collections";
import type { FoundEnvironment } from "../../../shared/protocol/api";
import type { AdvisoryStore } from "../advisories";
import { defaultInterpreter, findBasePythons, type Interpreter, type PythonHome, pythonHome } from "../environments";
import { Resolver, type ResolverOptions } from "../resolve";
import type { FoundTarget } from "./choose";

/** What outlives an operation: connections, caches, and what interpreters have said of themselves. */
export class Engine extends Resolver {
  /** By the interpreter and the choice that led to each. */
  readonly targets = new Map<string, FoundTarget>();

  private readonly homes = new Map<string | undefined, Promise<PythonHome | undefined>>();
  private store?: AdvisoryStore;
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

  /** Where a named Python lives, or else the usual one. */
  async homeOf(location?: string): Promise<PythonHome | undefined> {
    const home = await getOrCreate(this.homes, location, () => pythonHome(location, () => this.usualInterpreter()));
    // An install may yet create it.
    if (!home) this.homes.delete(location);
    return home;
  }

  basePythons(): Promise<FoundEnvironment[]> {
    this.bases ??= findBasePythons();
    return this.bases;
  }

  /** Loaded late: most runs look up none. */
  async advisoryStore(): Promise<AdvisoryStore> {
    const { AdvisoryStore } = await import("../advisories");
    this.store ??= new AdvisoryStore(this.client);
    return this.store;
  }

  override forget(): void {
    super.forget();
    this.store?.forget();
    this.usual = undefined;
    this.bases = undefined;
    this.homes.clear();
    this.targets.clear();
  }
}
