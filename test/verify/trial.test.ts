import fs from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Engine, openProject, resolveProject, tryProject } from "../../electron/engine/operations";
import { trialSections } from "../../shared/reports";
import { need, scratch, snapshot, unknot } from "../support/context";
import { type IndexSpec, wheelFolder } from "../support/wheels";

/** A release whose modules are these, by their paths inside the package. */
function release(name: string, modules: Record<string, string>, more = {}) {
  const files = Object.fromEntries(Object.entries(modules).map(([file, text]) => [`${name}/${file}.py`, text]));
  return { files, ...more };
}

/** Tries a project of which reading found nothing, and checks that the temporary folder is left empty. */
async function tried(context, index: IndexSpec, flags, { launch = {}, findings = {}, ...call } = {}) {
  const [cwd, temporary] = [scratch(wheelFolder(index)), scratch()];
  const engine = new Engine({ cacheDir: path.join(cwd, "cache") });
  onTestFinished(() => engine.close());
  const indexFlags = { "no-index": true, "find-links": [path.join(cwd, "wheels")] };
  const given = {
    python: need(context, "python"),
    flags: { ...flags, index: flags.requirements && indexFlags },
    ...launch,
  };
  const project = await openProject(engine, given, { orEnvironment: true });
  const { packages, target } = await resolveProject(project, {});
  const read = packages.map(({ name, version }) => {
    const found = findings[name] ?? [];
    return { name, version, verdict: found.length ? "breaks" : "clear", findings: found };
  });
  for (const name of ["TMPDIR", "TEMP"]) vi.stubEnv(name, temporary);
  try {
    const result = await tryProject(project, { target, packages: read, warnings: [], warningDetails: [] }, call);
    const named = (name: string) => result.packages.find((each) => each.name === name);
    const failures = (name: string) =>
      Object.fromEntries(named(name).trial.failures.map((each) => [each.module, each]));
    const counted = (name: string) =>
      named(name).trial.failures.flatMap(({ module, counts }) => (counts ? module : []));
    return { ...result, named, failures, counted, text: trialSections(result).join("\n") };
  } finally {
    vi.unstubAllEnvs();
    expect(fs.readdirSync(temporary)).toEqual([]);
  }
}

const LIB = {
  "1": release("lib", { __init__: "old = 1\n" }),
  "2": release("lib", {
    __init__: [
      "try:\n    from nowhere import fast\nexcept ImportError:\n    pass",
      "class Base: pass",
      "def helper(): pass",
      "def connect(): raise RuntimeError('settings are not configured')",
      "def extra(): raise ImportError('pip install lib[extra] for this')",
    ].join("\n"),
  }),
};

describe("with nothing to compare with", () => {
  test("only a misfit between two releases counts", async (context) => {
    const misfits = {
      a_name: "from lib import old",
      a_module: "import lib.gone",
      an_attribute: "import lib\nlib.old",
      a_member: "from lib import Base\nBase.old",
      a_base: "from lib import helper\nclass Mine(helper):\n    x = 1",
      a_call: "import lib\nlib.helper(strict=True)",
      a_binary: "raise ValueError('lib.dtype size changed, may indicate binary incompatibility')",
      wrapped: "try:\n    from lib import old\nexcept ImportError:\n    raise RuntimeError('broken')",
    };
    const foreign = process.platform === "win32" ? "linux" : "win32";
    const others = {
      optional: "import nowhere",
      advised: "try:\n    import nowhere\nexcept ImportError:\n    raise ImportError('needs lib>=2 with its extra')",
      guarded: "from lib import fast",
      [foreign]: "from lib import old",
      alias: `import app.${foreign}`,
      platform: "from os import no_such_call",
      library: "raise ImportError('libGL.so.1: cannot open shared object file')",
      unconfigured: "import lib\nlib.connect()",
      feature: "import lib\nlib.extra()",
      own: "raise TypeError('\\x1b[31mhttps://me:hunter2@example.invalid/ \\x07')",
      exits: "raise SystemExit(3)",
      dies: "import os\nos._exit(7)",
      "_compat/v1": "from lib import old",
    };
    const never = ["__main__", "conftest", "tests/__init__", "tests/a", "test_a", "templates/a"];
    const app = release(
      "app",
      {
        ...misfits,
        ...others,
        ...Object.fromEntries(never.map((each) => [each, "from lib import old"])),
        "_compat/__init__": "",
        noisy: "import sys, threading\nprint('unknot-import {')\nsys.stdin.read()\nthreading.Timer(999, id).start()",
        spoils: "import lib\ndel lib.Base",
        spoilt: "from lib import Base",
      },
      { requires: ["lib"] },
    );
    const user = release("user", { __init__: "import app.a_name", inner: "" }, { requires: ["app"] });
    const result = await tried(context, { app: { 1: app }, lib: LIB, user: { 1: user } }, { requirements: ["user"] });

    expect(result.packages.map(({ verdict }) => verdict)).toEqual(["breaks", "clear", "breaks"]);
    const dotted = (modules: object) => Object.keys(modules).map((each) => `app.${each.replace("/", ".")}`);
    expect(result.counted("app").sort()).toEqual(dotted(misfits).sort());
    expect(Object.keys(result.failures("app")).sort()).toEqual(dotted({ ...misfits, ...others }).sort());
    expect(result.named("user").trial.failures).toMatchObject([
      { module: "user", dependency: "lib", why: "app 1 needs a name that is not in lib 2." },
    ]);
    expect(result.failures("user").user.traceback).toMatch(/File "app.a_name.py", line 1/);
    expect(result.failures("app")["app.own"].error).toBe("TypeError: https://example.invalid/ \\u0007");
    expect(result.failures("app")["app.dies"].error).toBe("Python ended with status 7");
    expect(result.text).toContain("user: ImportError: cannot import name 'old' from 'lib'");
    expect(result.trial.baseline).toBeUndefined();
  });

  test("a time-out does not count, and the next module is still tried", async (context) => {
    const slow = release("slow", { hangs: "import time\ntime.sleep(999)", later: "" });
    const result = await tried(context, { slow: { 1: slow } }, { requirements: ["slow"] }, { timeLimitSeconds: 2 });
    expect(result.named("slow")).toMatchObject({
      verdict: "clear",
      trial: { imported: 2, failures: [{ module: "slow.hangs", counts: false, timedOut: true }] },
    });
  });

  test("a break that reading was sure of is only suspect if the module imports", async (context) => {
    const findings = { lib: [{ verdict: "breaks", chain: ["lib"] }] };
    const result = await tried(context, { lib: LIB }, { requirements: ["lib"] }, { findings });
    expect(result.named("lib")).toMatchObject({ verdict: "suspect", findings: [{ verdict: "suspect" }] });
  });
});

describe("beside the releases that there would be without the rules", () => {
  const modules = {
    subtle: "import lib\nif not hasattr(lib, 'old'):\n    raise SystemExit",
    always: "import lib.gone",
  };
  const index = { app: { 1: release("app", modules, { requires: ["lib<2"] }) }, lib: LIB };
  const flags = { requirements: ["app"], rule: [{ kind: "override", requirement: "lib==2" }] };

  test("a failure counts if it is new, whatever the exception", async (context) => {
    const result = await tried(context, index, flags);
    expect(result.trial.baseline).toEqual([{ name: "lib", version: "1" }]);
    expect(result.named("app").trial.failures).toMatchObject([
      { module: "app.subtle", counts: true, why: "It imports without the rules." },
      { module: "app.always", counts: false, why: "It fails without the rules too." },
    ]);
  });

  test.for([
    ["import lib; print(lib.Base)", "passes", "lib.Base"],
    ["import lib; lib.old", "breaks", "has no attribute 'old'"],
    ["import lib.gone", "fails-anyway", "No module named"],
  ])("the command %s %s", async ([code, verdict, said], context) => {
    const { trial } = await tried(context, index, flags, { command: ["python", "-c", code] });
    expect(trial.command).toMatchObject({ verdict, output: expect.stringContaining(said) });
  });
});

test("an environment is tried where it is, and stays as it was", async (context) => {
  const app = release("app", { __init__: "from lib import old" }, { requires: ["lib"] });
  const keeper = release("keeper", { __init__: "import os\nopen(os.path.expanduser('~/.keeper'), 'w')" });
  const cwd = scratch(wheelFolder({ app: { 1: app }, keeper: { 1: keeper }, lib: LIB }));
  const python = path.join(cwd, "venv");
  await unknot(cwd, "install", "app", "keeper", "--no-index", "-f", "wheels", "--venv", python);
  await unknot(cwd, "uninstall", "pip", "--venv", python);
  const before = snapshot(cwd);
  vi.stubEnv("HOME", cwd);
  const result = await tried(context, {}, {}, { launch: { python } });
  expect(result.packages.map(({ verdict }) => verdict)).toEqual(["breaks", "clear", "clear"]);
  expect(snapshot(cwd)).toEqual(before);
});

test("what cannot be run gets a clear error", async (context) => {
  const attempt = (flags, call = {}) => tried(context, { lib: LIB }, { requirements: ["lib"], ...flags }, call);
  const platform = process.platform === "win32" ? "linux" : "windows";
  await expect(attempt({ target: { platform } })).rejects.toThrow(/cannot be run by .* it can only be read here/);
  await expect(attempt({ target: { python: "3.99" } }, { launch: { python: undefined } })).rejects.toThrow(
    /no such Python was found/,
  );
  await expect(attempt({}, { command: ["no-such-program"] })).rejects.toThrow(/no program of the environment/);
  await expect(attempt({}, { timeLimitSeconds: 0 })).rejects.toThrow(/time limit/);
});
