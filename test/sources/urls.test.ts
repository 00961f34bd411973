import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { sourceKey } from "../../shared/packaging/location";
import { scratch, unknot } from "../support/context";
import { inputsOf, LINUX_312, newEngine, pins } from "../support/engine";
import { serveIndex } from "../support/index-server";
import { fileUrl, flitProject, gitRepository, linesOf, under } from "../support/projects";
import { sha256 } from "../support/wheels";

const INDEX = {
  lib: { 1: [], 2: [] },
  more: { 1: [] },
  app: { 1: ["lib[more]"] },
  old: { 1: ["lib<2"] },
  alone: { 1: [] },
};

async function setting() {
  const fork = await serveIndex({
    lib: { 5: { extras: ["more"], requires: ['more; extra == "more"'] }, 6: [], 7: { tag: "cp27-none-win32" } },
  });
  const [five, six, seven] = fork.wheels.map(({ filename }) => `${fork.origin}/files/${filename}`);
  const main = await serveIndex({
    ...INDEX,
    linked: { 1: [`lib @ ${six}`] },
    nosy: { 1: [`lib @ ${fileUrl(scratch(flitProject("lib", "9")))}`] },
  });
  async function solve(requirements: string, constraints = "#", overrides = "#") {
    const folder = scratch({ "in.txt": requirements, "c.txt": constraints, "o.txt": overrides });
    const files = { "requirement-files": ["in.txt"], "constraint-files": ["c.txt"], "override-files": ["o.txt"] };
    return newEngine().resolve(await inputsOf({ ...files, index: { url: main.url } }, folder), LINUX_312);
  }
  return { fork, five, six, seven, solve };
}

test("a URL constraint says only where a package comes from", async () => {
  const { fork, five, six, seven, solve } = await setting();
  expect(pins(await solve("alone", `lib @ ${five}`))).toBe("alone==1");
  expect(fork.log).toEqual([]);
  expect(pins(await solve("app", `lib @ ${five}`))).toBe("app==1 lib==5 more==1");
  expect(pins(await solve("old", `lib @ ${five}`))).toBe("conflict");
  expect(pins(await solve(`lib @ ${five.replace("://", "://me:pw@")}#egg=lib`, `lib @ ${five}`))).toBe("lib==5");

  await expect(solve(`lib @ ${six}`, `lib @ ${five}`)).rejects.toThrow(
    /two different URLs: .*in.txt, line 1.* and .*c.txt, line 1/,
  );
  await expect(solve("app", `lib @ ${five}\nlib @ ${five}#sha256=${sha256(fork.wheels[0].bytes)}`)).rejects.toThrow(
    "two different URLs",
  );
  await expect(solve("app", `lib @ ${five}#sha256=${"0".repeat(64)}`)).rejects.toThrow(
    /c.txt, line 1: .* has the wrong hash/,
  );
  await expect(solve("app", `lib @ ${seven}`)).rejects.toThrow(/c.txt, line 1: .* is not a wheel for Python 3.12/);
  await expect(solve("app", `lib[more] @ ${five}`)).rejects.toThrow(
    "line 1, column 4: constraint lists take no extras",
  );

  const frozen = await solve("app", "-e git+https://host.invalid/lib@abc#egg=lib\n-e /gone\nlib==1");
  expect(pins(frozen)).toBe("app==1 lib==1");
  expect(
    frozen.warnings.filter((each) => each.includes("an editable line is no constraint, and was skipped")),
  ).toHaveLength(2);
});

test("which URLs are the same", () => {
  const BASE = "git+https://host/repo@v1#subdirectory=a&sha256=ab";
  const same = [
    "git+https://me:pw@host/repo@v1#sha256=ab&egg=x&subdirectory=a",
    "git+https://HOST/repo/@v1#subdirectory=a/&sha256=AB",
  ];
  const other = [
    "git+https://host/repo@v1#subdirectory=b&sha256=ab",
    "git+https://host/repo@v1#subdirectory=a",
    BASE.replace("v1", "v2"),
    BASE.replace("git+", "hg+"),
  ];
  expect([...same, ...other].filter((url) => sourceKey(url) === sourceKey(BASE))).toEqual(same);
  expect(sourceKey("file:///w/a-1%2Bx.zip?b=1&c=2")).toBe(sourceKey("file://localhost/w/a-1+x.zip?c=2&b=1"));
});

test("a package's own URL is followed, an override beats it, and one that is not wanted brings nothing", async () => {
  const { fork, five, six, solve } = await setting();
  const followed = await solve("linked");
  expect(pins(followed)).toBe("lib==6 linked==1");
  expect(followed.warnings).toEqual([`lib comes from ${six}, because linked asks for that URL`]);
  expect(pins(await solve("linked\nlib==1"))).toBe("conflict");
  expect((await solve("linked", `lib @ ${five}`)).conflicts[0].explanation).toContain("You take lib from another URL");
  expect((await solve("nosy")).conflicts).toMatchObject([{ kind: "url" }]);

  fork.log.length = 0;
  const substitutions = `lib @ ${five}\nunwanted @ git+${fileUrl(scratch())}`;
  expect(pins(await solve("alone", "#", substitutions))).toBe("alone==1");
  expect(pins(await solve(`linked\nold\napp\nlib==1 --hash=sha256:${"0".repeat(64)}`, "#", substitutions))).toBe(
    "app==1 lib==5 linked==1 more==1 old==1",
  );
  expect(fork.log.filter((each) => !each.path.includes("lib-5"))).toEqual([]);
});

test("#egg= is read with a warning, and must agree", async (context) => {
  const repo = gitRepository(context, flitProject("lib", "3", { extras: { more: ["more"] } }));
  const { solve } = await setting();
  const bare = await solve(`${repo.url}#egg=Lib[more]`);
  expect(pins(bare)).toBe("lib==3 more==1");
  expect(bare.warnings).toEqual([
    expect.stringContaining(`line 1: #egg= is an old form; this is read as "lib[more] @ ${repo.url}"`),
  ]);
  expect((await solve(`lib @ ${repo.url}#egg=lib`)).warnings).toEqual([
    expect.stringContaining("#egg= is not needed beside a name, and was dropped"),
  ]);
  await expect(solve(`lib @ ${repo.url}#egg=other`)).rejects.toThrow(
    /line 1, column \d+: #egg=other disagrees with lib/,
  );
  await expect(solve(`${repo.url}#egg=other`)).rejects.toThrow("holds lib, and not other");
});

test.for([
  ["-r", "lib==1\n    # via app\nmore==1\n"],
  ["-r", `lib==1 \\\n    --hash=sha256:${"0".repeat(64)}\n    # via app\nmore==1\n`],
  ["-c", "lib==1\n    # via app\nmore==1\n"],
])(
  "a local project against a pin in a compiled file (%#): the first fix is to use the local one",
  async ([flag, compiled]) => {
    const { url } = await serveIndex(INDEX);
    const cwd = scratch({ ...under("lib", flitProject("lib", "2.1.dev0")), "compiled.txt": compiled });
    const resolve = (...words) => unknot(cwd, "resolve", "-e", "lib", flag, "compiled.txt", "-i", url, ...words);
    const { conflicts, fixes } = JSON.parse((await resolve("--format", "json")).stdout);
    expect(conflicts).toMatchObject([{ title: "Your local lib is not the version that is asked for" }]);
    expect(fixes[0]).toMatchObject({ edits: [{ from: "lib==1", to: null, useLocal: true }], rules: [] });
    expect((await resolve()).stderr).toContain("Fix 1: Use your local lib");
    expect(linesOf(await resolve("--fix", "1"))).toContain(`-e ${fileUrl(cwd, "lib")}`);
    expect(fs.readFileSync(path.join(cwd, "compiled.txt"), "utf8")).toBe("    # via app\nmore==1\n");
  },
);

test("a question can be about a folder", async () => {
  const { url } = await serveIndex(INDEX);
  const { stdout } = await unknot(
    scratch(under("fork", flitProject("lib", "9"))),
    "impact",
    "./fork",
    "app",
    "-i",
    url,
    "--format",
    "json",
  );
  expect(JSON.parse(stdout)).toMatchObject({ package: "lib", status: "possible", version: "9" });
});
