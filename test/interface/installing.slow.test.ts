import path from "node:path";
import { expect, test } from "vitest";
import { write } from "../support/context";
import { setUp } from "../support/installs";
import { button, details, open, violations } from "./page";

const INDEX = {
  app: { 1: { requires: ["lib<2"], files: { "tests/test.py": "app" } } },
  lib: { 1: ["leaf"], 2: { files: { "tests/test.py": "lib" } } },
  leaf: { 1: [] },
};
const dialog = (page) => page.getByRole("dialog").innerText();

test("an environment shows origins, uninstalls with orphans, and goes back through its history", async (context) => {
  const { cwd, venv, server, install, listed } = await setUp(context, INDEX);
  await install("app");
  const page = await open(context, cwd, venv, "--no-index");
  await page.locator('.react-flow__node[data-id="lib"]').click();
  await expect.poll(() => details(page)).toContain(`${server.origin}/files/lib-1-py3-none-any.whl`);
  expect(await details(page)).toMatch(/Installer\s+unknot\s+Origin\s+By name/);
  await button(page, "Uninstall…").click();
  await page.getByText("app 1 needs lib<2, and will have none (broken by this change)").waitFor();
  await page.getByLabel("Also remove what nothing else needs: leaf").click();
  await page.getByText("no longer needed").waitFor();
  expect(await violations(page)).toEqual([]);
  expect(listed()).toBe("app-1 leaf-1 lib-1");
  await button(page, "Uninstall").click();
  await page.getByText("✓ Removed 2 packages").waitFor();
  expect(listed()).toBe("app-1");
  await button(page, "Done").click();
  await button(page, "✕ 1 problem").waitFor();

  await button(page, "History…").click();
  await page.getByText("2. Uninstall").waitFor();
  expect(await violations(page)).toEqual([]);
  await button(page, "Go back to before 2…").click();
  await button(page, "Restore").click();
  await page.getByText("✓ Went back to before change 2").waitFor();
  expect(listed()).toBe("app-1 leaf-1 lib-1");
  await button(page, "Done").click();
  await page.getByText("✓ Nothing broken").waitFor();
});

test("a review says what an install would break, and a plan that has gone stale is refused", async (context) => {
  const { cwd, venv, server, install, cli, listed } = await setUp(context, INDEX);
  await install("app");
  const page = await open(context, write(cwd, { "in.txt": "lib==2\n" }), "in.txt", "-i", server.url);
  await page.getByText("✓ Resolved").waitFor();
  await button(page, "Review install…").click();
  await page.getByRole("textbox", { name: "Virtual environment" }).fill(path.basename(venv));
  await button(page, "Show the plan").click();
  await page.getByText("This would break app").waitFor();
  await button(page, "Show the plan that breaks app").click();
  await button(page, "Install").waitFor();
  expect(await dialog(page)).toMatch(/B to download.*app and lib both have tests\/test.py.*broken by this change/s);
  expect(await violations(page)).toEqual([]);

  await cli("uninstall", "leaf");
  await button(page, "Install").click();
  await page.getByText("has changed since the plan was made").waitFor();
  await page.getByLabel("Remove what this project does not ask for").check();
  await button(page, "Show the plan").click();
  await button(page, "Install").click();
  await page.getByText("✓ Installed 1 package and removed 1").waitFor();
  expect(listed()).toBe("lib-2");
  await button(page, "History…").click();
  await page.getByText("lib 1 → 2").waitFor();
  await button(page, "Go back to before 3…").click();
  await button(page, "Restore").click();
  await button(page, "History…").click();
  await button(page, "Clear the history…").click();
  await button(page, "Clear it for good").click();
  await page.getByText("There is nothing to undo").waitFor();

  await button(page, "Close").click();
  await button(page, "Review install…").click();
  await button(page, "Show the plan").click();
  await button(page, "Apply").last().click();
  await page.getByText("overruled by a rule: relax app").waitFor();
});

test("a review says where the environment will differ from the graph, and --python makes them one", async (context) => {
  const { cwd, venv, server, install } = await setUp(context, INDEX);
  await install("lib==1");
  write(cwd, { "in.txt": "lib\n" });
  const page = await open(context, cwd, "in.txt", "-i", server.url);
  await button(page, "Review install…").click();
  await page.getByRole("textbox", { name: "Virtual environment" }).fill(path.basename(venv));
  await button(page, "Show the plan").click();
  await page.getByText("will differ from the graph, with lib 1 in place of 2").waitFor();

  const named = await open(context, cwd, "in.txt", "-i", server.url, "--python", venv);
  await named.locator('.react-flow__node[data-id="leaf"]').waitFor();
  await button(named, "Review install…").click();
  await button(named, "Show the plan").click();
  await named.getByText("There is nothing to do").waitFor();
  expect(await dialog(named)).not.toContain("differ");
});
