import { expect, test } from "vitest";
import { scratch, unknot } from "../support/context";
import { serveIndex } from "../support/index-server";
import { button, details, node, open, TARGET } from "./page";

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

test("a package's panel says that its project is archived, for a lock too", async (context) => {
  const link = '<a href="/files/old-1-py3-none-any.whl">';
  const status =
    '<meta name="pypi:project-status" content="archived"><meta name="pypi:project-status-reason" content="<b>Done</b>">';
  const { url } = await serveIndex(
    { old: { 1: [] } },
    { intercept: (request, response) => request.url === "/simple/old/" && response.end(status + link) },
  );
  const cwd = scratch();
  await unknot(cwd, "resolve", "old", "-i", url, ...TARGET, "-o", "pylock.toml");
  const page = await open(context, cwd, "pylock.toml", "-i", url, ...TARGET);
  await node(page, "old").click();
  await expect
    .poll(() => details(page))
    .toContain(`old is archived on ${url}: it expects no more releases ("<b>Done</b>").`);
});
