// The real uv and Poetry lock a project, and then take what Unknot has made of it.
import fs from "node:fs";
import path from "node:path";
import { parse } from "smol-toml";
import { expect, test } from "vitest";
import { need, run, scratch, unknot } from "../support/context";
import { pins } from "../support/engine";
import { serveIndex } from "../support/index-server";
import { executableIn } from "../support/tools";
import { INDEX, project, setVariables, solve, uvVariables } from "./support";

/** Locks while the index has only old releases, so that a fresh solve would move everything. */
async function lockedBy(context, tool, manifest) {
  const server = await serveIndex(INDEX, { cacheControl: "no-cache" });
  const newer = server.wheels.filter(({ filename }) => !filename.includes("-1-"));
  server.wheels.splice(0, Infinity, ...server.wheels.filter((each) => !newer.includes(each)));
  const cwd = scratch({ "pyproject.toml": manifest(server.url) });
  setVariables({
    POETRY_CACHE_DIR: scratch(),
    POETRY_CONFIG_DIR: scratch(),
    POETRY_KEYRING_ENABLED: "false",
  });
  const program = executableIn(need(context, tool === "uv" ? "peers" : "poetry"), tool);
  const env = uvVariables(context, server.url);
  const exec = async (command) => {
    const { code, stdout, stderr } = await run(program, command.replaceAll('"', "").split(" ").slice(1), { cwd, env });
    expect(code, stdout + stderr).toBe(0);
  };
  await exec(`${tool} lock`);
  server.wheels.push(...newer);
  const file = path.join(cwd, "pyproject.toml");
  return {
    cwd,
    server,
    exec,
    text: () => fs.readFileSync(file, "utf8"),
    edit: (from, to) => fs.writeFileSync(file, fs.readFileSync(file, "utf8").replace(from, to)),
    opened: (more = {}) => solve({ path: cwd, flags: { target: {} }, ...more }),
    fixed: async (isWanted) => {
      const { fixes } = await solve({ path: cwd, flags: { target: {} }, call: { fixBudgetMs: 20_000 } });
      return JSON.parse(
        (await unknot(cwd, "resolve", "--fix", String(fixes.findIndex(isWanted) + 1), "--format", "json")).stdout,
      );
    },
    locked: () =>
      pins({
        status: "resolved",
        packages: parse(fs.readFileSync(path.join(cwd, `${tool}.lock`), "utf8")).package.filter(
          ({ name }) => name !== "app",
        ),
      }),
  };
}

const uvProject = (dependencies) => (url) =>
  project(
    "app",
    dependencies,
    `[dependency-groups]\ndev = ["lint"]  # ours\n[[tool.uv.index]]\nurl = "${url}"\ndefault = true`,
  );

test("uv: the lock is opened and installed, a conflict is fixed by an edit, and uv takes the result", async (context) => {
  const { cwd, exec, edit, text, opened, fixed, locked } = await lockedBy(context, "uv", uvProject(["base==1", "lib"]));
  await exec("uv sync --no-dev");
  const first = await opened({ offline: true });
  expect(pins(first)).toBe("base==1 lib==1 lint==1");
  expect(first.project).toMatchObject({ tool: "uv", stale: [], drift: [{ name: "lint", change: "remove" }] });
  const { plan } = JSON.parse((await unknot(cwd, "install", "--format", "json")).stdout);
  expect([plan.changes.map(({ name, version }) => name + version), plan.unchanged]).toEqual([
    ["lint1"],
    ["base", "lib"],
  ]);
  expect((await unknot(cwd, "resolve", "-r", "pyproject.toml")).stderr).toContain(
    "uv.lock is not used, since only pyproject.toml was named. To open the project with it, give --project .",
  );

  edit('"lib"', '"lib==2"');
  await expect(opened({ offline: true })).rejects.toThrow(
    /asks for lib==2, and the lock has 1\. To see it as it is, give -r /,
  );
  const before = text();
  const previewed = await fixed(({ edits }) => edits[0]?.package === "base");
  expect([pins(previewed), text()]).toEqual(["base==2 lib==2 lint==1", before.replace("base==1", "base==2")]);
  await exec(previewed.project.handover.command);
  expect(locked()).toBe(pins(previewed));
  expect((await opened()).project).toMatchObject({
    stale: [],
    moves: [],
    drift: [{ name: "base", from: "2", to: "1" }, { name: "lib" }],
  });
});

test("uv: a fix by a rule is written into [tool.uv], and uv takes the result", async (context) => {
  const { cwd, exec, edit, opened, fixed, locked } = await lockedBy(context, "uv", uvProject(["old", "lib"]));
  edit('"lib"', '"lib>=2"');
  const previewed = await fixed(({ rules }) => rules.length > 0);
  expect([pins(previewed), previewed.project.handover.unseenRules.length]).toEqual(["lib==2 lint==1 old==1", 1]);
  const { moved, project: status } = JSON.parse((await unknot(cwd, "rules", "--to-uv", "--format", "json")).stdout);
  expect([moved.length, fs.existsSync(path.join(cwd, "unknot.toml"))]).toEqual([1, false]);
  await exec(status.handover.command);
  expect(locked()).toBe(pins(previewed));
  expect((await opened({ offline: true })).project.stale).toEqual([]);

  // Every requirement is still met without the override, and yet the lock is no answer.
  edit(/override-dependencies = \[.*\n\]/s, "");
  expect(await opened()).toMatchObject({
    status: "conflict",
    project: { stale: [expect.stringContaining("override-dependencies")] },
  });
});

test("Poetry: a conflict is fixed in its own syntax, and Poetry takes the result", async (context) => {
  const { exec, edit, text, opened, fixed, locked } = await lockedBy(
    context,
    "poetry",
    (url) => `[tool.poetry]
name = "app"
package-mode = false
[tool.poetry.dependencies]
python = "^3.8"
base = "^1"  # ours
lib = "*"
[tool.poetry.group.dev.dependencies]
lint = "*"
[[tool.poetry.source]]
name = "own"
url = "${url}"
`,
  );
  await exec("poetry install --no-root --quiet");
  expect((await opened({ offline: true })).project).toMatchObject({
    tool: "poetry",
    environment: expect.stringContaining("app-"),
    stale: [],
    drift: [],
  });

  edit('lib = "*"', 'lib = "^2"');
  const before = text();
  const previewed = await fixed(({ edits }) => edits[0]?.package === "base");
  expect([pins(previewed), text()]).toEqual(["base==2 lib==2 lint==1", before.replace('"^1"', '">=1,<2.1"')]);
  expect(previewed.project.handover.command).toBe("poetry lock");
  await exec(previewed.project.handover.command);
  expect(locked()).toBe(pins(previewed));

  // Poetry has no reason of its own to move lint, so it has to be told.
  const upgraded = await opened({ upgrade: { upgrade: ["lint"] } });
  const manifest = text();
  await exec(upgraded.project.handover.command);
  edit(/^.*$/s, manifest);
  await exec("poetry lock");
  expect([locked(), pins(upgraded), (await opened()).project.stale]).toEqual(["base==2 lib==2 lint==2", locked(), []]);
});
