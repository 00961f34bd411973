// Gets a wheel on disk for each change of a plan: by downloading it, or by building it.
import { rm } from "node:fs/promises";
import path from "node:path";
import { present } from "../../../shared/collections";
import type { Change } from "../../../shared/model/plan";
import type { Progress } from "../../../shared/model/progress";
import type { CoreMetadata } from "../../../shared/packaging/metadata";
import { formatRequirement } from "../../../shared/packaging/requirement";
import { compareVersions } from "../../../shared/packaging/version";
import type { WheelStore } from "../index/wheel-store";
import { declarationsOf } from "../resolve/declarations";
import type { Resolved } from "../resolve/resolve";
import { fits } from "../resolve/solution";
import type { Sources } from "../sources/sources";
import { missingFolders, statOf } from "../system/files";
import { mapConcurrently } from "../system/tasks";
import { urlRecords } from "./direct-url";
import { type InstallJob, sourcesOf } from "./plan";

export interface InstallOptions {
  wheels: WheelStore;
  sources: Sources;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

/** A wheel on disk, ready to be unpacked. */
export interface Incoming {
  name: string;
  filename: string;
  path: string;
  /** Whether a hash from the index or the user, or having built it here, vouches for the whole file. */
  vouchedFor: boolean;
  /** Whether its metadata is what the solver went by. */
  isAsResolved?(metadata: CoreMetadata): boolean;
  records: Record<string, string>;
}

export const INSTALLER = { INSTALLER: "unknot\n" };

export function counter(
  phase: "download" | "unpack" | "commit",
  total: number,
  { onProgress }: InstallOptions,
): (current: string) => void {
  let done = 0;
  onProgress?.({ phase, done, total, current: "" });
  return (current) => onProgress?.({ phase, done: ++done, total, current });
}

export function download({ plan, resolved }: InstallJob, options: InstallOptions): Promise<Incoming[]> {
  const changes = plan.changes.filter(({ file }) => !file.source);
  const tick = counter("download", changes.length, options);
  return mapConcurrently(changes, { concurrency: 12, signal: options.signal }, async (change, signal) => {
    const { name } = change;
    const { release, metadata: expected } = present(resolved.solution.picks.get(name));
    const file = present(release.distribution.file);
    const { hashes } = resolved.catalog.termsFor(name);
    const stored = await options.wheels.fetchListed(file, hashes, signal);
    tick(name);
    return {
      name,
      filename: file.filename,
      path: stored.path,
      vouchedFor: hashes.length > 0 || Object.keys(file.hashes).length > 0,
      isAsResolved: (metadata) =>
        isSameRelease(metadata, expected) && declarations(metadata) === declarations(expected),
      records: recordsFor(change, stored.sha256),
    };
  });
}

/** Builds the plan's sources and goes on with `use`. If anything fails, the checkouts made for it are taken away again. */
export async function withBuilds<T>(
  job: InstallJob,
  options: InstallOptions,
  use: (built: Incoming[]) => Promise<T>,
): Promise<T> {
  const created: string[] = [];
  try {
    const built = await mapConcurrently(
      sourcesOf(job),
      { concurrency: 2, signal: options.signal },
      async ({ change, file, terms }) => {
        const {
          name,
          file: { source },
        } = change;
        const home = source?.editable && "commit" in source ? await homeFor(name, source.commit, job) : undefined;
        if (home) created.push(...(await missingFolders(home)).slice(0, 1));
        const wheel = await options.sources.wheel(file, terms, home);
        const isAsResolved = (metadata: CoreMetadata): boolean => fitsSolution(metadata, name, job.resolved);
        return {
          name,
          ...wheel,
          vouchedFor: true,
          isAsResolved,
          records: recordsFor(change, file.hashes.sha256, home),
        };
      },
    );
    return await use(built);
  } catch (error) {
    for (const folder of created) await rm(folder, { recursive: true, force: true, maxRetries: 3 });
    throw error;
  }
}

/** Where pip puts an editable checkout. One that is there may hold the user's work, so the new one goes beside it. */
async function homeFor(name: string, commit: string, { environment }: InstallJob): Promise<string> {
  for (let attempt = 0; ; attempt++) {
    const suffix = attempt === 0 ? "" : `-${commit.slice(0, 8)}${attempt > 1 ? `-${attempt}` : ""}`;
    const folder = path.join(environment.path, "src", name + suffix);
    if (!(await statOf(folder))) return folder;
  }
}

function isSameRelease(a: CoreMetadata, b: CoreMetadata): boolean {
  return a.name === b.name && compareVersions(a.version, b.version) === 0;
}

function declarations({ requires }: CoreMetadata): string {
  return requires.map(formatRequirement).sort().join("\n");
}

/** A back end may spell a declaration its own way, so what counts is that it asks for nothing that the solver did not know of. */
function fitsSolution(built: CoreMetadata, name: string, { solution, catalog }: Resolved): boolean {
  const { metadata: expected } = present(solution.picks.get(name));
  const unmet = (metadata: CoreMetadata): string[] =>
    declarationsOf(metadata, "", catalog.target)
      .filter(({ name: needed, specifier }) => !fits(needed, [{ specifier }], solution))
      .map((each) => each.name);
  return isSameRelease(built, expected) && unmet(built).every((each) => unmet(expected).includes(each));
}

function recordsFor({ requested, file }: Change, sha256: string | undefined, home?: string): Record<string, string> {
  return {
    ...INSTALLER,
    ...(requested && { REQUESTED: "" }),
    ...urlRecords(file, sha256, home),
  };
}
