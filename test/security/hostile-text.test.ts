import fs from "node:fs";
import path from "node:path";
import { parse as parseCsv } from "csv-parse/sync";
import { expect, test } from "vitest";
import { button, details, node, open, TARGET, violations } from "../interface/page";
import { need, scratch, unknot } from "../support/context";
import { serveIndex } from "../support/index-server";

const HOSTILE =
  '=cmd|"/c calc"!A1 <img src=x onerror="window.ran=1"> [x](javascript:1) \x1b]0;title\x07\x1b[2J\x9b\u202e';
const CONTROL = /(?![\n\r\t])[\p{Cc}\u202e]/u;

function serveHostile() {
  return serveIndex({
    app: { 1: { summary: HOSTILE, yanked: HOSTILE, requires: ["lib", `other; os_name == '${HOSTILE}'`] } },
    lib: { 1: { summary: "-2+3" }, 2: { requires: [HOSTILE] } },
    dash: { 1: ["x @ git+https://127.0.0.1:1/x.git@--upload-pack=touch"] },
  });
}

test("it stays text in the terminal and in every file of a bundle", async (context) => {
  const server = await serveHostile();
  const cwd = scratch();
  const input = ["app==1", "-i", server.url];
  const venv = ["--venv", "v", "--python", need(context, "python")];
  const runs = [
    await unknot(cwd, "resolve", ...input, ...TARGET, "--format", "json"),
    await unknot(cwd, "resolve", ...input, "lib==2", ...TARGET),
    await unknot(cwd, "bundle", ...input, ...TARGET, "-o", "out"),
    await unknot(cwd, "install", ...input, ...venv),
    await unknot(cwd, "sbom", ...venv),
    await unknot(cwd, "diff", "v", "out"),
  ];
  expect(runs.map(({ code }) => code)).toEqual([0, 1, 0, 0, 0, 0]);
  expect(JSON.parse(runs[0].stdout).packages[0].summary).toBe(HOSTILE);
  expect(runs[0].stderr).toContain("\\u001b[2J");
  for (const { stdout, stderr } of runs) expect(stdout + stderr).not.toMatch(CONTROL);

  const papers = fs.readdirSync(path.join(cwd, "out")).filter((name) => /\.(?:md|csv|json|toml|txt)$/.test(name));
  const read = (pattern: RegExp) =>
    papers.filter((name) => pattern.test(name)).map((name) => fs.readFileSync(path.join(cwd, "out", name), "utf8"));
  for (const text of read(/./)) expect(text).not.toMatch(CONTROL);
  expect(read(/md$/).join()).toContain("onerror");
  expect(read(/md$/).join()).not.toMatch(/(?<!\\)<img|(?<!\\)\]\(javascript/);
  const cells = parseCsv(read(/csv$/)[0], { bom: true }).flat();
  expect(cells).toContain("'-2+3");
  expect(cells.filter((cell) => /^[=+\-@]/.test(cell))).toEqual([]);
});

test("it stays text in the window", async (context) => {
  const server = await serveHostile();
  const page = await open(context, scratch({ "in.txt": `-i ${server.url}\napp==1` }), "in.txt", ...TARGET);
  await node(page, "app").click();
  await expect.poll(() => details(page)).toContain('<img src=x onerror="window.ran=1">');
  await button(page, "Table").click();
  await page.getByRole("row", { name: /lib/ }).last().waitFor();
  expect(
    await page.evaluate(`[window.ran, document.querySelectorAll('img[src="x"], a[href^="javascript"]').length]`),
  ).toEqual([undefined, 0]);
});

test("nothing that starts with a dash reaches git as an option", async () => {
  const server = await serveHostile();
  const cwd = scratch();
  const declared = await unknot(cwd, "resolve", "dash", "-i", server.url, ...TARGET);
  expect([declared.code, declared.stderr]).toEqual([1, expect.not.stringContaining("git could not")]);
  for (const revision of ["--upload-pack=touch", "%2D-upload-pack=touch"]) {
    const { code, stderr } = await unknot(
      cwd,
      "resolve",
      `x @ git+https://127.0.0.1:1/x.git@${revision}`,
      "--no-index",
      ...TARGET,
    );
    expect([code, stderr]).toEqual([2, expect.stringContaining("is not a revision")]);
  }
});

test("the window asks before a project uses a variable, and the answer can be taken back", async (context) => {
  const server = await serveHostile();
  const cwd = scratch({ "in.txt": `-i ${server.url}\nb; os_name == "\${HOME}"\nlib==1` });
  const page = await open(context, cwd, "in.txt", ...TARGET);
  await page.getByRole("heading", { name: "Do you trust this project?" }).waitFor();
  expect(await page.getByRole("listitem").allInnerTexts()).toEqual([
    "use your variable HOME",
    `contact ${server.origin}`,
  ]);
  expect([server.log, await violations(page)]).toEqual([[], []]);
  await button(page, "Allow").click();
  await node(page, "lib").waitFor();
  await page.keyboard.press("ControlOrMeta+k");
  await page.keyboard.type("Indexes and builds");
  await page.keyboard.press("Enter");
  await button(page, "Take that back").click();
  await button(page, "Close").click();
  await button(page, "Allow").waitFor();
});
