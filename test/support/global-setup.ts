import path from "node:path";
import { downloadedBinary } from "../../electron/cli/electron-binary";
import { findBrowser } from "./browser-binary";
import { findProgram, findPython, findPythons, preparePeers, prepareWheels, ROOT } from "./tools";

export default async function setup(project) {
  const python = findPython();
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
    ...prepareWheels(peers),
    browser: await findBrowser(),
    electron,
  });
}
