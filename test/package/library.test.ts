import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { expect, test } from "vitest";
import { run, scratch, unknot } from "../support/context";
import { serveIndex } from "../support/index-server";
import { listedIn, setUp } from "../support/installs";
import { ROOT } from "../support/tools";

const require = createRequire(import.meta.url);
const library = () => require(path.join(ROOT, "dist", "library.js"));
const INDEX = { app: { 1: ["lib<2"] }, lib: { 1: ["base"], 2: ["base"] }, base: { 1: [] } };

/** A folder in which `unknot` is this checkout's build, with the examples in it. */
function consumer(cwd: string) {
  fs.cpSync(path.join(ROOT, "examples"), cwd, { recursive: true });
  fs.mkdirSync(path.join(cwd, "node_modules", "unknot"), { recursive: true });
  for (const name of ["package.json", "dist"])
    fs.cpSync(path.join(ROOT, name), path.join(cwd, "node_modules", "unknot", name), { recursive: true });
  const env = { ...process.env, UNKNOT_CACHE_DIR: path.join(cwd, ".cache") };
  return async (name: string, ...words: string[]) => {
    const { code, stdout, stderr } = await run(
      process.execPath,
      [require.resolve("tsx/cli"), `${name}.mts`, ...words],
      { cwd, env },
    );
    expect([code, stderr]).toEqual([0, ""]);
    return stdout;
  };
}

test("every example runs, and passes the type checker with no other package's types but Node's", async (context) => {
  const { cwd, venv, site, server } = await setUp(context, INDEX);
  const example = consumer(cwd);
  fs.writeFileSync(path.join(cwd, "app.txt"), `-i ${server.url}\napp`);
  fs.writeFileSync(path.join(cwd, "clash.txt"), `-i ${server.url}\napp\nlib==2`);
  const outputs = {
    why: await example("why", "app.txt", "Base"),
    "fix-and-install": await example("fix-and-install", "clash.txt", venv),
    tree: await example("tree", venv),
    wheelhouse: await example("wheelhouse", "app.txt", "out"),
  };
  expect(outputs).toEqual({
    why: "app → lib<2 → base\n",
    "fix-and-install": "relax app → lib<2.1\nadd app 1\nadd base 1\nadd lib 2\n",
    tree: "app 1\n  lib 2\n    base 1\n",
    wheelhouse: "ready: app, base, lib\n",
  });
  const examples = fs.readdirSync(path.join(ROOT, "examples"));
  expect(
    Object.keys(outputs)
      .map((name) => `${name}.mts`)
      .sort(),
  ).toEqual(examples.sort());
  expect(listedIn(site)).toBe("app-1 base-1 lib-2");
  expect(
    fs.readdirSync(path.join(cwd, "out"), { recursive: true }).filter((name) => name.endsWith(".whl")),
  ).toHaveLength(3);

  const flags = [
    "--noEmit",
    "--strict",
    "--module",
    "nodenext",
    "--typeRoots",
    path.join(ROOT, "node_modules", "@types"),
    "--types",
    "node",
  ];
  const checked = await run(
    process.execPath,
    [path.join(ROOT, "node_modules", "typescript", "bin", "tsc"), ...flags, ...examples],
    { cwd },
  );
  expect([checked.code, checked.stdout]).toEqual([0, ""]);
});

test("a resolution is the command line's JSON", async () => {
  const server = await serveIndex(INDEX);
  const cwd = scratch({
    "unknot.toml": `requirements = ["app", "lib==2"]\nindex.url = "${server.url}"\ntarget = { python = "3.12", platform = "linux" }`,
  });
  const { stdout } = await unknot(scratch(), "resolve", "--project", cwd, "--format", "json");
  expect(JSON.parse(JSON.stringify(await library().resolve({ project: cwd, cacheDir: scratch() })))).toEqual(
    JSON.parse(stdout),
  );
});

test("bad options, a cancellation and a stale plan are errors that a caller can tell apart", async (context) => {
  const { resolve, plan, install, UnknotError } = library();
  const { venv, server, listed } = await setUp(context, INDEX);
  const options = { indexUrl: server.url, cacheDir: scratch() };
  await expect(resolve({ requirement: ["a"], pre: "yes" })).rejects.toThrow(
    /options.pre: .*\noptions: Unrecognized key: "requirement"/,
  );
  await expect(resolve({ ...options, requirements: ["a b"] })).rejects.toThrow(UnknotError);
  await expect(resolve({ ...options, requirements: ["app"], signal: AbortSignal.abort() })).rejects.toMatchObject({
    name: "AbortError",
  });

  const planned = (...requirements: string[]) => plan({ ...options, venv, requirements });
  const [first, second] = [await planned("base"), await planned("app")];
  await expect(install(await planned("app", "lib==2"))).rejects.toThrow("with no conflict");
  expect(listed()).toBe("");
  await install(first);
  await expect(install(second)).rejects.toThrow("has changed since the plan was made");
  expect(listed()).toBe("base-1");
});
