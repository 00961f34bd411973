import { expect, test } from "vitest";
import { scratch, unknot } from "../support/context";
import { serveIndex } from "../support/index-server";
import { button, details, open, TARGET } from "./page";

test("a package that is far behind gets a command in the terminal, and a link in the window", async (context) => {
  const { url } = await serveIndex({
    old: { 1: { uploaded: "2015-01-01T00:00:00Z" }, 2: { uploaded: "2024-01-01T00:00:00Z", requires: ["lib==2"] } },
    app: { 1: ["lib==1"] },
    lib: { 1: [], 2: [] },
  });
  const cwd = scratch({ "in.txt": `-i ${url}\napp\nold\n` });
  const text = "old 1 is far behind 2 (1 release), because its newer releases clash with other packages.";
  expect(
    JSON.parse((await unknot(cwd, "resolve", "-r", "in.txt", ...TARGET, "--format", "json")).stdout),
  ).toMatchObject({
    warnings: [`${text} To see how: unknot why-not "old>=2"`],
    warningDetails: [{ kind: "far-behind", text, package: "old", suggestion: "old>=2" }],
  });

  const page = await open(context, cwd, "in.txt", ...TARGET);
  await expect.poll(() => details(page)).toContain(`${text} Try old>=2…`);
  await button(page, "Try old>=2…").click();
  expect(await page.getByRole("dialog").getByRole("combobox").inputValue()).toBe("old>=2");
});
