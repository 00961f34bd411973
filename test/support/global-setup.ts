import { findBrowser } from "./browser-binary";
import { findProgram, findPython, findPythons, preparePeers, prepareWheels } from "./tools";

export default async function setup(project) {
  const python = findPython();
  const peers = preparePeers(python);
  const binary = process.env.UNKNOT_TEST_ELECTRON;
  const hasDisplay = process.platform !== "linux" || process.env.DISPLAY;
  const electron = !binary
    ? { missing: "UNKNOT_TEST_ELECTRON does not name an Electron executable" }
    : hasDisplay
      ? { path: binary }
      : { missing: "there is no display; run under xvfb-run" };
  const programs = Object.fromEntries(
    ["git", "hg", "svn", "bzr"].map((name) => [name, findProgram(name, "--version")]),
  );
  project.provide("tools", {
    ...programs,
    openssl: findProgram("openssl", "version"),
    pythons: findPythons(),
    python,
    peers,
    ...prepareWheels(peers),
    browser: await findBrowser(),
    electron,
  });
}
