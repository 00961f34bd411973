import { mkdir, mkdtemp, rm } from "node:fs/promises";
import path from "node:path";
import { lock } from "proper-lockfile";
import { ParseError, UnknotError } from "../../../shared/errors";
import { withFileSource } from "../archive/file-source";
import { bundledPip, withNewEnvironment } from "../python/environment";
import { type InstalledPackage, readInstalled } from "../python/installed";
import type { Interpreter } from "../python/interpreter";
import { describeError, errorCode } from "../system/files";
import { mapConcurrently } from "../system/tasks";
import { counter, download, INSTALLER, type Incoming, type InstallOptions, withBuilds } from "./incoming";
import { scriptHost } from "./launchers";
import type { InstallJob } from "./plan";
import { pathsToRemove } from "./removal";
import { type StagedWheel, type StageOptions, stageWheel } from "./stage";
import { Transaction } from "./transaction";
import { openWheel } from "./wheel";

/** Carries out a plan, and returns any warnings. If it throws, the environment is as it was. */
export async function install(job: InstallJob, options: InstallOptions): Promise<string[]> {
  const { environment } = job;
  const incoming = await download(job, options);
  const buildAndDeploy = (interpreter: Interpreter): Promise<string[]> =>
    withBuilds(job, options, (built) => deploy([...incoming, ...built], interpreter, job.installed, options));
  if (!environment.create) return job.plan.changes.length ? buildAndDeploy(environment.interpreter) : [];

  // Users expect a new environment to have pip. This is what ensurepip does, without its seconds of waiting.
  const pip = job.plan.changes.some(({ name }) => name === "pip")
    ? undefined
    : await bundledPip(environment.interpreter);
  if (pip) {
    incoming.push({
      name: "pip",
      filename: path.basename(pip),
      path: pip,
      vouchedFor: true,
      records: { ...INSTALLER, REQUESTED: "" },
    });
  }
  return withNewEnvironment(environment, buildAndDeploy);
}

async function deploy(
  incoming: Incoming[],
  interpreter: Interpreter,
  planned: InstalledPackage[],
  options: InstallOptions,
): Promise<string[]> {
  const { prefix, paths } = interpreter;
  const unlock = await lockEnvironment(interpreter);
  let work: string | undefined;
  try {
    const installed = await readInstalled(interpreter);
    const summary = (packages: InstalledPackage[]): string => packages.map(({ infoPath }) => infoPath).join("\n");
    if (summary(installed) !== summary(planned))
      throw new UnknotError(`${prefix} has changed since the plan was made; review it again`);
    const isReplaced = (each: InstalledPackage): boolean => incoming.some(({ name }) => name === each.name);
    const doomed = await pathsToRemove(
      installed.filter(isReplaced),
      installed.filter((each) => !isReplaced(each)),
      interpreter,
    );

    work = await mkdtemp(path.join(paths.purelib, ".unknot-"));
    const staged = await stageAll(incoming, work, interpreter, options);

    const backupFolder = path.join(work, "replaced");
    await mkdir(backupFolder);
    const transaction = new Transaction(backupFolder);
    try {
      const tick = counter("commit", staged.length, options);
      await transaction.remove(doomed, [prefix, paths.purelib, paths.platlib, paths.scripts]);
      for (const { name, files } of staged) {
        for (const file of files) {
          options.signal?.throwIfAborted();
          await transaction.place(file.staged, file.destination);
        }
        tick(name);
      }
    } catch (error) {
      const failures = await transaction.rollBack();
      if (failures.length === 0) throw error;
      // The backups are now the only copy, so their folder must stay.
      work = undefined;
      throw new UnknotError(
        `the install failed (${describeError(error)}) and could not be fully undone (${failures[0]}); the replaced files are kept in ${backupFolder}`,
      );
    }
    return staged.flatMap(({ filename, isAsResolved, misrecorded: [file] }) =>
      // Distributors patch the bundled pip without updating its RECORD, which is not the user's concern.
      file && isAsResolved ? [`${filename} lists a wrong hash for ${file} in its RECORD`] : [],
    );
  } finally {
    // Windows lets a loaded library be renamed but not deleted. What is left in this folder does no harm.
    if (work) await rm(work, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
    await unlock().catch(() => {});
  }
}

async function lockEnvironment({ prefix, paths }: Interpreter): Promise<() => Promise<void>> {
  try {
    const lockfilePath = path.join(paths.purelib, ".unknot.lock");
    return await lock(paths.purelib, { lockfilePath, stale: 30_000, onCompromised: () => {} });
  } catch (error) {
    throw new UnknotError(
      errorCode(error) === "ELOCKED"
        ? `another Unknot is changing ${prefix}`
        : `cannot write to ${prefix}: ${describeError(error)}`,
    );
  }
}

function stageAll(
  incoming: Incoming[],
  work: string,
  interpreter: Interpreter,
  options: InstallOptions,
): Promise<(Incoming & StagedWheel)[]> {
  const host = scriptHost(interpreter);
  const tick = counter("unpack", incoming.length, options);
  return mapConcurrently(incoming, { concurrency: 4, signal: options.signal }, async (wheel, signal) => {
    try {
      const folder = path.join(work, `new-${wheel.name}`);
      const staged = await checkAndStage(wheel, { folder, interpreter, host, records: wheel.records, signal });
      tick(wheel.name);
      return { ...wheel, ...staged };
    } catch (error) {
      throw error instanceof ParseError ? new UnknotError(`${wheel.filename} was refused: ${error.message}`) : error;
    }
  });
}

function checkAndStage(
  { name, path: file, isAsResolved, vouchedFor }: Incoming,
  options: StageOptions,
): Promise<StagedWheel> {
  return withFileSource(file, async (source) => {
    const wheel = await openWheel(source, name);
    if (isAsResolved?.(wheel.metadata) === false) {
      throw new ParseError("its name, version or dependencies differ from the metadata that it was resolved with");
    }
    const staged = await stageWheel(source, wheel, options);
    // Some published wheels have a stale RECORD, which pip lets pass. So do we, where the file is known to be genuine.
    const [misrecorded] = staged.misrecorded;
    if (misrecorded && !vouchedFor) throw new ParseError(`${misrecorded} does not have the hash that its RECORD lists`);
    return staged;
  });
}
