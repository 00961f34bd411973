// After a crash, the user's next step may well be pip. What it has installed by then must survive the rollback.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { attempt, entryAt, pathKey } from "../system";
import type { LaterWork, Step } from "../transaction";
import { toInstalled } from "./installed";
import { recordOf } from "./record";

export function infoFoldersIn(site: string): string[] {
  return (attempt(() => readdirSync(site)) ?? []).filter((name) => name.endsWith(".dist-info"));
}

export function findLaterWork(steps: readonly Step[], root: string, folder: string): LaterWork {
  const work: LaterWork = { projects: new Set(), files: new Set() };
  const read = (...parts: string[]): string | undefined => attempt(() => readFileSync(path.join(...parts), "utf8"));
  const keptAt = new Map(steps.flatMap((step) => (step.kind === "take" ? [[step.path, step.kept]] : [])));
  const placed = new Set(
    steps.flatMap((step) => (step.kind === "put" && !entryAt(path.join(folder, step.staged)) ? step.path : [])),
  );
  for (const step of steps) {
    if (step.kind !== "site") continue;
    const site = path.join(root, step.path);
    for (const name of infoFoldersIn(site)) {
      const info = step.path ? `${step.path}/${name}` : name;
      const kept = keptAt.get(`${info}/RECORD`);
      const before = kept && read(folder, kept);
      if (step.infos.includes(name) && before === undefined) continue;
      const record = read(site, name, "RECORD");
      const isOurs = placed.has(info) || placed.has(`${info}/RECORD`);
      if (record === undefined || record === before || isOurs) continue;
      const installed = toInstalled(read(site, name, "METADATA") ?? "", path.join(site, name), site);
      work.projects.add(installed.name);
      for (const { file } of recordOf(installed) ?? []) work.files.add(pathKey(file));
    }
  }
  return work;
}
