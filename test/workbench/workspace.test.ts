import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { findEnvironments } from "../../electron/engine/environments";
import { Workspace } from "../../electron/worker/workspace";
import { scratch } from "../support/context";

async function opened(files: Record<string, string | Uint8Array>) {
  const folder = scratch(files);
  const workspace = new Workspace({ flags: {}, cacheDir: path.join(folder, "cache"), offline: true });
  onTestFinished(() => workspace.close());
  const at = (name: string) => path.join(folder, name);
  const source = { kind: "file", path: at("in.txt") };
  const { draft: saved } = await workspace.open(source);
  const edited = (texts: Record<string, string>) => ({
    source,
    saved,
    draft: {
      ...saved,
      files: { ...saved.files, ...Object.fromEntries(Object.entries(texts).map(([name, text]) => [at(name), text])) },
    },
  });
  return { workspace, source, at, edited, read: (name: string) => fs.readFileSync(at(name), "latin1") };
}

test("a save writes every edited list or none, and only the project's own", async () => {
  const { workspace, at, edited, read } = await opened({
    "in.txt": "-c c.txt\na\n",
    "c.txt": Buffer.from("# caf\xe9\na<2\n", "latin1"),
    "other.txt": "",
  });
  const main = { "in.txt": "-c c.txt\nb\n" };
  await expect(workspace.save(edited({ ...main, "other.txt": "x" }))).rejects.toThrow("no longer lists it");
  await expect(workspace.save(edited({ ...main, "c.txt": "# café\na<2 # 日本\n" }))).rejects.toThrow(
    "c.txt, line 2: the file is in a legacy encoding",
  );
  expect(read("in.txt")).toBe("-c c.txt\na\n");
  await workspace.save(edited({ "c.txt": "# café\na<3\n" }));
  expect(read("c.txt")).toBe("# caf\xe9\na<3\n");

  fs.appendFileSync(at("in.txt"), "theirs\n");
  await expect(workspace.save(edited(main))).rejects.toThrow("changes that were not made in this window");
  expect(read("in.txt")).toContain("theirs");
});

test("the record of unsaved edits holds no credential, and the edits get theirs back", async () => {
  const line = "-i https://me:hunter2@127.0.0.1/simple?token=hunter2\n";
  const { workspace, source, at, edited } = await opened({ "in.txt": line });
  await workspace.keep(edited({ "in.txt": `${line}a\n` }));
  const state = process.env.UNKNOT_STATE_DIR;
  const stored = fs.readdirSync(state, { recursive: true }).filter((name) => name.endsWith(".json"));
  expect(stored).toHaveLength(2);
  for (const name of stored) expect(fs.readFileSync(path.join(state, name), "utf8")).not.toContain("hunter2");
  expect((await workspace.open(source)).recovered).toMatchObject({
    lostSecrets: false,
    draft: { files: { [at("in.txt")]: `${line}a\n` } },
  });
  await workspace.keep(edited({ "in.txt": line.replace("hunter2", "changed") }));
  expect((await workspace.open(source)).recovered.lostSecrets).toBe(true);
});

test("the window's state of format 1 opens, and a damaged one is started afresh", async () => {
  const state = process.env.UNKNOT_STATE_DIR;
  const workspace = new Workspace({ flags: {} });
  fs.cpSync(path.join(import.meta.dirname, "state-format-1"), state, { recursive: true });
  const { recent, arrangement } = await workspace.welcome();
  expect(arrangement).toEqual({ view: "table", left: 240, right: 400 });
  expect(await workspace.buildAnswers()).toEqual([
    { subject: "docopt from files.example.org", allow: true, remember: true },
  ]);
  expect(recent).toMatchObject([{ name: "Untitled", isUnsaved: true }]);
  const { recovered, files } = await workspace.open(recent[0].source);
  expect(recovered.draft).toMatchObject({ rules: [{ kind: "no-deps" }], files: { [files[0].path]: "flask\n" } });

  fs.writeFileSync(path.join(state, "window.json"), "{");
  expect((await workspace.welcome()).recent).toEqual([]);
});

test("environments are found where each tool keeps them, once each, without being run", async () => {
  const home = scratch({
    "project/.venv/pyvenv.cfg": "version = 3.12.1",
    "project/.venv/Scripts/python.exe": "",
    "project/docs/python.exe": "",
    ".pyenv/versions/3.9.1/bin/python3": "",
    ".pyenv/versions/2.7.18/bin/python": "",
    ".pyenv/versions/2.7.18/lib/python2.7/os.py": "",
    ".pyenv/shims/python3": "",
    "miniforge3/envs/ml/bin/python": "",
    "miniforge3/envs/ml/lib/python3.11/os.py": "",
    "elsewhere/lab/python.exe": "",
    ".local/share/uv/python/cpython-3.13.0/bin/python3": "",
    "Desktop/WPy64-31241/python-3.12.4.amd64/python.exe": "",
    "Desktop/WPy64-31241/python-3.12.4.amd64/python3.dll": "",
    "Desktop/WPy64-31241/python-3.12.4.amd64/python312.dll": "",
    "Jürgen Müller/Python310/python.exe": "",
    "bin/python3.8": "",
    "bin/python3-config": "",
  });
  const at = (name: string) => path.join(home, name);
  fs.mkdirSync(at(".conda"));
  fs.writeFileSync(
    at(".conda/environments.txt"),
    `${at("elsewhere/lab")}\r\n${at("miniforge3/envs/ml")}\r\n${at("gone")}\r\n`,
  );
  const key = (name: string, value: string) =>
    `[HKEY_CURRENT_USER\\Software\\Python\\PythonCore\\3.10\\${name}]\r\n@=${JSON.stringify(at(value))}\r\n\r\n`;
  const registry = key("Help", "project/docs") + key("InstallPath", "Jürgen Müller/Python310");
  const env = { PATH: ["bin", ".pyenv/shims", ".pyenv/versions/3.9.1/bin"].map(at).join(path.delimiter) };
  const found = await findEnvironments(at("project"), { env, home, registry: async () => registry });
  expect(
    found.filter((each) => each.path.startsWith(home)).map(({ foundBy, name, version }) => [foundBy, name, version]),
  ).toEqual([
    ["this folder", ".venv", "3.12"],
    ["conda", "lab", undefined],
    ["conda", "ml", "3.11"],
    ["pyenv", "3.9.1", undefined],
    ["uv", "cpython-3.13.0", undefined],
    ["WinPython", "WPy64-31241", "3.12"],
    ["registry", "Python310", undefined],
    ["PATH", "python3.8", "3.8"],
  ]);
});

test("saving clears the record however the project was opened, and a saved target outranks the flags", async () => {
  const folder = scratch({ "requirements.txt": "a\n" });
  const workspace = new Workspace({ flags: { target: { python: "3.11" } } });
  const source = { kind: "file", path: folder };
  const { draft: saved } = await workspace.open(source);
  const draft = { ...saved, target: { python: "3.12" } };
  await workspace.keep({ source, draft, saved });
  expect((await workspace.welcome()).recent).toMatchObject([{ isUnsaved: true }]);
  await workspace.save({ source, draft, saved });
  expect((await workspace.welcome()).recent).toMatchObject([{ isUnsaved: false }]);
  expect((await workspace.open(source)).draft.target).toEqual({ python: "3.12" });

  await workspace.keep({ source, draft: { ...draft, requirements: ["b"] }, saved: draft });
  const list = await workspace.open({ kind: "file", path: path.join(folder, "requirements.txt") });
  expect(list.recovered.draft.requirements).toEqual(["b"]);
});
