// The three journeys by mouse, and one by keyboard alone. axe looks at each screen on the way.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../support/context";
import { BROKEN, makeEnvironment } from "../support/environments";
import { serveIndex } from "../support/index-server";
import { button, details, downloaded, field, node, open, region, TARGET, tags, violations } from "./page";

const filler = Array.from({ length: 45 }, (_, i) => `part${i}`);
const INDEX = {
  site: { 1: ["web[tls]>=1", "suite"] },
  suite: { 1: filler },
  ...Object.fromEntries(filler.map((name) => [name, { 1: [] }])),
  web: { 1: { extras: ["tls", "docs"], requires: ["crypto<3; extra == 'tls'", "colours; sys_platform == 'win32'"] } },
  crypto: { 1: [], 2: ["ffi"], 3: ["ffi"] },
  ffi: { 1: [] },
  colours: { 1: [] },
  array: { 1: [], 2: [], 3: [], 4: [] },
  jit: { 1: ["array<2"], 2: ["array<3"] },
  plot: { 1: ["image<2"] },
  image: { 1: [], 2: [], 3: [] },
};
const CLASHING = "# Ours\r\njit==1  # fast\r\narray==2\r\n\r\nplot\r\nimage==3\r\n";

async function openList(context, text: string) {
  const server = await serveIndex(INDEX);
  const folder = scratch({ "in.txt": text });
  return { folder, page: await open(context, folder, "in.txt", "-i", server.url, ...TARGET) };
}

test("find why a package is pulled in, and see the one selection in all three views", async (context) => {
  const { page } = await openList(context, "site\n");
  await page.getByText("✓ Resolved").waitFor();
  await button(page, /^Find a package/).click();
  await page.keyboard.type("cry");
  expect(await violations(page)).toEqual([]);
  await page.getByRole("option", { name: /^crypto/ }).click();
  await expect
    .poll(() => details(page))
    .toMatch(/You ask for site.*site 1 needs web\[tls\]>=1\s+web\[tls\] 1 needs crypto<3/s);
  await expect.poll(() => tags(page, "lit")).toEqual([">=1", "<3"]);
  await expect
    .poll(() => region(page, "What holds it back").innerText())
    .toMatch(/newest release is 3\.\s+web 1 needs crypto<3/);
  expect(await region(page, "If it were removed").innerText()).toMatch(/1 other would leave with it.*ffi/s);
  expect(await region(page, "The chosen file").innerText()).toContain("crypto-2-py3-none-any.whl");
  expect(await violations(page)).toEqual([]);

  await node(page, "web").click();
  await expect
    .poll(() => region(page, "Not for this target").innerText())
    .toMatch(/colours\s+Only where.*Here sys_platform is "linux"/);
  expect(await region(page, "Extras").innerText()).toMatch(/tls ✓ in use adds 1 dependency\s+docs adds 0/);
  await node(page, "crypto").click();

  await button(page, "Tree").click();
  expect(await page.getByRole("treeitem", { selected: true, level: 3 }).textContent()).toMatch(/^crypto<32$/);
  await page.getByLabel("Reversed").check();
  await page.getByLabel("Start from packages named").fill("crypto");
  await button(page, "Open each package once").click();
  expect(await page.getByRole("treeitem").allTextContents()).toEqual(["crypto2", "web<31", "site>=11"]);
  expect(await violations(page)).toEqual([]);

  await button(page, "Table").click();
  const rows = page.getByRole("grid", { name: "Packages" }).locator(".rows-item");
  expect(await rows.count()).toBeLessThan(50);
  await page.getByLabel("Filter by held back by").fill("web");
  await expect.poll(() => rows.allInnerTexts()).toEqual([expect.stringMatching(/^crypto\s+2\s+3\s+web\s+1\s/)]);
  expect(await rows.getAttribute("aria-selected")).toBe("true");
  expect(await violations(page)).toEqual([]);

  await button(page, /^Python 3\.12/).click();
  await page.getByLabel("Platform").selectOption("windows");
  await expect.poll(() => region(page, "Last change").innerText()).toContain("1 added");
});

test("clear one conflict with a suggested fix and another with a rule written by hand", async (context) => {
  const { page, folder } = await openList(context, CLASHING);
  await page.getByText("The gap is between 1 and 2.").waitFor();
  expect(await page.locator(".causes .own").allInnerTexts()).toEqual([
    "You ask for jit==1 (in.txt, line 2).",
    "You ask for array==2 (in.txt, line 3).",
  ]);
  expect(await page.getByRole("article", { name: "Let jit use array 2" }).innerText()).toContain(
    "jit declares array<2, and 2 may have changed",
  );
  expect(await violations(page)).toEqual([]);

  const before = await node(page, "jit").boundingBox();
  await page
    .getByRole("article", { name: /^Ask for/ })
    .getByRole("button", { name: "Preview" })
    .click();
  await page.locator(".package.changed", { hasText: "→" }).waitFor();
  expect(await page.getByText("Unsaved changes").count()).toBe(0);
  expect(await violations(page)).toEqual([]);
  await region(page, "Preview").getByRole("button", { name: "Apply" }).click();
  await button(page, "✕ 1 conflict").waitFor();
  expect(await node(page, "jit").boundingBox()).toEqual(before);

  await page.locator(".react-flow__edgelabel-renderer .tag.conflict").click();
  await button(page, "Relax…").click();
  expect(await field(page, "Declared by").inputValue()).toBe("plot");
  await field(page, "Requirement").fill("image<=");
  await page.getByRole("alert").waitFor();
  expect(await page.getByRole("listbox", { name: "Completions" }).getByRole("option").allInnerTexts()).toEqual([
    "image<=3",
    "image<=2",
    "image<=1",
  ]);
  expect(await violations(page)).toEqual([]);
  await page.getByRole("option", { name: "image<=2" }).click();
  await region(page, "Effect").getByText("✕ 1 conflict").waitFor();
  const track = await page.locator(".ruler-reach").boundingBox();
  await page.mouse.move(track.x + track.width - 12, track.y + 5);
  await page.mouse.down();
  await page.mouse.move(track.x + track.width / 2, track.y + 5);
  await page.mouse.up();
  expect(await field(page, "Requirement").inputValue()).toBe("image>=2");
  await region(page, "Effect").getByText("✓ It resolves").waitFor();
  await page.getByLabel("Reason").fill("Our tests pass.");
  await button(page, "Apply rule").click();
  await page.getByText("Needed to resolve.").waitFor();

  await button(page, "Save").click();
  await page.getByText("Unsaved changes").waitFor({ state: "hidden" });
  expect([CLASHING.replace("jit==1", "jit==2"), CLASHING.replace("array==2", "array==1")]).toContain(
    fs.readFileSync(path.join(folder, "in.txt"), "utf8"),
  );
  expect(fs.readFileSync(path.join(folder, "unknot.toml"), "utf8")).toMatch(
    /requirement = "image>=2"\nfrom = "plot"\nreason = "Our tests pass."/,
  );

  await button(page, "Remove image==3").click();
  await button(page, "Remove plot").click();
  await page.getByText("No longer needed").waitFor();
});

test("the conflicts can be cleared by keyboard alone", async (context) => {
  const { page, folder } = await openList(context, CLASHING);
  const { keyboard } = page;
  const tabTo = async (name: string) => {
    for (let i = 0; i < 40; i++) {
      await keyboard.press("Tab");
      if ((await page.evaluate("document.activeElement.textContent")) === name) return;
    }
    throw new Error(`Tab never reaches ${name}`);
  };
  await button(page, "Apply all").first().waitFor();
  await keyboard.press("F8");
  await page.getByRole("heading", { name: /^No image/ }).waitFor();
  await node(page, "image").waitFor();
  await keyboard.press("F6");
  await keyboard.press("F6");
  await keyboard.press("ArrowDown");
  await keyboard.press("ArrowRight");
  await region(page, "Why it is here").waitFor();
  await keyboard.press("Escape");
  await keyboard.press("F6");
  await tabTo("Apply");
  await keyboard.press("Enter");
  await button(page, "✕ 1 conflict").waitFor();
  await expect.poll(() => page.evaluate("document.activeElement.ariaLabel")).toBe("Details");

  await keyboard.press("ControlOrMeta+k");
  await keyboard.type("new rule\n");
  await keyboard.type("arr");
  await keyboard.press("ArrowDown");
  await keyboard.press("Enter");
  await keyboard.type("==1");
  expect(await field(page, "Requirement").inputValue()).toBe("array==1");
  await page.getByRole("slider").first().waitFor();
  await keyboard.press("Tab");
  await keyboard.press("Tab");
  await keyboard.press("ArrowRight");
  expect(await field(page, "Requirement").inputValue()).toBe("array<=2");
  await keyboard.press("Tab");
  await keyboard.type("jit\n");
  await page.getByText("✓ Resolved").waitFor();
  await keyboard.press("ControlOrMeta+s");
  await expect
    .poll(() => fs.readFileSync(path.join(folder, "unknot.toml"), "utf8"))
    .toContain('"array<=2"\nfrom = "jit"');
  expect(fs.readFileSync(path.join(folder, "in.txt"), "utf8")).toContain("image==1");
});

test("open an environment with no network, find what is broken, and make a project of it", async (context) => {
  const folder = scratch();
  const { add } = await makeEnvironment(context, path.join(folder, ".venv"), BROKEN);
  const server = await serveIndex({
    app: { "1.0": ["lib-one<2"] },
    "lib-one": { "1.5": [], "2.0": [] },
    alone: { 1: [] },
  });
  const page = await open(context, folder, "-i", server.url);
  await button(page, /^\.venv.*this folder/).waitFor();
  expect(await violations(page)).toEqual([]);
  await button(page, /^\.venv.*this folder/).click();
  await button(page, "✕ 2 problems").waitFor();
  expect(await details(page)).toMatch(/app 1\.0 needs gone>=3\.\s+gone is not installed/);
  expect(await node(page, "gone").innerText()).toContain("✕ missing");
  await page.getByTitle("lib-one 2.0 does not suit app").click();
  await expect
    .poll(() => details(page))
    .toMatch(/app 1\.0 needs lib-one>=1,<2\.\s+lib-one 2\.0 is installed.*WHO ALLOWS/s);
  expect(await violations(page)).toEqual([]);
  await page.getByRole("option", { name: "↻ ping → pong → ping" }).click();
  await expect.poll(() => page.locator(".package").count()).toBe(3);
  await button(page, "Tree").click();
  await page.getByRole("treeitem", { level: 4 }).getByText("↻ cycle").waitFor();
  await button(page, "Table").click();
  await page.getByText("7 packages", { exact: true }).waitFor();

  add("gone 3");
  await button(page, "✕ 1 problem").waitFor();
  expect(server.log).toEqual([]);
  await button(page, "Look up releases on the index").first().click();
  await expect.poll(() => server.log.length).toBeGreaterThan(0);

  await button(page, "Make a project").click();
  await button(page, /at the installed versions/).click();
  await page.getByText("✓ Resolved").waitFor();
  await button(page, "Save").click();
  await page.getByRole("dialog").getByRole("button", { name: "Save" }).click();
  await page.getByRole("heading", { name: "requirements.txt" }).waitFor();
  expect(fs.readFileSync(path.join(folder, "requirements.txt"), "utf8")).toBe("alone==1\napp==1.0\n");
  await page.getByText("✓ Resolved").waitFor();
  await button(page, "Export").click();
  expect(String(await downloaded(page, () => button(page, "Pinned requirements").click()))).toContain("lib-one==1.5");
});
