// Real projects for real build back ends: as folders, source distributions and repositories.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { create } from "tar";
import { need, run, scratch, write } from "./context";
import { type ServerOptions, serveIndex } from "./index-server";
import { executableIn } from "./tools";
import type { IndexSpec } from "./wheels";

export const fileUrl = (...parts: string[]) => pathToFileURL(path.join(...parts)).href;

interface ProjectSpec {
  requires?: string[];
  extras?: Record<string, string[]>;
  /** Leaves the version to the back end, so that only a build can tell it. */
  dynamic?: boolean;
  /** A file to which each hook that runs adds its name. */
  trace?: string;
  /** Python that the back end runs first. */
  prelude?: string;
}

/** A project that flit builds. With `trace` or `prelude`, through a back end of its own that wraps flit's. */
export function flitProject(
  name: string,
  version: string,
  { requires = [], extras = {}, dynamic, trace, prelude }: ProjectSpec = {},
) {
  const isWrapped = trace || prelude;
  const backend = `import os, sys
from flit_core import buildapi
${prelude ?? ""}
def __getattr__(hook):
    ${trace ? `open(${JSON.stringify(trace)}, "a").write(hook + "\\n")` : "pass"}
    return getattr(buildapi, hook)
`;
  return {
    "pyproject.toml": `[build-system]
requires = ["flit_core"]
${isWrapped ? 'build-backend = "wrapper"\nbackend-path = ["."]' : 'build-backend = "flit_core.buildapi"'}

[project]
name = "${name}"
description = "A test"
${dynamic ? 'dynamic = ["version"]' : `version = "${version}"`}
dependencies = ${JSON.stringify(requires)}

[project.optional-dependencies]
${Object.entries(extras)
  .map(([extra, lines]) => `${extra} = ${JSON.stringify(lines)}`)
  .join("\n")}
`,
    [`${name.replaceAll("-", "_")}.py`]: `__version__ = "${version}"\n`,
    ...(isWrapped && { "wrapper.py": backend }),
  };
}

/** A file for `flitProject`'s trace, and the hooks that have run so far. */
export function tracer() {
  const trace = path.join(scratch({ trace: "" }), "trace");
  return {
    trace,
    hooks: () =>
      fs
        .readFileSync(trace, "utf8")
        .split(/\s+/)
        .filter((hook) => /^(?:build|prepare)_/.test(hook)),
  };
}

export function under(folder: string, files: Record<string, string>) {
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));
}

export function sdist(name: string, version: string, files: Record<string, string>) {
  const stem = `${name.replaceAll("-", "_")}-${version}`;
  const bytes = create({ cwd: scratch(under(stem, files)), gzip: true, sync: true }, [stem]).read();
  return { name, filename: `${stem}.tar.gz`, bytes };
}

/** The wheels of these real parts, as the `files` of an index. */
export function realWheels(context, ...parts: string[]) {
  const files = parts.flatMap((part) =>
    fs.readdirSync(need(context, part)).map((filename) => ({
      name: filename.split("-")[0].toLowerCase().replace(/[_.]/g, "-"),
      filename,
      bytes: fs.readFileSync(path.join(need(context, part), filename)),
    })),
  );
  return [...new Map(files.map((file) => [file.filename, file])).values()];
}

/** An index that has the real back ends too. */
export function serveWithBackends(context, index: IndexSpec = {}, options: ServerOptions = {}) {
  return serveIndex(index, { ...options, files: [...realWheels(context, "backends"), ...(options.files ?? [])] });
}

export function gitRepository(context, files: Record<string, string>) {
  const folder = scratch();
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"];
  const git = (...words: string[]) =>
    execFileSync(need(context, "git"), ["-C", folder, ...identity, ...words], {
      encoding: "utf8",
      stdio: "pipe",
    }).trim();
  function commit(changed: Record<string, string>) {
    write(folder, changed);
    git("add", "--all");
    git("commit", "--quiet", "--message", "Change");
    return git("rev-parse", "HEAD");
  }
  git("init", "--quiet", "--initial-branch=main");
  return { folder, url: `git+${fileUrl(folder)}`, git, commit, first: commit(files) };
}

export async function python(venv: string, code: string) {
  const { stdout, stderr } = await run(executableIn(venv), ["-I", "-B", "-c", code]);
  return stdout.trim() || stderr;
}

export async function directUrlOf(venv: string, name: string) {
  return JSON.parse(
    await python(
      venv,
      `import importlib.metadata as m; print(m.distribution("${name}").read_text("direct_url.json") or "null")`,
    ),
  );
}

/** The lines of an export that are not comments. */
export function linesOf({ stdout }: { stdout: string }) {
  return stdout.split("\n").filter((line) => /^[^#\s]/.test(line));
}
