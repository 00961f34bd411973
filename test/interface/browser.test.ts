import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../support/context";
import { serveIndex } from "../support/index-server";
import { conflictingProject, walkTheMainJob } from "./journey";
import { button, details, field, node, open, TARGET, tags } from "./page";

test("the whole job in a browser, from the list of the user's files", async (context) => {
  const folder = await conflictingProject(context);
  const page = await open(context, folder);
  await button(page, /^requirements\.txt/).click();
  await walkTheMainJob(context, page, folder);
});

test("the sample's conflicts are drawn in layers, cleared by rules, and brought back by undo", async (context) => {
  const page = await open(context, scratch(), "--offline", "--no-index");
  await button(page, /Open the sample/).click();
  await expect.poll(() => tags(page, "conflict")).toEqual(expect.arrayContaining(["~=2.10.3", "==1.11.*"]));
  const [pylint, astroid, wrapt] = await Promise.all(
    ["pylint", "astroid", "wrapt"].map((name) => node(page, name).boundingBox()),
  );
  const label = await page.locator(".tag", { hasText: "==1.11.*" }).boundingBox();
  const lefts = [pylint, astroid, label, wrapt].map(({ x }) => x);
  expect(lefts).toEqual([...lefts].sort((a, b) => a - b));
  expect(Math.abs(label.y - wrapt.y)).toBeLessThan(wrapt.height);

  await button(page, "Add rule").click();
  await page.getByLabel("Kind").selectOption("override");
  await field(page, "Requirement").fill("jinja2=2.11.2");
  expect(await page.getByRole("alert").innerText()).toContain("did you mean ==2.11.2?");
  await field(page, "Requirement").fill("jinja2==2.11.2");
  await page.keyboard.press("Enter");
  await button(page, "✕ 1 conflict").waitFor();
  await button(page, "Edit…").first().click();
  await button(page, "Apply rule").click();
  await page.getByText("✓ Resolved").waitFor();
  expect(await node(page, "wrapt").boundingBox()).toEqual(wrapt);
  expect(await page.getByRole("region", { name: "Last change" }).innerText()).toContain("1 conflict cleared");

  await page.getByRole("checkbox").last().uncheck();
  await button(page, "✕ 1 conflict").waitFor();
  await page.keyboard.press("ControlOrMeta+z");
  await page.getByText("✓ Resolved").waitFor();
});

test("a bad file is explained and mended; a package's text stays text; edits are not lost", async (context) => {
  const server = await serveIndex({ a: { 1: { summary: "<img src=x onerror=alert(1)>" } }, b: { 1: [] } });
  const folder = scratch({ "unknot.toml": 'format = 1\nrequirements = ["a=1"]\n' });
  const page = await open(context, folder, ".", "-i", server.url, ...TARGET);
  expect(await page.getByRole("alert").innerText()).toContain('"=1" is not a version comparison');
  await button(page, "Edit as text…").click();
  await page.getByRole("textbox").fill("a==1");
  await button(page, "Apply").click();
  await node(page, "a").click();
  expect(await details(page)).toContain("<img src=x onerror=alert(1)>");

  await button(page, "Add requirement").click();
  await page.keyboard.type("b\n");
  await node(page, "b").waitFor();
  await button(page, "Close project").click();
  await page.getByRole("dialog").getByRole("button", { name: "Save" }).click();
  await page.getByRole("region", { name: "Recent" }).getByRole("button").first().click();
  await node(page, "b").waitFor();

  const project = path.join(folder, "unknot.toml");
  expect(fs.readFileSync(project, "utf8")).toContain(`url = "${server.url}"`);
  await button(page, "Remove b").click();
  fs.appendFileSync(project, '\n[[rule]]\nkind = "no-deps"\npackage = "a"\n');
  await page.getByText("No longer needed").waitFor();
  await button(page, "Save").click();
  await expect.poll(() => fs.readFileSync(project, "utf8")).not.toContain('"b"');
  expect(fs.readFileSync(project, "utf8")).toContain("no-deps");
});

test("a large graph opens folded, and a solve can be cancelled", async (context) => {
  const leaves = Array.from({ length: 60 }, (_, i) => `leaf${i}`);
  const index = {
    top: { 1: ["middle"] },
    middle: { 1: leaves },
    ...Object.fromEntries(leaves.map((name) => [name, { 1: [] }])),
  };
  let stalled = true;
  const server = await serveIndex(index, { intercept: () => stalled });
  const page = await open(context, scratch({ "in.txt": "top" }), "in.txt", "-i", server.url, ...TARGET);
  await page.getByText("Fetching the releases of top").waitFor();
  await button(page, "Cancel").click();
  stalled = false;
  await button(page, "Try again").click();
  const drawn = () => page.locator(".tally").innerText();
  await expect.poll(drawn).toBe("3 of 62");
  await node(page, "middle").getByText("+59").click();
  await expect.poll(drawn).toBe("62 of 62");
  await button(page, "Fold middle").click();
  await expect.poll(drawn).toBe("2 of 62");
  await node(page, "middle").getByText("+60").waitFor();

  await node(page, "top").click();
  await button(page, "its dependencies").click();
  await expect.poll(drawn).toBe("2 of 62");
  await page.getByLabel("Depth").selectOption("2");
  await expect.poll(drawn).toBe("62 of 62");
  await button(page, "Resolver steps").click();
  await page.getByText("62 picks, 0 false starts, 0 backjumps").waitFor();
});

test("one checked fix clears all of the sample's conflicts", async (context) => {
  const page = await open(context, scratch(), "--offline", "--no-index");
  await button(page, /Open the sample/).click();
  const card = page
    .getByRole("region", { name: "Best fix, checked by resolving" })
    .locator(".fix", { hasText: "Change 2 of your lines" });
  await card.getByRole("button", { name: "Apply all" }).click();
  await page.getByText("✓ Resolved").waitFor();
  expect(await page.getByRole("complementary", { name: "Inputs" }).textContent()).toMatch(
    /Jinja2==2\.10\.3.*wrapt==1\.11\.2/s,
  );
  await expect.poll(() => page.locator(".rule .verdict").allInnerTexts()).toEqual(["clear", "✕ breaks"]);
});
