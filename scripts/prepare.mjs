// Builds Unknot while npm installs or packs it. With --global, or from a fresh clone's path, npm leaves out the
// tools that the build needs, so they are installed first.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

/** @param {string[]} words */
function npm(...words) {
  const here = ["--global=false", "--location=project", "--prefix", process.cwd()];
  const { status } = spawnSync(process.execPath, [process.env.npm_execpath, ...words, ...here], {
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
}

if (!existsSync("node_modules/tsx")) npm("ci", "--include=dev", "--ignore-scripts", "--loglevel=error");
npm("run", "--silent", "build");
