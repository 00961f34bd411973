// Going back to before a change. It is a transaction like any other, so it can be undone in its turn.
import { chmodSync, mkdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { tryParse, UnknotError } from "../../../shared/errors";
import { actionFor, isSame, type SharedFiles, toWarning, type Warning, warned } from "../../../shared/model";
import { tagsIn } from "../../../shared/packaging";
import type { CallOptions } from "../../../shared/protocol/api";
import { someOf } from "../../../shared/text";
import {
  type Environment,
  fileOwners,
  type InstalledPackage,
  notesAfter,
  notesFile,
  parseRecord,
  readNotes,
  readSitePackages,
  toInstalled,
} from "../environments";
import { attempt, copyTree, entryAt, mapConcurrently, pathKey } from "../system";
import { type Entry, readFormer, readHistory } from "../transaction";
import { commit, copiesOf, type Job } from "./commit/commit";
import { type Removal, sourceStem } from "./commit/removal";
import { earlierCopies, inEffect } from "./history";
import { predictPipCheck } from "./plan/pip-check";
import { emptyPlan } from "./plan/plan";
import { contentOf, grouped } from "./plan/shared-files";

export interface UndoJob extends Job {
  undid: number;
  /** By location: the kept copy of what was there, or null if nothing was. */
  earlier: Map<string, string | null>;
  arriving: InstalledPackage[];
}

/** Back to before the entry with this id or, without one, before the latest that is still in effect. */
export async function planUndo(environment: Environment, id?: number): Promise<UndoJob> {
  if (environment.kind === "target") throw new UnknotError("a --target folder keeps no history");
  const sitePackages = await readSitePackages(environment);
  const history = readHistory(environment.store);
  const undid = id ?? inEffect(history)[0];
  if (undid === undefined) throw new UnknotError(`there is nothing to undo in ${environment.path}`);
  if (!history.some((entry) => entry.id === undid))
    throw new UnknotError(`the history of ${environment.path} has no change ${undid}`);
  const entries = history.filter((entry) => entry.id >= undid);
  const now = copiesOf(sitePackages.own, environment);
  const copies = earlierCopies(entries, now);
  if (copies instanceof UnknotError) throw new UnknotError(`change ${undid} cannot be undone: ${copies.message}`);

  const earlier = earlierFiles(entries, environment);
  const changed = [...copies].filter(([name, before]) => !isSame(before, now.get(name) ?? []));
  const leaving = sitePackages.own.filter(({ name }) => changed.some(([each]) => each === name));
  const readKept = (infoPath: string, name: string): string | undefined => {
    const kept = earlier.get(path.join(infoPath, name));
    return kept ? attempt(() => readFileSync(kept, "utf8")) : undefined;
  };
  const arriving = changed
    .flatMap(([, before]) => before)
    .map(({ info }) => {
      const infoPath = path.join(environment.store.root, info);
      // An .egg-info has PKG-INFO, or is that file itself.
      const [metadata = ""] = ["METADATA", "PKG-INFO", ""].flatMap((name) => readKept(infoPath, name) ?? []);
      const wheelFile = readKept(infoPath, "WHEEL");
      return {
        ...toInstalled(metadata, infoPath, path.dirname(infoPath)),
        tags: wheelFile === undefined ? undefined : tagsIn(wheelFile),
      };
    });
  const versionNow = (name: string): string | undefined => now.get(name)?.[0]?.version;
  // The notes are merged and not restored: they also change where no package does, which history does not see.
  const { store } = environment;
  const [stored, former] = [readNotes(store), readNotes(store, earlier.get(notesFile(store)) ?? undefined)];
  earlier.delete(notesFile(store));
  const known = { ...stored, accepted: [...stored.accepted, ...former.accepted] };
  const predicted = predictPipCheck({ environment, sitePackages, leaving, arriving }, known);
  const staying = sitePackages.own.filter((each) => !leaving.includes(each));
  const { sharedFiles, lacking } = overlapsOf(arriving, staying, earlier, environment);
  const plan = {
    ...emptyPlan(environment),
    ...predicted,
    sharedFiles,
    ...warned([...predicted.warnings, ...lacking]),
    changes: arriving
      .map(({ name, version }) => ({
        action: actionFor(version, versionNow(name)),
        name,
        version,
        installed: versionNow(name),
        requested: false,
      }))
      .sort((a, b) => (a.name < b.name ? -1 : 1)),
    removals: leaving
      .filter(({ name }) => copies.get(name)?.length === 0)
      .map(({ name, version }) => ({ name, version })),
    undoes: entries.map((entry) => entry.id),
  };
  const requested = [...stored.requested, ...former.requested].filter((name) =>
    [...staying, ...arriving].some((each) => each.name === name),
  );
  const notes = notesAfter(known, plan.unmet, requested, stored);
  return { plan, environment, sitePackages, leaving, undid, earlier, arriving, notes };
}

/** Another tool may have brought a package that has the same files as one that comes back, or taken such files away. */
function overlapsOf(
  arriving: readonly InstalledPackage[],
  staying: readonly InstalledPackage[],
  earlier: UndoJob["earlier"],
  environment: Environment,
): { sharedFiles: SharedFiles[]; lacking: Warning[] } {
  const claims = fileOwners(arriving.length ? staying : []);
  const shared = [];
  const lacking: Warning[] = [];
  for (const { name, infoPath, site } of arriving) {
    const record = earlier.get(path.join(infoPath, "RECORD"));
    const rows = record ? tryParse(() => parseRecord(readFileSync(record, "utf8"))) : undefined;
    const missing: string[] = [];
    for (const row of rows?.filter(({ hash }) => hash) ?? []) {
      const file = path.resolve(site, row.path);
      const [kept, owners] = [earlier.get(file), claims.get(pathKey(file))];
      const packages = owners && [...owners.map((each) => each.name), name];
      if (kept && packages) shared.push({ file, packages, identical: contentOf(kept) === contentOf(file) });
      if (!kept && !entryAt(file)) missing.push(row.path);
    }
    if (missing.length === 0) continue;
    const text = `${name} comes back without ${someOf(missing, 3)}, which history does not have; --force-reinstall mends that`;
    lacking.push(toWarning("files", text, { package: name }));
  }
  return { sharedFiles: grouped(shared, environment), lacking };
}

/** What each path held before these entries, according to the first of them that touched it. */
function earlierFiles(entries: readonly Entry[], { store }: Environment): UndoJob["earlier"] {
  const earlier: UndoJob["earlier"] = new Map();
  for (const entry of entries) {
    for (const [stored, kept] of readFormer(entry)) {
      const location = path.join(store.root, stored);
      if (!earlier.has(location)) earlier.set(location, kept && path.join(entry.folder, kept));
    }
  }
  // Python may have compiled a file between the change that brought it and the one that took it away.
  const wasAbsent = (location: string): boolean => earlier.get(location) === null;
  for (const [location, kept] of earlier) {
    const folder = path.dirname(location);
    const stem = path.basename(folder) === "__pycache__" ? sourceStem(path.basename(location)) : undefined;
    const isCache = path.basename(location) === "__pycache__";
    if (isCache || (stem && wasAbsent(path.join(folder, "..", `${stem}.py`)))) earlier.set(location, null);
    else if (kept && !entryAt(kept))
      throw new UnknotError(`change ${entries[0]?.id} cannot be undone: ${kept} is missing`);
  }
  return earlier;
}

export function undo(job: UndoJob, call: CallOptions): Promise<void> {
  const { earlier, arriving, undid, environment } = job;
  return commit(job, {
    ...call,
    record: { action: "undo", undid },
    async stage(transaction) {
      const mirror = transaction.newMirror();
      // Copies, so that the states in between can still be restored.
      await mapConcurrently([...earlier], { concurrency: 16, signal: call.signal }, async ([location, kept]) => {
        if (!kept) return;
        const staged = path.join(mirror, path.relative(environment.store.root, location));
        const stats = entryAt(kept);
        mkdirSync(stats?.isDirectory() ? staged : path.dirname(staged), { recursive: true });
        if (stats?.isDirectory()) chmodSync(staged, stats.mode);
        else await copyTree(kept, staged);
      });
      return { mirrors: [{ label: "", mirror }], arriving, widen: (removal) => addUndoneFiles(removal, job) };
    },
  });
}

/** Adds the changed files to the removal, and returns the folders that the changes made. Older empty ones stay. */
async function addUndoneFiles(removal: Removal, { earlier, sitePackages, leaving }: UndoJob): Promise<string[]> {
  const claimed = fileOwners(sitePackages.own.filter((each) => !leaving.includes(each)));
  for (const [location, kept] of earlier) if (kept || !claimed.has(pathKey(location))) removal.addFile(location);
  const caches = [...removal.files.keys()]
    .map((file) => path.dirname(file))
    .filter((folder) => path.basename(folder) === "__pycache__");
  const made = [...earlier].flatMap(([location, kept]) => (kept && entryAt(kept)?.isDirectory() ? [] : location));
  return [...new Set([...caches, ...made])].filter(
    (folder) => entryAt(folder)?.isDirectory() && removal.isInEnvironment(folder),
  );
}
