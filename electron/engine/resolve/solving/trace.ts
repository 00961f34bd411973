import type { Trace, TraceStep } from "../../../../shared/model";
import { Project, type SolverPackage } from "../catalog/project";
import type { Reporter } from "../pubgrub/solver";

/** Keeps the latest steps of a solve, since those are the ones that lead to its outcome. */
export class TraceRecorder implements Reporter<SolverPackage> {
  private steps: TraceStep[] = [];
  private total = 0;

  constructor(private readonly limit = 2000) {}

  picked(pkg: SolverPackage, position: number): void {
    if (pkg instanceof Project)
      this.add({ kind: "pick", package: pkg.name, version: pkg.release(position).version.text });
  }

  rejected(pkg: SolverPackage, position: number, because: readonly SolverPackage[]): void {
    if (!(pkg instanceof Project)) return;
    const over = because.filter((each) => each instanceof Project).map(({ name }) => name);
    this.add({ kind: "reject", package: pkg.name, version: pkg.release(position).version.text, over });
  }

  backjumped(pkg: SolverPackage, undone: number): void {
    this.add({ kind: "backjump", package: (pkg instanceof Project ? pkg : pkg.project).name, undone });
  }

  finish(): Trace {
    const steps = this.steps.slice(-this.limit);
    return { steps, omitted: this.total - steps.length };
  }

  private add(step: TraceStep): void {
    this.total++;
    if (this.steps.push(step) >= 2 * this.limit) this.steps = this.steps.slice(-this.limit);
  }
}
