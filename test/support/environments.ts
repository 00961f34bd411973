import fs from "node:fs";
import path from "node:path";
import { need, run } from "./context";
import { executableIn } from "./tools";
import { metadataOf, type ReleaseSpec } from "./wheels";

/** A wrong version, a missing package, an extra, a cycle below a package, and a cycle that nothing leads into. */
export const BROKEN = {
  "App 1.0": { requires: ["Lib-One<2,>=1", "gone>=3", "ping", "web"] },
  "Lib-One 2.0": { requires: ["leaf", "old; python_version < '3'"] },
  "leaf 0.1": {},
  "web 1": { extras: ["fast"], requires: ["leaf>0", "speed; extra == 'fast'"] },
  "ping 1": { requires: ["pong"] },
  "pong 1": { requires: ["ping"] },
  "alone 1": {},
};

/** A real virtual environment with these releases recorded as installed, by "name version". */
export async function makeEnvironment(context, venv: string, releases: Record<string, ReleaseSpec>) {
  await run(need(context, "python"), ["-m", "venv", "--without-pip", venv]);
  const python = executableIn(venv);
  const site = (await run(python, ["-c", "import sysconfig; print(sysconfig.get_path('purelib'))"])).stdout.trim();
  const add = (release: string, spec: ReleaseSpec = {}) => {
    const [name, version] = release.split(" ");
    const info = path.join(site, `${name.replaceAll("-", "_")}-${version}.dist-info`);
    fs.mkdirSync(info);
    fs.writeFileSync(path.join(info, "METADATA"), metadataOf(name, version, spec));
  };
  for (const [release, spec] of Object.entries(releases)) add(release, spec);
  return { python, site, add };
}
