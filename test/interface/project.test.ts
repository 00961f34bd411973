import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { INDEX, project, uvVariables } from "../projects/support";
import { need, run, scratch } from "../support/context";
import { serveIndex } from "../support/index-server";
import { executableIn } from "../support/tools";
import { button, field, node, open, region, violations } from "./page";

test("a uv project opens on its lock, and a fix goes back into uv", async (context) => {
  const { url } = await serveIndex(INDEX);
  const cwd = scratch({
    "pyproject.toml": project(
      "app",
      ["old"],
      `[dependency-groups]\ndev = ["lint"]\n[[tool.uv.index]]\nurl = "${url}"\ndefault = true`,
    ),
  });
  const env = uvVariables(context, url);
  const uv = (...words) => run(executableIn(need(context, "peers"), "uv"), words, { cwd, env });
  expect((await uv("sync", "-P", "lint==1")).code).toBe(0);
  expect((await uv("pip", "install", "--python", ".venv", "lint==2")).code).toBe(0);

  const page = await open(context, cwd, ".");
  const banner = () => region(page, "Lock and environment").innerText();
  await expect.poll(() => node(page, "lint").innerText()).toMatch(/lint\s+1/);
  expect(await banner()).toContain(".venv has drifted from uv.lock: it has lint 2 in place of 1.");
  await button(page, "Compare").click();
  const row = () =>
    page
      .getByRole("grid", { name: "Packages" })
      .getByRole("row")
      .filter({ hasText: /^lint/ })
      .getByRole("gridcell")
      .allInnerTexts();
  await expect.poll(async () => (await row()).slice(0, 5)).toEqual(["lint", "1", "1", "≠ 2", "2"]);

  await button(page, "Add requirement").click();
  await field(page, "Requirement").fill("lib>=2");
  await button(page, "Add").click();
  await expect.poll(banner).toContain("asks for lib>=2, and the lock has 1");
  await page
    .locator(".card", { hasText: "Relax" })
    .getByRole("button", { name: /^Apply/ })
    .first()
    .click();
  await button(page, "Write the rules into [tool.uv]").click();
  await button(page, "Save your edits").click();
  await expect.poll(banner).toMatch(/To bring it up to date, run\s+uv lock -P lib==2/);
  expect(await violations(page)).toEqual([]);
  expect(fs.existsSync(path.join(cwd, "unknot.toml"))).toBe(false);

  expect((await uv("lock", "-P", "lib==2")).code).toBe(0);
  await expect.poll(banner).not.toContain("stale");
  await page.getByRole("checkbox", { name: "dev" }).uncheck();
  await expect.poll(row).toEqual([]);
});
