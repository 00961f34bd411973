// The main job, as both the browser and the desktop test walk it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import type { Page } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { need, pip, run, scratch } from "../support/context";
import { listen } from "../support/index-server";
import { executableIn } from "../support/tools";
import { button, details, field, node, tags } from "./page";

async function startPypiserver(context) {
  const { server, origin } = await listen(() => {});
  await once(server.close(), "close");
  const words = [
    "-m",
    "pypiserver",
    "run",
    "-i",
    "127.0.0.1",
    "-p",
    new URL(origin).port,
    "--disable-fallback",
    need(context, "wheels"),
  ];
  const child = spawn(executableIn(need(context, "peers")), words, { stdio: "ignore" });
  onTestFinished(() => child.kill());
  await expect.poll(async () => (await fetch(`${origin}/simple/`)).status).toBe(200);
  return `${origin}/simple/`;
}

/** flake8 6.0.0 caps pyflakes below 3.1. MarkupSafe is compiled. */
export async function conflictingProject(context) {
  const index = await startPypiserver(context);
  return scratch({ "requirements.txt": `--index-url ${index}\nflake8==6.0.0\npyflakes==3.1.0\nJinja2\n` });
}

export async function walkTheMainJob(context, page: Page, folder: string) {
  await page.getByRole("heading", { name: "No pyflakes suits both flake8 and your requirement" }).waitFor();
  await expect.poll(() => tags(page, "conflict")).toEqual([">=3.0.0,<3.1.0", "you ask ==3.1.0"]);
  expect(await button(page, "Review install…").isDisabled()).toBe(true);

  await node(page, "markupsafe").click();
  await expect.poll(() => details(page)).toMatch(/You ask for Jinja2.*line 4\s+jinja2 3\.1\.6 needs markupsafe>=2\.0/s);

  await button(page, "Add rule").click();
  await field(page, "Requirement").fill("pyflakes<3.2");
  await field(page, "Declared by").fill("flake8");
  await button(page, "Apply rule").click();
  await page.getByText("✓ Resolved").waitFor();
  await expect.poll(() => tags(page, "overruled")).toEqual([">=3.0.0,<3.1.0"]);
  await page.getByText(/flake8 uses \d+ names, and all are there/).waitFor();
  await button(page, "Save").click();
  await page.getByText("Unsaved changes").waitFor({ state: "hidden" });
  await page.getByText("Rules are saved in the project file").waitFor();
  expect(fs.readFileSync(path.join(folder, "unknot.toml"), "utf8")).toContain('requirement = "pyflakes<3.2"');

  const venv = path.join(folder, ".venv");
  await button(page, "Review install…").click();
  await page.getByLabel("Python to create it with").fill(need(context, "python"));
  await button(page, "Show the plan").click();
  await page
    .getByText("flake8 6.0.0 needs pyflakes<3.1.0,>=3.0.0, and will have 3.1.0 (overruled by a rule: relax")
    .waitFor();
  expect(await page.locator("tbody tr").count()).toBe(6);
  expect(fs.existsSync(venv)).toBe(false);
  await button(page, "Install").click();
  await page.getByText("✓ Installed 6 packages").waitFor();
  await button(page, "Done").click();

  await expectWorkingEnvironment(context, venv);
}

async function expectWorkingEnvironment(context, venv: string) {
  const render = "import jinja2, markupsafe._speedups; print(jinja2.Template('{{ x|e }}').render(x='<'))";
  expect((await run(executableIn(venv), ["-c", render])).stdout).toBe("&lt;\n");
  expect((await run(executableIn(venv, "flake8"), ["-"], { input: "import os\n" })).stdout).toContain(
    "F401 'os' imported but unused",
  );

  const ownPip = (...words: string[]) => run(executableIn(venv, "pip"), words);
  const listed = (await ownPip("list", "--format=freeze", "--exclude", "pip")).stdout.toLowerCase();
  expect(listed).toBe(
    "flake8==6.0.0\njinja2==3.1.6\nmarkupsafe==3.0.3\nmccabe==0.7.0\npycodestyle==2.10.0\npyflakes==3.1.0\n",
  );
  expect((await pip(context, venv, "check")).stdout).toBe(
    "flake8 6.0.0 has requirement pyflakes<3.1.0,>=3.0.0, but you have pyflakes 3.1.0.\n",
  );

  expect((await ownPip("uninstall", "--yes", "flake8")).code).toBe(0);
  expect(fs.readdirSync(venv, { recursive: true }).filter((name) => name.includes("flake8"))).toEqual([]);
  expect((await pip(context, venv, "check")).code).toBe(0);
}
