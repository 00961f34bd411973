// The one way in which an install, an uninstall or an undo changes an environment.
import { createHash } from "node:crypto";
import path from "node:path";
import { groupBy, unique } from "../../../../shared/collections";
import { StalePlan } from "../../../../shared/errors";
import { counter, type Plan } from "../../../../shared/model";
import type { CallOptions } from "../../../../shared/protocol/api";
import {
  createVenv,
  type Environment,
  type InstalledPackage,
  infoFoldersIn,
  isVacant,
  type Notes,
  ownEnvironment,
  readInfo,
  type SitePackages,
  stageNotes,
  stampOf,
} from "../../environments";
import { isInside } from "../../system";
import { type Copy, type Summary, type Transaction, toStored, transact } from "../../transaction";
import { Removal } from "./removal";

/** A plan, with all that carrying it out needs. */
export interface Job {
  plan: Plan;
  environment: Environment;
  /** What was there when the plan was made. */
  sitePackages: SitePackages;
  leaving: InstalledPackage[];
  /** Emptied .dist-info folders that go too. Python would take one for the project's record. */
  debris?: InstalledPackage[];
  /** Present if they change. */
  notes?: Notes;
}

type Located = Pick<InstalledPackage, "name" | "version" | "infoPath">;

/** What is ready to go in. */
export interface Staged {
  /** In order. A seed is a part of a new environment, which no undo takes out. */
  mirrors: { label: string; mirror: string; isSeed?: boolean }[];
  arriving: Located[];
  /** Adds what else must go, and names the folders that may go if they are left empty. */
  widen?(removal: Removal): Promise<Iterable<string>>;
}

export interface CommitOptions extends CallOptions {
  /** Without it, history keeps nothing. */
  record?: Pick<Summary, "action" | "undid">;
  stage?(transaction: Transaction, environment: Environment): Promise<Staged>;
}

/** If it throws, the environment is as it was. */
export async function commit(job: Job, options: CommitOptions): Promise<void> {
  const { plan, sitePackages, leaving, notes } = job;
  const { create, store, interpreter, kind } = job.environment;
  // A plain folder is usually shipped as it is, so nothing of ours stays in it.
  const record = kind === "target" ? undefined : options.record;
  const isEmpty = plan.changes.length + plan.removals.length === 0;
  if (isEmpty && !create && !(notes && record) && record?.action !== "undo") return;
  const requireAsPlanned = async (): Promise<void> => {
    if (create ? !(await isVacant(store.root)) : stampOf(sitePackages.folders) !== sitePackages.stamp)
      throw new StalePlan(job.environment.path);
  };

  await transact(store, options, async (transaction) => {
    await requireAsPlanned();
    if (create) transaction.willMakeVenv();
    const environment = create ? ownEnvironment(await createVenv(interpreter, store.root)) : job.environment;
    const staged = await options.stage?.(transaction, environment);
    const { mirrors = [], arriving = [], widen } = staged ?? {};
    const notesMirror = notes && record ? transaction.newMirror() : undefined;
    if (notes && notesMirror) await stageNotes(notes, store, notesMirror);
    const removal = new Removal(environment);
    await removal.addPackages(leaving, sitePackages.own);
    for (const each of job.debris ?? []) removal.addInfo(each);
    const folders = (await widen?.(removal)) ?? removal.folders();
    const before = copiesOf(leaving, environment);
    // Staging takes a while, and pip knows nothing of our lock.
    if (!create) await requireAsPlanned();

    const tick = counter("commit", mirrors.length, options);
    const mayFollow = (link: string): boolean =>
      removal.isInEnvironment(link) || Object.values(environment.folders).some((each) => isInside(link, each));
    // A .dist-info is what makes a package count as installed.
    const rules = { mayFollow, goesLast: /\.dist-info$/ };
    const sites = unique([environment.folders.purelib, environment.folders.platlib]);
    transaction.noteContents(sites.map((site) => [site, infoFoldersIn(site)]));
    await transaction.remove(removal.files, folders);
    for (const { label, mirror, isSeed } of mirrors) {
      await transaction.place(mirror, rules, !isSeed);
      tick(label);
    }
    if (notesMirror) await transaction.place(notesMirror, rules);
    if (!record || (isEmpty && record.action !== "undo")) return undefined;
    const after = copiesOf(arriving, environment);
    const names = unique([...before.keys(), ...after.keys()]).sort();
    return {
      ...record,
      packages: names.map((name) => ({ name, before: before.get(name) ?? [], after: after.get(name) ?? [] })),
    };
  });
}

/** By name, each list in the order of its folders' names. */
export function copiesOf(packages: readonly Located[], { store }: Environment): Map<string, Copy[]> {
  const copies = packages.map((each): [string, Copy] => {
    const digest = createHash("sha256")
      .update(readInfo(each, "RECORD") ?? "")
      .digest("hex");
    // A legacy editable's .egg-info is anywhere. It is never in history, so its name is enough to tell it apart.
    const info = isInside(store.root, each.infoPath)
      ? toStored(store.root, each.infoPath)
      : path.basename(each.infoPath);
    return [each.name, { version: each.version, info, digest }];
  });
  const sorted = copies.sort(([, a], [, b]) => (a.info < b.info ? -1 : 1));
  return new Map([...groupBy(sorted, ([name]) => name)].map(([name, all]) => [name, all.map(([, copy]) => copy)]));
}
