import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../support/context";
import { serveIndex } from "../support/index-server";
import { flitProject, python, sdist, serveWithBackends, tracer, under } from "../support/projects";
import { startUnknot } from "../support/serve";
import { button, details, downloaded, node, open, region, TARGET, violations, visit } from "./page";

const resolved = (page) => page.getByText("✓ Resolved").waitFor();

test("the window asks before it builds, remembers the answer, and shows a failed build's log", async (context) => {
  const { trace, hooks } = tracer();
  const files = [sdist("app", "1", flitProject("app", "1", { dynamic: true, trace }))];
  const { url } = await serveWithBackends(context, {}, { files });
  const broken = flitProject("broken", "1", { dynamic: true, prelude: 'print("<b>no compiler</b>"); sys.exit(1)' });
  const cwd = scratch({ "requirements.txt": "app\n", ...under("broken", broken) });
  const page = await open(context, cwd, "requirements.txt", "-i", url);
  await page.getByRole("heading", { name: "Build from source?" }).waitFor();
  expect(await violations(page)).toEqual([]);
  await button(page, "Do not build it").click();
  await page.getByText("app comes only as source").first().waitFor();
  expect(hooks()).toEqual([]);

  await page.getByTitle("Indexes and builds").click();
  await button(page, /^Forget app from/).click();
  await button(page, "Close").click();
  await page.getByLabel(/^Remember the answer for app from 127/).check();
  await button(page, "Build it").click();
  await resolved(page);

  await button(page, "Review install…").click();
  await button(page, "Show the plan").click();
  await page.getByText("Installing builds app from source").waitFor();
  await button(page, "Build and install").click();
  await button(page, "Done").click();
  expect(await python(path.join(cwd, ".venv"), "import app; print(app.__version__)")).toBe("1");

  const again = await open(context, cwd, "requirements.txt", "-i", url, "--cache-dir", "empty");
  await resolved(again);
  expect(await node(again, "app").innerText()).toContain("1 · source");
  await button(again, "Add requirement").click();
  await again.keyboard.type("-e ./broken");
  await button(again, "Build it").click();
  expect(await again.getByRole("log", { name: "Build log" }).innerText()).toContain("<b>no compiler</b>");
  expect(await violations(again)).toEqual([]);
});

test("the window says which indexes it uses and why, ties a name to one, and exports with hashes", async (context) => {
  const [own, other] = [await serveIndex({ a: { 1: [] } }), await serveIndex({ a: { 99: [] } })];
  const cwd = scratch({ "requirements.txt": `--extra-index-url ${other.url}\na\n` });
  const env = { PIP_INDEX_URL: own.url.replace("://", "://me:s3cret@") };
  const page = await visit(
    context,
    (await startUnknot(cwd, ["serve", "--no-open", "requirements.txt", ...TARGET], env)).url,
  );
  await resolved(page);
  expect(await region(page, "Indexes").innerText()).toMatch(
    /named by PIP_INDEX_URL.*named by requirements.txt, line 1/s,
  );
  await node(page, "a").click();
  await expect.poll(() => details(page)).toContain(`It comes from ${new URL(other.url).host}`);
  await page.getByTitle("Indexes and builds").click();
  expect(await violations(page)).toEqual([]);
  await page
    .getByRole("dialog")
    .getByRole("button", { name: `Tie to ${new URL(own.url).host}`, exact: true })
    .click();
  await button(page, "Close").click();
  await expect.poll(() => details(page)).toContain("a-1-py3-none-any.whl");
  expect(await page.content()).not.toContain("s3cret");
  await button(page, "Save").click();
  await expect
    .poll(() => fs.existsSync(path.join(cwd, "unknot.toml")) && fs.readFileSync(path.join(cwd, "unknot.toml"), "utf8"))
    .toContain(`kind = "index"\npackage = "a"\nurl = "${own.url}"`);

  await button(page, "Export").click();
  await button(page, /with hashes or indexes/).click();
  const text = String(await downloaded(page, () => button(page, "Save requirements.lock.txt").click()));
  expect(text).toMatch(new RegExp(`--index-url ${own.url}\n.*\na @ ${own.origin}/files/a-1.*\n +--hash=sha256:`));
});

test("a pyproject.toml opens with its extras and groups, takes a fix, and its lock opens too", async (context) => {
  const { url } = await serveIndex({ base: { 1: ["lib<2"] }, lib: { 1: [], 2: [] }, lint: { 1: [] } });
  const text =
    '[project]\nname = "app"\ndependencies = ["base"]\n\n[project.optional-dependencies]\nnew = ["lib==2"]  # ours\n\n[dependency-groups]\ndev = ["lint"]\n';
  const cwd = scratch({ "pyproject.toml": text });
  const page = await open(context, cwd, ".", "-i", url, ...TARGET);
  await page.getByLabel("dev", { exact: true }).check();
  await node(page, "lint").waitFor();
  await page.getByLabel("new", { exact: true }).check();
  await button(page.getByRole("article", { name: "Ask for lib 1" }), "Apply").click();
  await resolved(page);
  await button(page, "Save").click();
  await expect
    .poll(() => fs.readFileSync(path.join(cwd, "pyproject.toml"), "utf8"))
    .toBe(text.replace("lib==2", "lib==1"));
  await expect.poll(() => fs.readdirSync(cwd)).toContain("unknot.toml");
  expect(fs.readFileSync(path.join(cwd, "unknot.toml"), "utf8")).toMatch(/extras = \[ "new" \]\ngroups = \[ "dev" \]/);

  await button(page, "Export").click();
  fs.writeFileSync(path.join(cwd, "pylock.toml"), await downloaded(page, () => button(page, "pylock.toml").click()));
  const locked = await open(context, cwd, "pylock.toml", "--no-index", ...TARGET);
  await expect.poll(() => details(locked)).toContain("3 packages, no conflict");
});
