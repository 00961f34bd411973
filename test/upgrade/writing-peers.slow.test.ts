// The real uv and Poetry are given the next step of an upgrade, and have to arrive at its plan.
import { expect, test } from "vitest";
import { resolveProject } from "../../electron/engine/operations";
import { project, setVariables, uvVariables } from "../projects/support";
import { need, run, scratch } from "../support/context";
import { pins } from "../support/engine";
import { executableIn } from "../support/tools";
import { setUp } from "./writing-support";

const NEWER = { python: ">=3.11", requires: ["dep>=2"] };
const INDEX = {
  web: { 1: ["core<2", "old"], 2: ["core>=2", "new"], 3: ["core>=2", "new"] },
  core: { 1: [], 2: [], 3: [] },
  new: { 2: [] },
  old: { 1: [] },
  util: { 1: [], 2: [] },
  // Only from release 2 is there a wheel for Python 3.13, and that release needs 3.11.
  fast: { 1: { tag: "cp38.cp311.cp312-none-any", requires: ["dep<2"] }, 2: NEWER, 3: NEWER },
  dep: { 1: [], 2: [] },
};
const MANIFESTS = {
  uv: (url: string) => project("app", ["web", "util", "fast"], `[[tool.uv.index]]\nurl = "${url}"\ndefault = true`),
  poetry: (url: string) =>
    project(
      "app",
      ["web", "util", "fast"],
      `[tool.poetry]\npackage-mode = false\n[[tool.poetry.source]]\nname = "own"\nurl = "${url}"`,
    ),
};

/** Locks while the index has only the first releases. */
async function withOldReleases(context, tool: "uv" | "poetry", command = `${tool} lock`) {
  const place = await setUp(INDEX, { cacheControl: "no-cache" });
  const { server, folder } = place;
  const all = server.wheels.splice(0, Infinity, ...server.wheels.filter(({ filename }) => filename.includes("-1-")));
  place.put({ "pyproject.toml": MANIFESTS[tool](server.url) });
  setVariables({ POETRY_CACHE_DIR: scratch(), POETRY_CONFIG_DIR: scratch(), POETRY_KEYRING_ENABLED: "false" });
  const program = executableIn(need(context, tool === "uv" ? "peers" : "poetry"), tool);
  async function exec(line: string) {
    const words = [...line.matchAll(/"([^"]*)"|\S+/g)].map(([whole, quoted]) => quoted ?? whole).slice(1);
    const { code, stdout, stderr } = await run(program, words, { cwd: folder, env: uvVariables(context, server.url) });
    expect(code, `${line}\n${stdout}${stderr}`).toBe(0);
  }
  await exec(command);
  server.wheels.splice(0, Infinity, ...all);
  return { ...place, exec };
}

const WAYS = {
  "the project's": ({ folder }) => ({ path: folder }),
  "--lock": ({ at }, lock: string) => ({ lock: at(lock), flags: { "requirement-files": [at("pyproject.toml")] } }),
  "-r": ({ at }, lock: string) => ({ flags: { "requirement-files": [at(lock)] } }),
};
const GOALS = [
  [{ packages: ["web<3"] }, "3.12", "core==2 dep==1 fast==1 new==2 util==1 web==2"],
  [{ packages: ["util"] }, "3.12", "core==1 dep==1 fast==1 old==1 util==2 web==1"],
  [{ toPython: "3.13" }, "3.13", "core==1 dep==2 fast==2 old==1 util==1 web==1"],
];

test.for(["uv", "poetry"].flatMap((tool) => Object.keys(WAYS).map((way) => [tool, way])))(
  "%s arrives at the plan for %s lock",
  async ([tool, way], context) => {
    const place = await withOldReleases(context, tool);
    const lock = `${tool}.lock`;
    const before = { [lock]: place.read(lock), "pyproject.toml": place.read("pyproject.toml") };
    for (const [goals, python, expected] of GOALS) {
      place.put(before);
      const { plan, written, next } = await place.upgrade(goals, WAYS[way](place, lock));
      expect([pins(plan), written, place.read(lock)]).toEqual([expected, [], before[lock]]);
      const oldest = /oldest Python to (\S+)/.exec(next)?.[1] ?? "3.8";
      const manifest = { "pyproject.toml": before["pyproject.toml"].replace("3.8", oldest) };
      place.put(manifest);
      await place.exec(/^ +(.*)/m.exec(next)[1]);
      if (next.includes("Then delete the group")) {
        place.put(manifest);
        await place.exec("poetry lock");
      }
      const flags = { "requirement-files": [place.at(lock)], target: { python, platform: "linux" } };
      expect(pins(await resolveProject(await place.open({ flags }), {})), next).toBe(expected);
    }
  },
);

test.for(["", " --universal", " --annotation-style line"])(
  "a list is written as uv pip compile%s writes it",
  async (flags, context) => {
    const compile = `uv pip compile pyproject.toml -o pins.txt --generate-hashes --no-header --python-version 3.12${flags}`;
    const { upgrade, read, at, exec } = await withOldReleases(context, "uv", compile);
    await upgrade(
      { packages: ["web<3"] },
      { lock: at("pins.txt"), flags: { "requirement-files": [at("pyproject.toml")] } },
    );
    const ours = read();
    expect(ours).toContain("web==2");
    await exec(compile);
    expect(ours).toBe(read());
  },
);
