// A trial from start to end. It runs packages' code with all of the user's rights.
import path from "node:path";
import { UnknotError } from "../../../../shared/errors";
import { type Trial, toWarning, type Warning } from "../../../../shared/model";
import type { Interpreter } from "../../environments";
import type { Resolver, ResolverCall } from "../../resolve";
import { withScope } from "../../system";
import { withScratch } from "./scratch";
import { type Chosen, makeSite, readSite, type Site } from "./site";
import { type Command, tryCommand } from "./try-command";
import { type TriedPackage, tryImports } from "./try-imports";

export interface TrialRequest {
  interpreter: Interpreter;
  /** Without it, the interpreter's own packages are tried where they are. */
  chosen?: Chosen;
  /** The packages to import. */
  names: readonly string[];
  /** What would be chosen without the rules, if that resolves and is something else. Asked only after a failure. */
  withoutRules(): Promise<Chosen | undefined>;
  command?: Command;
  limitSeconds: number;
}

export interface TrialOutcome {
  trial: Trial;
  packages: Map<string, TriedPackage>;
  warnings: Warning[];
}

export function runTrial(resolver: Resolver, request: TrialRequest, call: ResolverCall): Promise<TrialOutcome> {
  const { interpreter, chosen, names, command, limitSeconds } = request;
  return withScope(call.signal, (signal) =>
    withScratch(interpreter, async (scratch) => {
      const make = (what: Chosen, name: string): Promise<Site> =>
        makeSite(resolver, what, { base: interpreter, folder: path.join(scratch.folder, name) }, { ...call, signal });
      const site = await (chosen ? make(chosen, "env") : readSite(interpreter));
      const trial: Trial = { python: interpreter.markers.python_full_version };
      const warnings: Warning[] = [];

      async function makeBaseline(): Promise<Site | undefined> {
        try {
          const other = await request.withoutRules();
          const before = other && (await make(other, "baseline"));
          trial.baseline = other?.packages
            .filter(({ name, version }) => site.installed.get(name)?.version !== version)
            .map(({ name, version }) => ({ name, version }));
          return before;
        } catch (error) {
          if (!(error instanceof UnknotError)) throw error;
          warnings.push(toWarning("not-installed", `Nothing could be tried without the rules: ${error.message}`));
          return undefined;
        }
      }
      let made: Promise<Site | undefined> | undefined;
      const baseline = (): Promise<Site | undefined> => (made ??= makeBaseline());

      const run = { scratch, limitSeconds, signal, onProgress: call.onProgress };
      if (command) trial.command = await tryCommand(site, command, baseline, run);
      return { trial, warnings, packages: await tryImports(site, command ? [] : names, baseline, run) };
    }),
  );
}
