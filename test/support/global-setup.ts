import { findBrowser } from "./browser-binary";
import { findPython, preparePeers, prepareWheels } from "./tools";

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
  project.provide("tools", { python, peers, wheels: prepareWheels(peers), browser: await findBrowser(), electron });
}
