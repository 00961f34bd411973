// Turns a source into what the page edits, and notices when the disk no longer agrees with it.
import { createHash } from "node:crypto";
import { stat } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Opened } from "../../../shared/protocol/api";
import type { Draft, Source } from "../../../shared/protocol/schemas";
import { findProjectEnvironment, isPythonCommand, newProjectEnvironment, openRecovered } from "../environments";
import { statOf } from "../system";
import { type Identity, ProjectDocument } from "./document";
import { PYTHON_VERSION_FILE } from "./find";
import type { Launch } from "./launch";
import { environmentAt } from "./open";
import { SAMPLE } from "./sample";

/** Polled, because change events are lost on network drives and when an editor saves by renaming. */
const POLL_MS = 500;

export interface Opening {
  opened: Opened;
  identity?: Identity;
  /** Under what its unsaved edits are kept. */
  record?: Identity;
  watched: string[];
}

export async function openSource(source: Source, launch: Launch): Promise<Opening> {
  if (source.kind === "sample") return { opened: SAMPLE, watched: [] };
  const environment = await environmentAt(source, launch);
  if (environment) return openEnvironment(environment);
  const document = await ProjectDocument.open(source, launch);
  const { paths, lists, offers, manifest } = await document.files();
  const own = manifest && (await findProjectEnvironment(manifest));
  const around = manifest
    ? [
        path.join(manifest.folder, PYTHON_VERSION_FILE),
        path.join(manifest.root, ".venv", "pyvenv.cfg"),
        ...(own?.sitePackages ?? []),
      ]
    : [];
  const watched = [document.file, ...paths, ...around];
  const opened: Opened = {
    kind: source.kind === "new" ? "new" : "project",
    name: document.name,
    draft: { ...document.draft, files: Object.fromEntries(lists.map((list) => [list.path, list.text])) },
    files: lists.map(({ text, ...file }) => file),
    offers,
    stamp: await stampOf(watched),
    projectFile: document.file,
    savesIndex: document.savesIndex,
    suggestedVenv: own?.path ?? newProjectEnvironment(manifest ?? { root: document.folder }),
    python: launch.python,
    environment: (await isVenv(launch.python)) ? { python: launch.python } : undefined,
  };
  return { opened, watched, identity: document.identity, record: document.record };
}

/** Tells by its files. The graph keeps the versions in such a venv, so an install should go there too. */
async function isVenv(python: string | undefined): Promise<boolean> {
  const folders = python === undefined || isPythonCommand(python) ? [] : [python, path.resolve(python, "../..")];
  return (await Promise.all(folders.map((folder) => statOf(path.join(folder, "pyvenv.cfg"))))).some(Boolean);
}

async function openEnvironment(location: string): Promise<Opening> {
  let notice: string | undefined;
  const { executable, prefix, searchPath, isVirtual, markers } = await openRecovered(location, {
    onProgress(progress) {
      if (progress.phase === "recovered") notice = progress.current;
    },
  });
  const name = isVirtual
    ? `${path.basename(path.dirname(prefix))}${path.sep}${path.basename(prefix)}`
    : `Python ${markers.python_full_version}`;
  const draft = { requirements: [], rules: [], target: {} };
  const stamp = await stampOf(searchPath);
  const opened: Opened = { kind: "environment", name, draft, files: [], stamp, python: executable, notice };
  return { opened, identity: { kind: "environment", path: executable }, watched: searchPath };
}

/** A new list counts as being in the working folder, which may be another by the time that it is recovered. */
export function movedHere(
  { draft, saved, ...rest }: NonNullable<Opened["recovered"]>,
  { files: [list] }: Opened,
): Opened["recovered"] {
  const textOf = ({ files = {} }: Draft): string => Object.values(files)[0] ?? "";
  const move = (each: Draft): Draft => ({ ...each, files: list && { [list.path]: textOf(each) } });
  return { ...rest, draft: move(draft), saved: move(saved) };
}

async function stampOf(paths: readonly string[]): Promise<string> {
  const stats = await Promise.all(paths.map((file) => stat(file).catch(() => null)));
  const states = stats.map((each) => each && [each.mtimeMs, each.size, each.ino]);
  return createHash("sha256").update(JSON.stringify(states)).digest("hex");
}

/** Opens the source again once it differs from the stamp and has come to rest. */
export async function nextOpening(
  source: Source,
  stamp: string,
  launch: Launch,
  signal?: AbortSignal,
): Promise<Opened> {
  const { opened, watched } = await openSource(source, launch);
  if (opened.stamp !== stamp) return opened;
  for (let last = stamp; ; ) {
    await sleep(last === stamp ? POLL_MS : POLL_MS / 4, undefined, { signal });
    const now = await stampOf(watched);
    if (now !== stamp && now === last) return (await openSource(source, launch)).opened;
    last = now;
  }
}
