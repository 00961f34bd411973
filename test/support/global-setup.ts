import path from "node:path";
import { downloadedBinary } from "../../electron/cli/electron-binary";
import { findBrowser } from "./browser-binary";
import { findProgram, findPython, findPythons, preparePeers, preparePoetry, prepareWheels, ROOT } from "./tools";

export default async function setup(project) {
  const python = findPython();
  // pyenv's shim takes longer to start than Python does, and the tests start Python very often.
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const withPython = (folder) =>
    python.path && path.basename(folder) === "shims" ? [path.dirname(python.path), folder] : folder;
  process.env.PATH = folders.flatMap(withPython).join(path.delimiter);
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
