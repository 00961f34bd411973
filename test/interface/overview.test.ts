// The overview in the window, and the report as a file.
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { ADVISORY, INDEX, release } from "../overview/support";
import { osvZip } from "../support/advisories";
import { scratch, unknotWith } from "../support/context";
import { serveIndex } from "../support/index-server";
import { makeWheel } from "../support/wheels";
import { button, details, downloaded, open, region, TARGET, violations, visit } from "./page";

test("the digest is in view at 1280×720, and leads to each topic and its packages", async (context) => {
  const { url } = await serveIndex(INDEX);
  const cwd = scratch({ "in.txt": "web\nplots\n", "osv.zip": osvZip([ADVISORY]) });
  const page = await open(context, cwd, "in.txt", "-i", url, "--advisories", "osv.zip", ...TARGET);
  await page.setViewportSize({ width: 1280, height: 720 });
  await button(page, /^Caps 2 packages held back 2 by web/).waitFor();
  expect(await details(page)).toMatch(/kB of wheels.*1 copyleft.*2 of 5 outdated.*1 advisory in 1 package/s);
  const pane = await page.getByRole("complementary", { name: "Details" }).boundingBox();
  const last = await button(page, "Verify all packages…").boundingBox();
  expect(last.y + last.height).toBeLessThanOrEqual(pane.y + pane.height);

  await button(page, /^Licences/).click();
  const licences = region(page, "Overview of licences");
  expect(await licences.innerText()).toMatch(/GPL-3\.0 copyleft\s+1\s+arrays\s+Unknown\s+1\s+forms/);
  expect(await region(page, "Overview of breaks").innerText()).toContain("Not verified");
  expect(await violations(page)).toEqual([]);
  await button(licences, /^MIT/).click();
  await button(licences, "core").click();
  await expect.poll(() => details(page)).toMatch(/core 1/);

  await button(page, /^plots .*zoom in$/).press("Enter");
  await page.getByText(/^2 packages, for plots/).waitFor();
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("Enter");
  await expect.poll(() => details(page)).toMatch(/arrays 1/);

  await button(page, "Verify now…").click();
  await page
    .getByRole("dialog")
    .getByText(/1 of 5 packages breaks/)
    .waitFor();
  await page.keyboard.press("Escape");
  await region(page, "Overview of breaks").getByText("plots misses gone in core").waitFor();
  const saved = await downloaded(page, () => button(page, "Save as HTML").click());
  expect(saved.toString()).toContain('"broken":[{"package":"plots"');
});

test("a report works from a file, keeps text as text, and has no credential and no local path", async (context) => {
  const hostile = `</script><!--<script><img src=x onerror=alert(1)> javascript:alert(1)`;
  const { url, origin } = await serveIndex({
    ...INDEX,
    evil: { 1: release(1, "License: </style></script><b>x", 5, { requires: ["core"] }) },
    loud: { 1: { summary: hostile } },
  });
  const local = makeWheel("local", "1", { requires: ["loud"], summary: "See /home/secret-user/a and C:\\secret-user" });
  const cwd = scratch({
    [`secret-folder/${local.filename}`]: local.bytes,
    "secret-folder/pyproject.toml": '[project]\nname = "mine"\nversion = "1"\ndependencies = ["evil"]\n',
    "secret-osv.zip": osvZip([{ ...ADVISORY, id: "GHSA-x", fixed: "9", summary: hostile }]),
  });
  const login = url.replace("//", "//secret-user:secret-password@");
  const lines = [
    `-i ${login}`,
    "web",
    "core>=2",
    "no-such-thing",
    "-e ./secret-folder",
    `local @ ${pathToFileURL(path.join(cwd, "secret-folder", local.filename))}`,
    `arrays @ ${origin}/files/arrays-1-py3-none-any.whl?key=$\{KEY}`,
  ];
  fs.writeFileSync(path.join(cwd, "secret-list.txt"), lines.join("\n"));
  const words = ["-r", path.join(cwd, "secret-list.txt"), "--advisories", "secret-osv.zip", "--no-build", ...TARGET];
  const { code, stderr } = await unknotWith({ KEY: "secret-key" }, cwd, "report", "-o", "out.html", ...words);
  expect(code, stderr).toBe(1);
  const html = fs.readFileSync(path.join(cwd, "out.html"), "utf8");
  expect(html.match(/.{30}(?:secret-|127\.0\.0\.1|file:\/|unknot-test-).{30}/g)).toBeNull();
  expect(html.length).toBeLessThan(400_000);

  const page = await visit(context, "about:blank");
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  const address = pathToFileURL(path.join(cwd, "out.html")).href;
  await page.setViewportSize({ width: 1100, height: 720 });
  await page.goto(address);
  await expect.poll(() => details(page)).toMatch(/2 conflicts.*web 1 needs core<2/s);
  expect(await details(page)).toContain("No project named no-such-thing was found");
  const find = async (text: string) => {
    await page.getByRole("searchbox").fill(text);
    await page.keyboard.press("Enter");
  };
  await find("COR");
  expect(await details(page)).toMatch(/GHSA-x.*web → core.*web\s+<2/s);
  const drawing = region(page, "Drawing of the graph");
  expect(await drawing.locator("text.unmet").count()).toBeGreaterThan(0);
  expect(await violations(page)).toEqual([]);

  const subject = button(drawing, /^core/);
  const before = await subject.boundingBox();
  for (let i = 0; i < 4; i++) await button(page, "Zoom in").click();
  const zoomed = await subject.boundingBox();
  expect(zoomed.width).toBeGreaterThan(2 * before.width);
  await page.mouse.move(zoomed.x + 20, zoomed.y - 15);
  await page.mouse.down();
  await page.mouse.move(zoomed.x + 60, zoomed.y - 15, { steps: 4 });
  await page.mouse.up();
  expect((await subject.boundingBox()).x).toBeGreaterThan(zoomed.x + 20);

  await find("loud");
  expect(await details(page)).toContain(hostile);
  await button(page, "Overview").click();
  expect(await region(page, "Overview of licences").innerText()).toContain("“</style></script><b>x”");
  expect(await violations(page)).toEqual([]);
  expect([await page.locator("img, a").count(), await page.locator("script").count()]).toEqual([0, 2]);
  expect(requests).toEqual([address]);
  expect(await page.locator("meta[http-equiv]").getAttribute("content")).toMatch(
    /^default-src 'none'; script-src 'sha256-[^' ]+'; style-src 'sha256-[^' ]+'; base-uri 'none'/,
  );
});
