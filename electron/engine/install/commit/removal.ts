// Which files go when packages do.
import { readdirSync, realpathSync } from "node:fs";
import path from "node:path";
import { getOrCreate } from "../../../../shared/collections";
import { type Environment, fileOwners, type InstalledPackage } from "../../environments";
import { attempt, entryAt, isInside, listTree, pathKey, pauseIfDue } from "../../system";
import { isReserved } from "../wheels/layout";
import { filesOf } from "./unrecorded";

/** Gathers files to take away. Whatever names them, nothing outside the environment and no part of Python gets in. */
export class Removal {
  /** Each with its project, if it is known. */
  readonly files = new Map<string, string | undefined>();
  private readonly roots: string[];
  private readonly realRoots: string[];
  private readonly insideFolders = new Map<string, boolean>();
  private readonly listings = new Map<string, string[]>();
  private readonly emptyFolders: string[] = [];

  constructor(private readonly environment: Environment) {
    this.roots = Object.values(environment.folders);
    this.realRoots = this.roots.flatMap((root) => attempt(() => realpathSync.native(root)) ?? []);
  }

  /** Adds their files and .dist-info folders, less the files that another package of `own` also lists. */
  async addPackages(leaving: readonly InstalledPackage[], own: readonly InstalledPackage[]): Promise<void> {
    const claimed = fileOwners(leaving.length ? own.filter((each) => !leaving.includes(each)) : []);
    for (const installed of leaving) {
      this.addInfo(installed);
      for (const file of filesOf(installed, this.environment, own))
        if (!claimed.has(pathKey(file))) this.addFile(file, installed.name);
      await pauseIfDue();
    }
  }

  addInfo({ infoPath, name }: InstalledPackage): void {
    const { files, folders } = listTree(infoPath);
    for (const file of files) this.files.set(file, name);
    this.emptyFolders.push(...folders);
  }

  /** With any bytecode that Python has made of it. */
  addFile(file: string, project?: string): void {
    const add = (each: string): unknown => this.files.set(each, this.files.get(each) ?? project);
    if (!this.isInEnvironment(path.dirname(file)) || isReserved(file, this.environment)) return;
    if (entryAt(file)?.isDirectory() === false) add(file);
    const cache = path.join(path.dirname(file), "__pycache__");
    if (!file.endsWith(".py") || !this.isInEnvironment(cache)) return;
    const stem = path.basename(file, ".py");
    for (const name of getOrCreate(this.listings, cache, () => attempt(() => readdirSync(cache)) ?? []))
      if (sourceStem(name) === stem) add(path.join(cache, name));
  }

  /** The folders that this may leave empty, short of the environment's own. */
  folders(): Set<string> {
    const { purelib, platlib, scripts, data } = this.environment.folders;
    const fixed = [purelib, platlib, scripts, data, path.join(data, "include"), path.join(data, "Include")];
    const folders = new Set(this.emptyFolders);
    const mayGo = (folder: string): boolean =>
      !folders.has(folder) && !fixed.includes(folder) && this.roots.some((root) => isInside(root, folder));
    for (const file of [...this.files.keys(), ...this.emptyFolders])
      for (let folder = path.dirname(file); mayGo(folder); folder = path.dirname(folder)) folders.add(folder);
    return folders;
  }

  /** Whether a folder is inside the environment, both as written, which the journal needs, and with links resolved. */
  isInEnvironment(folder: string): boolean {
    return getOrCreate(this.insideFolders, folder, () => {
      const real = attempt(() => realpathSync.native(folder));
      const isIn = (roots: string[], each: string): boolean =>
        roots.some((root) => path.relative(root, each) === "" || isInside(root, each));
      return real !== undefined && isIn(this.roots, folder) && isIn(this.realRoots, real);
    });
  }
}

/** "a" for a.cpython-312.pyc, a.cpython-312.opt-1.pyc and pytest's a.cpython-312-pytest-8.3.4.pyc. */
export function sourceStem(bytecodeName: string): string | undefined {
  return /^(.+?)\.[a-z]+-?\d[\w.-]*\.pyc$/.exec(bytecodeName)?.[1];
}
