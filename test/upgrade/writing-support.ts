import fs from "node:fs";
import path from "node:path";
import { onTestFinished } from "vitest";
import {
  draftWithUpgrade,
  Engine,
  openDraft,
  openProject,
  openSource,
  planUpgrade,
  resolveProject,
  writeUpgrade,
} from "../../electron/engine/operations";
import { scratch, write } from "../support/context";
import { type ServerOptions, serveIndex } from "../support/index-server";
import { type IndexSpec, makeWheel, sha256 } from "../support/wheels";

/** One more file of a release, for the `files` of an index. */
export function wheelFor(name: string, version: string, tag: string, requires: string[] = []) {
  return { name, ...makeWheel(name, version, { tag, requires }) };
}

/** A folder and an index to upgrade from. */
export async function setUp(index: IndexSpec, options: ServerOptions = {}) {
  const server = await serveIndex(index, options);
  const folder = scratch();
  const engine = new Engine({ cacheDir: scratch(), backoffMs: 1 });
  onTestFinished(() => engine.close());
  const at = (name: string) => path.join(folder, name);
  const common = { index: { url: server.url }, target: { python: "3.12", platform: "linux" } };
  const open = ({ flags = {}, ...launch }) => openProject(engine, { ...launch, flags: { ...common, ...flags } });
  async function upgrade(goals: object, launch: object = { flags: { "requirement-files": [at("pins.txt")] } }) {
    const project = await open(launch);
    const planned = await planUpgrade(project, goals, {});
    return { plan: planned.upgrade, ...(await writeUpgrade(project, planned, {})) };
  }
  /** Plans and applies as the window does, and solves the draft that comes of it. */
  async function apply(goals: object, name: string, edit = {}) {
    const source = { kind: "file", path: at(name) };
    const launch = { flags: common, trust: true };
    const opened = (draft: object) => openDraft(engine, launch, { source, draft }, () => []);
    const before = { ...(await openSource(source, launch)).opened.draft, ...edit };
    const project = await opened(before);
    const planned = await planUpgrade(project, goals, {});
    const draft = await draftWithUpgrade(project, planned, before, {});
    return { plan: planned.upgrade, draft, solved: draft && (await resolveProject(await opened(draft), {})) };
  }
  return {
    server,
    folder,
    at,
    open,
    upgrade,
    apply,
    put: (files: Record<string, string | Uint8Array>) => write(folder, files),
    read: (name = "pins.txt") => fs.readFileSync(at(name), "utf8"),
    /** Of every file whose name starts so, in order. */
    hashes: (start: string) =>
      server.wheels
        .flatMap(({ filename, bytes }) => (filename.startsWith(`${start}-`) ? `--hash=sha256:${sha256(bytes)}` : []))
        .sort(),
  };
}
