import os from "node:os";
import { present } from "../../../shared/collections";
import { counter, describeShared, toWarning, type Warning } from "../../../shared/model";
import type { Environment } from "../environments";
import type { Resolver, ResolverCall } from "../resolve";
import { isInside, mapConcurrently } from "../system";
import type { Transaction } from "../transaction";
import { commit } from "./commit/commit";
import type { InstallJob } from "./plan/plan";
import { requireNoLoss, sharedFiles } from "./plan/shared-files";
import type { Placing } from "./unpacked/entries";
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
import type { ScriptHost } from "./wheels/scripts";
import { StagedWheel } from "./wheels/stage";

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
    record: job.isForBuild ? undefined : { action: "install" },
    async stage(transaction, environment) {
      const fetched = [...downloaded, ...(await build(job, transaction, options))];
      const byName = new Map(fetched.map((each) => [each.name, each]));
      const incoming = [...(await seedPip(job)), ...job.plan.order.map((name) => present(byName.get(name)))];
      const ready = await stageAll(incoming, transaction, environment, options);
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
  options: InstallOptions,
): Promise<Ready[]> {
  const host = scriptHost(environment.interpreter, incoming);
  const tick = counter("unpack", incoming.length, options);
  return mapConcurrently(incoming, { concurrency: 16, signal: options.signal }, async (wheel, signal) => {
    const mirror = transaction.newMirror();
    const staged = await checkAndStage(wheel, mirror, environment, host, { ...options, signal });
    tick(wheel.name);
    return { ...wheel, staged };
  });
}

function checkAndStage(
  incoming: Incoming,
  mirror: string,
  environment: Environment,
  host: ScriptHost,
  { unpacked, signal }: InstallOptions & { signal: AbortSignal },
): Promise<StagedWheel> {
  const { path, sha256 } = incoming;
  const fromCache = async (files: Placing["files"]): Promise<(string | null)[]> =>
    unpacked && sha256 ? unpacked.place({ path, sha256 }, { files, mayLink: mayLinkInto(environment) }, signal) : [];
  return withIncoming(incoming, async (wheel, source) => {
    const staged = new StagedWheel(wheel, mirror, environment, signal, fromCache);
    await staged.unpack(source, host, incoming.records);
    requireGenuine(staged, incoming);
    return staged;
  });
}

/** A link keeps the cache's access list, which suits only an environment that is the user's own. */
function mayLinkInto({ kind, interpreter, path: folder }: Environment): boolean {
  const isPrivate = process.platform !== "win32" || isInside(os.homedir(), folder);
  return kind === "own" && interpreter.isVirtual && isPrivate && process.env.UNKNOT_LINK_MODE !== "copy";
}

/** Distributors patch the bundled pip without updating its RECORD, which is not the user's concern. */
function staleRecords(ready: readonly Ready[]): Warning[] {
  return ready.flatMap(({ name, filename, isSeed, staged }) => {
    const [file] = isSeed ? [] : staged.misrecorded;
    return file
      ? toWarning("hashes", `${filename} lists a wrong hash for ${file} in its RECORD`, { package: name })
      : [];
  });
}

/** The review could not see into the wheels that had yet to be built. */
function newlyShared(ready: readonly Ready[], job: InstallJob, environment: Environment): Warning[] {
  const { unlisted } = job.plan;
  if (unlisted.length === 0 || job.isForBuild) return [];
  const claimants = ready.map(({ name, staged }) => ({ name, placements: placementsOf(staged.wheel, environment) }));
  const shared = sharedFiles(claimants, { ...job, environment });
  requireNoLoss(shared, job);
  return shared
    .filter(({ packages, identical }) => !identical && packages.some((name) => unlisted.includes(name)))
    .map((each) => toWarning("files", describeShared(each)));
}
