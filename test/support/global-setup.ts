import fs from "node:fs";
import path from "node:path";
import { downloadedBinary } from "../../electron/cli/electron-binary";
import { findBrowser } from "./browser-binary";
import { findProgram, findPython, findPythons, preparePeers, preparePoetry, prepareWheels, ROOT } from "./tools";

/**
 * pyenv's shim takes longer to start than Python does, and the tests start Python very often.
 * A script stands in, since bzr would take a real Python on PATH for its own.
 */
function bypassShim(python: string) {
  const own = path.join(ROOT, "node_modules", ".cache", "python-on-path");
  fs.mkdirSync(own, { recursive: true });
  fs.writeFileSync(path.join(own, "python3"), `#!/bin/sh\nexec '${python}' "$@"\n`, { mode: 0o755 });
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  process.env.PATH = folders
    .flatMap((each) => (path.basename(each) === "shims" ? [own, each] : each))
    .join(path.delimiter);
}

export default async function setup(project) {
  const python = findPython();
  if (python.path && process.platform !== "win32") bypassShim(python.path);
  const peers = preparePeers(python);
  const binary =
    process.env.UNKNOT_TEST_ELECTRON || (await downloadedBinary(path.join(ROOT, "node_modules", "electron")));
  const hasDisplay = process.platform !== "linux" || process.env.DISPLAY || process.env.WAYLAND_DISPLAY;
  const electron = !binary
    ? { missing: "Electron has not been downloaded; `npm start` does that, and UNKNOT_TEST_ELECTRON names another" }
    : hasDisplay
      ? { path: binary }
      : { missing: "there is no display; run under xvfb-run" };
  const programs = Object.fromEntries(
    ["git", "hg", "svn", "svnadmin", "bzr"].map((name) => [name, findProgram(name, "--version")]),
  );
  project.provide("tools", {
    ...programs,
    openssl: findProgram("openssl", "version"),
    checkout: findProgram("git", "-C", ROOT, "ls-files", "--error-unmatch", "package.json"),
    submodules: findProgram("git", "-C", ROOT, "submodule", "--quiet", "status"),
    dirname: findProgram("dirname", "."),
    readlink: findProgram("readlink", "-f", "."),
    pythons: findPythons(),
    python,
    peers,
    poetry: preparePoetry(python),
    ...prepareWheels(peers),
    browser: await findBrowser(),
    electron,
  });
}
