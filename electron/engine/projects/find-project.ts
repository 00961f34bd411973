import path from "node:path";
import { unique } from "../../../shared/collections";
import type { Tool } from "../../../shared/model";
import { namesIn, readTextFile } from "../system";
import { PROJECT_FILENAME } from "./model/project-schema";
import { locksAmong } from "./readers/formats";

/** What shows that a file says what a project needs, where it may hold nothing but other tools' settings. */
const DECLARES = new Map([
  [
    "pyproject.toml",
    /^\s*(?:dependencies\s*=|dynamic\s*=[^\]]*["']dependencies|\[(?:dependency-groups|project\.optional|tool\.poetry\.(?:dep|group|dev)|tool\.uv\.workspace))/m,
  ],
  ["Pipfile", /\[/],
  ["setup.cfg", /^install[_-]requires/m],
]);

/** The best first: Unknot's own projects, a manifest that has a lock, other manifests, lists, and locks. */
export async function findInputFiles(folder: string): Promise<string[]> {
  const names = await namesIn(folder);
  const locks = locksAmong(names);
  const declaring: string[] = [];
  for (const [name, pattern] of DECLARES) {
    const file = names.includes(name)
      ? await readTextFile(path.join(folder, name)).catch(() => ({ text: undefined }))
      : undefined;
    // One that cannot be read is opened, so that its fault is told.
    if (file && (file.text === undefined || pattern.test(file.text))) declaring.push(name);
  }
  const lists = names.filter((name) => /requirements.*\.(?:txt|in)$/i.test(name)).sort((a, b) => a.length - b.length);
  const ranked = [
    ...names.filter((name) => name === PROJECT_FILENAME),
    ...names.filter((name) => name.endsWith(PROJECT_FILENAME)),
    ...locks.flatMap(({ manifest, tool }) =>
      tool && DECLARES.has(manifest) && names.includes(manifest) ? manifest : [],
    ),
    ...declaring,
    ...lists,
    ...names.filter((name) => /^environment.*\.ya?ml$/.test(name)),
    ...locks.filter(({ tool }) => !tool).map(({ name }) => name),
    ...names.filter((name) => name === "pyproject.toml"),
    ...locks.map(({ name }) => name),
  ];
  return unique(ranked).map((name) => path.join(folder, name));
}

/** The locks of a manifest, that of its own tool first. `root` is its workspace's folder, or else its own. */
export async function locksOf(manifest: string, root: string, tool?: Tool): Promise<string[]> {
  // Only pylock.toml itself is the project's. One with a longer name is for something else.
  const locks = locksAmong(await namesIn(root)).filter(
    (each) => each.manifest === path.basename(manifest) && (each.tool || each.name === "pylock.toml"),
  );
  return locks
    .sort((a, b) => Number(tool && b.tool === tool) - Number(tool && a.tool === tool) || 0)
    .map(({ name }) => path.join(root, name));
}
