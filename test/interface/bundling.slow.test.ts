import { expect, test } from "vitest";
import { EMBEDDABLE, sbomFaults, setUpBundles } from "../support/bundles";
import { write } from "../support/context";
import { wheelFolder } from "../support/wheels";
import { button, downloaded, field, node, open, region, violations } from "./page";

const LINUX = "cp313-cp313-manylinux_2_17_x86_64";
const dialog = (page) => page.getByRole("dialog").innerText();

async function choose(page, command: string) {
  await button(page, "Distribution").click();
  await button(page, command).click();
}

test("the Bundle view takes targets and flavours, closes gaps, reviews, writes and saves", async (context) => {
  const index = { app: { 1: ["native"] }, native: { 1: { tag: LINUX } }, fast: { 1: [], 2: { tag: LINUX } } };
  const files = {
    "unknot.toml": '# Mine\nrequirements = ["app"]\n',
    ...wheelFolder({ native: { 1: { tag: "cp313-cp313-win_amd64" } } }),
  };
  const { cwd, server, cli, read, list } = await setUpBundles(index, files);
  const page = await open(
    context,
    cwd,
    ".",
    "-i",
    server.url,
    "--python-version",
    "3.13",
    "--python-platform",
    "linux",
  );
  await choose(page, "Bundle…");
  await page.getByText("✓ 2 packages").waitFor();
  await button(page, "Add target").click();
  await button(page, "Add target").click();
  for (const [name, requirement] of [
    ["slim", ""],
    ["full", "fast==2"],
  ]) {
    await button(page, "Add a flavour…").click();
    await page.getByLabel("Name of the flavour").fill(name);
    if (requirement) await page.getByLabel("Extends slim").check();
    await page.getByLabel("Its own requirements").fill(requirement);
    await button(page, "Keep the flavour").click();
  }
  await page.getByText("! 2 without a wheel").waitFor();
  expect(await violations(page)).toEqual([]);
  await region(page, "fast 2 has no wheel for Python 3.13 on Windows x64").getByRole("button", { name: "Pin" }).click();
  await region(page, "native 1 has no wheel for Python 3.13 on Windows x64")
    .getByRole("button", { name: "Choose…" })
    .click();
  await page.keyboard.type("wheels");
  await page.keyboard.press("Enter");
  await button(page, "Review 4 bundles…").waitFor();
  expect(await dialog(page)).toMatch(/fast\s+–\s+–\s+1\s+2/);

  await page.getByLabel("Bundle slim, Python 3.13 on Linux x86_64").uncheck();
  await page.getByLabel("Output").fill("dist");
  await button(page, "Review 3 bundles…").click();
  await page.getByText("Left out: slim, Python 3.13 on Linux x86_64.").waitFor();
  expect([await violations(page), list().includes("dist")]).toEqual([[], false]);
  await button(page, "Make 3 bundles").click();
  await button(page, "Done").click();
  expect(list("dist")).toEqual(["full-3.13-linux", "full-3.13-windows", "slim-3.13-windows"]);

  await button(page, "Save").click();
  await expect
    .poll(() => read("unknot.toml"))
    .toMatch(/^# Mine\n.*\[\[bundle.target\]\].*pin = \[ ?"fast==1" ?\].*extends = "slim"/s);
  expect((await cli("bundle", "--flavour", "full", "--target", "3.13-windows", "-o", "again")).code).toBe(0);
  expect(read("again/RECORD")).toBe(read("dist/full-3.13-windows/RECORD"));

  await button(page, "Python 3.13 · Linux x86_64").click();
  await field(page, "Flavour").selectOption("full");
  await node(page, "fast").waitFor();
});

test("Cancel leaves nothing behind, and a bundle can be compared, audited and described", async (context) => {
  let isStalling = true;
  const intercept = ({ url }) => isStalling && url.endsWith(".whl");
  const files = { "requirements.txt": "app\n", "embed.zip": EMBEDDABLE, "old.txt": "app==1\ngone==1\n" };
  const { cwd, server, list } = await setUpBundles({ app: { 2: [] } }, files, { intercept });
  const page = await open(context, cwd, "requirements.txt", "-i", server.url);
  await choose(page, "Bundle…");
  await field(page, "Kind").selectOption("portable");
  await page.getByLabel("Base Python").fill("embed.zip");
  await page.keyboard.press("Enter");
  await page.getByText("Python 3.11.9 on Windows x64").waitFor();
  async function make() {
    await button(page, "Review bundle…").click();
    await button(page, "Make the bundle").click();
  }
  await make();
  await page.getByText("Downloading: 0 of 1").waitFor();
  await button(page, "Cancel").click();
  await page.getByText("Cancelled. Nothing was written.").waitFor();
  await expect.poll(() => list().filter((name) => name.includes("bundle"))).toEqual([]);
  isStalling = false;
  await make();
  await button(page, "Done").click();

  await choose(page, "Compare locks, bundles or environments…");
  await page.getByLabel("Before").fill("old.txt");
  await page.getByLabel("After").fill("bundle");
  await button(page, "Compare").click();
  await page.getByText("1 upgraded, 1 removed and 0 unchanged.").waitFor();
  expect(String(await downloaded(page, () => button(page, "Save the changelog").click()))).toContain("| app | 1 → 2 |");
  await button(page, "Close").click();

  write(cwd, { "bundle/python/Lib/site-packages/app/__init__.py": "changed" });
  await choose(page, "Audit an environment…");
  await page.getByLabel("Environment", { exact: true }).fill("bundle");
  await page.getByLabel("Against").fill("bundle/pylock.toml");
  await button(page, "Audit").click();
  await expect.poll(() => dialog(page)).toMatch(/Modified\s+app\s+app\/__init__.py/);
  expect(await violations(page)).toEqual([]);
  await button(page, "Close").click();

  await choose(page, "SBOM of an environment…");
  await page.getByLabel("Environment", { exact: true }).fill("bundle");
  await button(page, "Describe").click();
  await page.getByText("1 package. Each has a record of its origin.").waitFor();
  expect(await sbomFaults(String(await downloaded(page, () => button(page, "Save the SBOM").click())))).toBeNull();
});

test("a gap that is due to glibc is closed by changing the target", async (context) => {
  const index = { fresh: { 1: { tag: "py3-none-manylinux_2_34_x86_64" } } };
  const project = 'requirements = ["fresh"]\n[[bundle.target]]\npython = "3.13"\nplatform = "linux"\n';
  const { cwd, server } = await setUpBundles(index, { "unknot.toml": project });
  const page = await open(context, cwd, ".", "-i", server.url);
  await choose(page, "Bundle…");
  await page.getByText("It needs glibc 2.34 or later, and the target has glibc 2.28.").waitFor();
  await button(page, "Change the target").click();
  await expect.poll(() => page.getByRole("dialog").innerText()).toContain("✓ 1 package");
});
