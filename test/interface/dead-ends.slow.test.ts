import { once } from "node:events";
import path from "node:path";
import { expect, test } from "vitest";
import { need, run, scratch, unknot } from "../support/context";
import { makeEnvironment } from "../support/environments";
import { listen, serveIndex } from "../support/index-server";
import { setUp } from "../support/installs";
import { executableIn } from "../support/tools";
import { button, field, node, open, region, TARGET, violations } from "./page";

test("an index that is down leaves the requirements and the indexes on screen", async (context) => {
  const { server, origin } = await listen(() => {});
  await once(server.close(), "close");
  const page = await open(
    context,
    scratch({ "in.txt": `-i ${origin}/simple/\nflask>=3\nrich\n` }),
    "in.txt",
    ...TARGET,
  );
  await page.getByRole("heading", { name: "The index could not be used" }).waitFor({ timeout: 30_000 });
  await expect.poll(() => region(page, "Requirements").innerText()).toMatch(/flask\s*>=3\s+rich/);
  expect(await region(page, "Indexes").innerText()).toContain(new URL(origin).host);
  expect(await violations(page)).toEqual([]);
});

test("a target that the project or its lock forbids offers the Python that it wants", async (context) => {
  const { url } = await serveIndex({ lib: { 1: [] } });
  const cwd = scratch({
    "app/pyproject.toml":
      '[project]\nname = "app"\nversion = "1"\nrequires-python = ">=3.13.2"\ndependencies = ["lib"]\n',
    "pylock.toml": 'lock-version = "1.0"\ncreated-by = "x"\nrequires-python = "==3.10.*"\npackages = []\n',
  });
  for (const [name, python] of [
    ["app", "3.13.2"],
    ["pylock.toml", "3.10"],
  ]) {
    const page = await open(context, cwd, name, "-i", url, ...TARGET);
    await button(page, `Use Python ${python}`).click();
    await button(page, `Python ${python} · Linux x86_64`).waitFor();
    await page.getByText("✓ Resolved").waitFor();
    await button(page, /^Use Python/).waitFor({ state: "hidden" });
  }
});

test("a bundle is for the target on show, lists its packages, and gives the command that installs it", async (context) => {
  const { url } = await serveIndex({
    app: { 1: ["lib", "colour; os_name == 'nt'"] },
    lib: { 2: [] },
    colour: { 1: [] },
  });
  const cwd = scratch({ "in.txt": `-i ${url}\napp\n` });
  const page = await open(context, cwd, "in.txt", ...TARGET);
  await page.getByText("✓ Resolved").waitFor();
  await page.keyboard.press("ControlOrMeta+b");
  await page.getByText("With none listed, the bundle is for Python 3.12 on Linux x86_64.").waitFor();
  expect(await field(page, "Platform").count()).toBe(0);
  await button(page, "Add target").click();
  expect(await field(page, "Platform").inputValue()).toBe("windows");
  await page.getByText("✓ 3 packages").waitFor();
  await field(page, "Platform").selectOption("linux");
  await page.getByText("✓ 2 packages").waitFor();
  await page.getByLabel("Output").fill("my wheels");
  await button(page, "Review bundle…").click();
  await page.getByText("Wheelhouse for Python 3.12 on Linux x86_64").waitFor();
  expect(await page.getByRole("list", { name: "Packages" }).innerText()).toMatch(/^app 1\s+lib 2\s*$/);
  await button(page, "Make the bundle").click();
  await button(page, "Copy its path").waitFor();
  expect(await violations(page)).toEqual([]);

  const command = await page.locator(".command code").innerText();
  const [program, ...words] = command.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ""));
  const pip = executableIn(need(context, "peers"), program);
  expect((await run(pip, [...words, "--target", "site"], { cwd })).stdout).toContain(
    "Successfully installed app-1 lib-2",
  );
});

test("what would leave with an installed package is what Uninstall offers to remove", async (context) => {
  const { cwd, venv, install } = await setUp(context, {
    app: { 1: ["mine", "helper"] },
    mine: { 1: [] },
    helper: { 1: [] },
  });
  await install("app", "mine");
  const page = await open(context, cwd, venv, "--no-index");
  await expect.poll(() => page.getByRole("listbox", { name: "Asked for" }).innerText()).toMatch(/^app\s+1\s+mine\s+1$/);
  await node(page, "app").click();
  await expect
    .poll(() => region(page, "If it were removed").innerText())
    .toMatch(/1 other would leave with it.*\s+helper$/);
  const { plan } = JSON.parse(
    (await unknot(cwd, "uninstall", "app", "--venv", venv, "--dry-run", "--format", "json")).stdout,
  );
  expect(plan.orphans).toEqual(["helper"]);
});

test("an environment's ruler draws a continuous range as one bar", async (context) => {
  const venv = path.join(scratch(), "v");
  const needing = {
    "wide 1": { requires: ["lib>=1"] },
    "old 1": { requires: ["lib==1.5"] },
    "new 1": { requires: ["lib>=3"] },
  };
  await makeEnvironment(context, venv, { ...needing, "lib 2": {} });
  const page = await open(context, path.dirname(venv), venv, "--no-index");
  await node(page, "lib").click();
  const bars = (party: string) => page.locator(".ruler-row", { hasText: party }).locator("i");
  await bars("wide 1").first().waitFor();
  expect(await bars("wide 1").evaluateAll((all) => all.map((bar) => [bar.className, bar.style.width]))).toEqual([
    ["", "100%"],
  ]);
  expect(await bars("new 1").evaluateAll((all) => all.map((bar) => bar.className))).toEqual(["hollow"]);
});

test("an install review counts its warnings and faults where they can be seen", async (context) => {
  const names = Array.from({ length: 12 }, (_, i) => `pkg${i}`);
  const index = Object.fromEntries(names.map((name) => [name, { 1: { yanked: true, requires: ["lib<2"] } }]));
  const { url } = await serveIndex({ ...index, lib: { 2: [] } });
  const cwd = scratch({
    "in.txt": `-i ${url}\n${names.map((name) => `${name}==1\n`).join("")}`,
    "relax.txt": "lib<3\n",
  });
  const page = await open(context, cwd, "in.txt", "--relax", "relax.txt");
  await page.setViewportSize({ width: 1280, height: 720 });
  await button(page, "Review install…").click();
  await page.getByLabel("Python to create it with").fill(need(context, "python"));
  await button(page, "Show the plan").click();
  const counts = page.getByText("12 faults that pip check will report and 12 warnings");
  await counts.waitFor();
  expect((await counts.boundingBox()).y).toBeLessThan(360);
  await page.getByRole("dialog").getByRole("heading", { name: "Warnings (12)" }).waitFor();
});
