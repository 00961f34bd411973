// pip installs what Unknot writes, and Unknot reads what pip and uv write.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { need, pip, run, scratch, unknot, write } from "../support/context";
import { serveIndex } from "../support/index-server";
import {
  fileUrl,
  flitProject,
  gitRepository,
  linesOf,
  python,
  sdist,
  serveWithBackends,
  under,
} from "../support/projects";
import { executableIn } from "../support/tools";
import { wheelFolder } from "../support/wheels";

const INDEX = { top: { 1: ["lib<2", 'never; os_name == "java"'] }, lib: { 1: [], 2: [] }, never: { 1: [] } };
const LISTING =
  "import importlib.metadata as m; print(*sorted(f'{d.name}=={d.version}' for d in m.distributions() if d.name != 'pip'))";
const ALL = "direct==1 from-git==1 lib==1 local==3 source==1 top==1";

/** One of each kind of source. */
async function setting(context) {
  const repo = gitRepository(context, under("py", flitProject("from-git", "1")));
  const server = await serveWithBackends(
    context,
    { ...INDEX, direct: { 1: [] } },
    { files: [sdist("source", "1", flitProject("source", "1"))] },
  );
  const cwd = scratch(under("my local", flitProject("local", "3")));
  const wheel = `direct @ ${server.origin}/files/direct-1-py3-none-any.whl`;
  write(cwd, { "in.txt": `top\nsource\n${wheel}\nfrom-git @ ${repo.url}@main#subdirectory=py\n-e "./my local"\n` });
  const peer = (name, ...words) =>
    run(executableIn(need(context, "peers"), name), words, {
      cwd,
      env: { ...process.env, PIP_NO_CACHE_DIR: "1", UV_CACHE_DIR: path.join(cwd, ".uv") },
    });
  async function pipInstalls(...words) {
    const venv = scratch();
    await run(need(context, "python"), ["-m", "venv", "--without-pip", venv]);
    const result = await peer("pip", "--python", executableIn(venv), "install", "--no-compile", ...words);
    return { venv, installed: result.code ? result.stderr : await python(venv, LISTING) };
  }
  const read = async (file, index = ["-i", server.url]) => {
    const result = await unknot(cwd, "resolve", "-r", file, ...index, "--format", "json");
    return result.code
      ? result.stderr
      : JSON.parse(result.stdout)
          .packages.map(({ name, version }) => `${name}==${version}`)
          .join(" ");
  };
  return { repo, url: server.url, cwd, wheel, peer, pipInstalls, read };
}

test("pip reproduces the export exactly, after the branch has moved, and its freeze is read back", async (context) => {
  const { repo, url, cwd, wheel, pipInstalls, read } = await setting(context);
  const resolve = (...words) => unknot(cwd, "resolve", "-r", "in.txt", "-i", url, ...words);
  const plain = await resolve();
  expect(linesOf(plain)).toEqual([
    wheel,
    `from-git @ ${repo.url}@${repo.first}#subdirectory=py`,
    "lib==1",
    `-e ${fileUrl(cwd, "my local")}`,
    "source==1",
    "top==1",
  ]);
  expect(plain.stdout).toContain("lib==1\n    # via top\n");
  expect(linesOf(await resolve("--keep-refs"))).toContain(`from-git @ ${repo.url}@main#subdirectory=py`);
  await resolve("--generate-hashes", "--emit-index-url", "-o", "out.txt");
  expect(fs.readFileSync(path.join(cwd, "out.txt"), "utf8").match(/--hash=sha256:/g)).toHaveLength(4);

  repo.commit(under("py", flitProject("from-git", "2")));
  const { venv, installed } = await pipInstalls("--no-deps", "-r", "out.txt");
  expect(installed).toBe(ALL);
  expect(await read("out.txt", [])).toBe(ALL);
  write(cwd, {
    "frozen.txt": Buffer.from(
      `\ufeff${(await pip(context, venv, "freeze")).stdout.replaceAll("\n", "\r\n")}`,
      "utf16le",
    ),
  });
  expect(await read("frozen.txt")).toBe(ALL);
});

test("pip and Unknot install Unknot's pylock.toml", async (context) => {
  const { repo, url, cwd, pipInstalls } = await setting(context);
  await unknot(cwd, "resolve", "-r", "in.txt", "-i", url, "--format", "pylock", "-o", "pylock.toml");
  expect(fs.readFileSync(path.join(cwd, "pylock.toml"), "utf8")).toContain('path = "my local"');
  repo.commit(under("py", flitProject("from-git", "2")));
  expect((await pipInstalls("-r", "pylock.toml", "-i", url, "--no-require-hashes")).installed).toBe(ALL);
  expect(await unknot(cwd, "install", "-r", "pylock.toml", "-i", url, "--venv", "v")).toMatchObject({ code: 0 });
  expect(await python(path.join(cwd, "v"), LISTING)).toBe(ALL);
});

test("what pip lock and uv pip compile write is read", async (context) => {
  // uv runs git submodule in every repository.
  need(context, "submodules");
  const { url, cwd, peer, read } = await setting(context);
  expect(await peer("pip", "lock", "-r", "in.txt", "-i", url, "-o", "pylock.pip.toml")).toMatchObject({ code: 0 });
  expect(await read("pylock.pip.toml", ["--no-index"])).toBe(ALL);
  write(cwd, { "uv.in": fs.readFileSync(path.join(cwd, "in.txt"), "utf8").replaceAll('"', "") });
  const compile = (...words) =>
    peer(
      "uv",
      "pip",
      "compile",
      "uv.in",
      "--index-url",
      url,
      "--python",
      need(context, "python"),
      "--universal",
      ...words,
    );
  expect(await compile("-o", "pylock.uv.toml")).toMatchObject({ code: 0 });
  expect(await read("pylock.uv.toml", ["--no-index"])).toBe(ALL);
  expect(await compile("-o", "uv.txt", "--generate-hashes", "--emit-index-url")).toMatchObject({ code: 0 });
  expect(await read("uv.txt", [])).toBe(ALL);
});

test("hashes are worked out where an index gives none, and a tied package is exported as its file", async (context) => {
  const [first, second] = [
    await serveIndex({ lib: { 1: { summary: "public" } } }),
    await serveIndex({ lib: { 1: { summary: "ours" } } }),
  ];
  const { cwd, pipInstalls } = await setting(context);
  write(cwd, wheelFolder({ top: { 1: ["lib"] } }));
  await unknot(
    cwd,
    "resolve",
    "top",
    "-f",
    "wheels",
    "-i",
    first.url,
    "--index-for",
    `lib=${second.url}`,
    "--generate-hashes",
    "--emit-index-url",
    "-o",
    "out.txt",
  );
  const { venv, installed } = await pipInstalls("--no-deps", "--require-hashes", "-r", "out.txt");
  expect(installed).toBe("lib==1 top==1");
  expect(await python(venv, "import importlib.metadata as m; print(m.metadata('lib')['Summary'])")).toBe("ours");
});
