// Builds Unknot while npm installs or packs it. With --global, or from a fresh clone's path, npm leaves out the
// tools that the build needs, so they are installed first.
import { spawnSync } from "node:child_process";
import { existsSync, realpathSync } from "node:fs";
import path from "node:path";

/** @param {string[]} words */
function npm(...words) {
  const here = ["--global=false", "--location=project", "--prefix", process.cwd()];
  const { status } = spawnSync(process.execPath, [process.env.npm_execpath, ...words, ...here], {
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
}

/** With --global and a git URL, npm links the package to its temporary clone, unpacks into that, and deletes it. */
function isLinkedToClone() {
  const { _PACOTE_NO_PREPARE_: isGitInstall, npm_config_global_prefix: prefix = "" } = process.env;
  const installed = path.join(prefix, process.platform === "win32" ? "" : "lib", "node_modules", "unknot");
  return isGitInstall && existsSync(installed) && realpathSync(installed) === realpathSync(".");
}

if (isLinkedToClone()) {
  console.error("To install Unknot from a git URL with --global, add --install-links.");
  process.exit(1);
}
if (!existsSync("node_modules/tsx")) npm("ci", "--include=dev", "--ignore-scripts", "--loglevel=error");
npm("run", "--silent", "build");
