import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { need, scratch, unknotWith, write } from "../support/context";
import { gitRepository } from "../support/projects";
import { wheelFolder } from "../support/wheels";

const LOCAL = ["--no-index", "-f", "wheels"];

/** A stranger's folder with these programs in it. Each leaves a mark if it is run. */
function stranger(context, ...programs: string[]) {
  if (process.platform === "win32") context.skip("the planted programs are shell scripts");
  const cwd = scratch(wheelFolder({ app: { 1: [] } }));
  for (const name of programs) {
    write(cwd, { [name]: `#!/bin/sh\necho "$0" >> '${cwd}/ran'\nexec '${need(context, "python")}' "$@"\n` });
    fs.chmodSync(path.join(cwd, name), 0o755);
  }
  const ran = () => (fs.existsSync(path.join(cwd, "ran")) ? fs.readFileSync(path.join(cwd, "ran"), "utf8") : "");
  const tools = scratch();
  fs.symlinkSync(need(context, "python"), path.join(tools, "python3"));
  return { cwd, tools, ran };
}

test.for([
  ["a folder", "python3/bin/python3"],
  ["a file", "python3"],
])("%s named python3 in the working folder is not taken for the command", async ([, planted], context) => {
  const { cwd, tools, ran } = stranger(context, planted);
  for (const PATH of [tools, `.:${tools}`, `:${tools}`, `python3/bin:${tools}`])
    for (const words of [["resolve"], ["resolve", "--python", "python3"], ["install", "--venv", "v", "--dry-run"]])
      expect((await unknotWith({ PATH }, cwd, ...words, "app", ...LOCAL)).code).toBe(0);
  expect(ran()).toBe("");
});

test("a Python that is only in the working folder is run when it is named as a path, and not before", async (context) => {
  const { cwd, tools, ran } = stranger(context, "python3.7/bin/python3");
  const resolve = (python) => unknotWith({ PATH: tools }, cwd, "resolve", "app", "--python", python, ...LOCAL);
  expect((await resolve("python3.7")).stderr).toBe(
    "error: python3.7: no such command on PATH; for the one in this folder, write ./python3.7\n",
  );
  expect(ran()).toBe("");
  expect((await resolve("./python3.7")).code).toBe(0);
  expect(ran()).toContain("python3.7/bin/python3");
});

test("a folder that is named like the command does not configure pip", async (context) => {
  const { cwd, tools } = stranger(context);
  write(cwd, { "python3/pip.conf": "not a setting" });
  const env = { PATH: tools, PIP_CONFIG_FILE: undefined, HOME: scratch(), XDG_CONFIG_HOME: undefined };
  expect((await unknotWith(env, cwd, "resolve", "app", "--python", "python3", ...LOCAL)).code).toBe(0);
});

test("neither git nor what a shim starts comes from the working folder", async (context) => {
  const { cwd, ran } = stranger(context, "git", "real-python");
  const shims = scratch({ python3: '#!/bin/sh\nexec real-python "$@"\n' });
  fs.chmodSync(path.join(shims, "python3"), 0o755);
  fs.symlinkSync(need(context, "python"), path.join(shims, "real-python"));
  const repository = gitRepository(context, { "pyproject.toml": '[project]\nname = "lib"\nversion = "1"\n' });
  const env = { PATH: `.:${shims}:${process.env.PATH}` };
  expect((await unknotWith(env, cwd, "resolve", repository.url, ...LOCAL)).code).toBe(0);
  expect(ran()).toBe("");
});
