import os from "node:os";
import { present } from "../../../shared/collections";
import { counter, describeShared, toWarning, type Warning } from "../../../shared/model";
import type { Environment } from "../environments";
import type { Resolver, ResolverCall } from "../resolve";
import { isInside, mapConcurrently } from "../system";
import { givesSameGroup, type Transaction } from "../transaction";
import { commit } from "./commit/commit";
import type { InstallJob } from "./plan/plan";
import { requireNoLoss, sharedFiles } from "./plan/shared-files";
import { UnpackedCache } from "./unpacked/store";
import { compileStaged } from "./wheels/bytecode";
import {
  build,
  download,
  type Incoming,
  type InstallOptions,
  requireGenuine,
  seedPip,
  withIncoming,
} from "./wheels/incoming";
import { scriptHost } from "./wheels/launchers";
import { placementsOf } from "./wheels/layout";
import { isPortable, relativeExecutable } from "./wheels/portable";
import { type PlaceFromCache, StagedWheel } from "./wheels/stage";

type Ready = Incoming & { staged: StagedWheel };

/** Carries out a plan, and returns any warnings. If it throws, the environment is as it was. */
export function install(resolver: Resolver, job: InstallJob, call: ResolverCall = {}): Promise<Warning[]> {
  const { inputs, target } = job.resolved.catalog;
  const unpacked = job.unpacked ?? unpackedCacheOf(resolver);
  const options = { wheels: resolver.client.wheels, unpacked, onProgress: call.onProgress };
  return resolver
    .withSources(inputs, target, { ...call, buildsAgreed: true }, (sources, signal) =>
      installWheels(job, { ...options, sources, signal }),
    )
    .finally(() => unpacked?.close());
}

export function unpackedCacheOf({ options, client }: Resolver): UnpackedCache | undefined {
  return options.isCacheTemporary ? undefined : new UnpackedCache(client.disk);
}

async function installWheels(job: InstallJob, options: InstallOptions): Promise<Warning[]> {
  const downloaded = job.downloaded ?? (await download(job, options));
  const warnings: Warning[] = [];
  await commit(job, {
    ...options,
    record: job.isThrowaway ? undefined : { action: "install" },
    async stage(transaction, environment) {
      const fetched = [...downloaded, ...(await build(job, transaction, options))];
      const byName = new Map(fetched.map((each) => [each.name, each]));
      const incoming = [...(await seedPip(job)), ...job.plan.order.map((name) => present(byName.get(name)))];
      const ready = await stageAll(incoming, transaction, environment, { ...options, neverLinks: job.neverLinks });
      const wheels = ready.map(({ staged }) => staged);
      if (job.mode.compile) await compileStaged(wheels, environment.interpreter, options);
      for (const wheel of wheels) await wheel.writeRecord();
      warnings.push(...staleRecords(ready), ...newlyShared(ready, job, environment));
      return {
        mirrors: ready.map(({ name, isSeed, staged }) => ({ label: name, mirror: staged.mirror, isSeed })),
        arriving: ready.flatMap(({ name, isSeed, staged: { wheel, infoPath } }) =>
          isSeed ? [] : { name, version: wheel.metadata.version.text, infoPath },
        ),
      };
    },
  });
  return warnings;
}

function stageAll(
  incoming: Incoming[],
  transaction: Transaction,
  environment: Environment,
  options: InstallOptions & Pick<InstallJob, "neverLinks">,
): Promise<Ready[]> {
  const relative = isPortable(environment) ? relativeExecutable(environment) : undefined;
  const host = scriptHost(environment.interpreter, incoming, relative);
  const tick = counter("unpack", incoming.length, options);
  const mayLink = !options.neverLinks && mayLinkInto(environment);
  return mapConcurrently(incoming, { concurrency: 16, signal: options.signal }, async (each, signal) => {
    const { path, sha256 } = each;
    const mirror = transaction.newMirror();
    const fromCache: PlaceFromCache = async (files) =>
      options.unpacked && sha256 ? options.unpacked.place({ path, sha256 }, { files, mayLink }, signal) : [];
    const staged = await withIncoming(each, async (wheel, source) => {
      const unpacked = new StagedWheel(wheel, mirror, environment, signal, fromCache);
      await unpacked.unpack(source, host, each.records);
      requireGenuine(unpacked, each);
      return unpacked;
    });
    tick(each.name);
    return { ...each, staged };
  });
}

/** Whether to hard-link from the cache. A link keeps the cache's ACL, which suits only the user's own venv. */
function mayLinkInto({ kind, interpreter, folders, path: folder }: Environment): boolean {
  const isPrivate = process.platform !== "win32" || isInside(os.homedir(), folder);
  const isSuited = kind === "own" && interpreter.isVirtual && isPrivate && givesSameGroup(folder, folders.purelib);
  return isSuited && process.env.UNKNOT_LINK_MODE !== "copy";
}

/** Warns of wrong hashes in a wheel's RECORD. The bundled pip is exempt: distributors patch it and leave its RECORD. */
function staleRecords(ready: readonly Ready[]): Warning[] {
  return ready.flatMap(({ name, filename, isSeed, staged }) => {
    const [file] = isSeed ? [] : staged.misrecorded;
    return file
      ? toWarning("hashes", `${filename} lists a wrong hash for ${file} in its RECORD`, { package: name })
      : [];
  });
}

/** Checks for shared files again, since the review could not list the wheels that had yet to be built. */
function newlyShared(ready: readonly Ready[], job: InstallJob, environment: Environment): Warning[] {
  const { unlisted } = job.plan;
  if (unlisted.length === 0 || job.isThrowaway) return [];
  const claimants = ready.map(({ name, staged }) => ({ name, placements: placementsOf(staged.wheel, environment) }));
  const shared = sharedFiles(claimants, { ...job, environment });
  requireNoLoss(shared, job);
  return shared
    .filter(({ packages, identical }) => !identical && packages.some((name) => unlisted.includes(name)))
    .map((each) => toWarning("files", describeShared(each)));
}
