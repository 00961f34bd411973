import path from "node:path";
import { describe, expect, test } from "vitest";
import { verify } from "../../electron/library";
import { need, run, scratch, unknot } from "../support/context";
import { wheelFolder } from "../support/wheels";

type Files = Record<string, string | Uint8Array>;

async function read(index, options = {}) {
  const cwd = scratch(wheelFolder(index));
  const { packages } = await verify({
    requirements: ["app"],
    noIndex: true,
    findLinks: [path.join(cwd, "wheels")],
    pythonVersion: "3.12",
    pythonPlatform: "linux",
    cacheDir: path.join(cwd, "cache"),
    isolated: true,
    fixSeconds: 0,
    ...options,
  });
  return Object.fromEntries(packages.map((each) => [each.name, each]));
}

const filesOf = (name: string, code: string | Files): Files =>
  typeof code === "string" ? { [`${name}/__init__.py`]: code } : { [`${name}/__init__.py`]: "", ...code };

const pair = (app: string | Files, dep: string | Files, options = {}) =>
  read(
    { app: { 1: { requires: ["dep"], files: filesOf("app", app) } }, dep: { 2: { files: filesOf("dep", dep) } } },
    options,
  );

/** What Python itself makes of it. */
async function imports(context, app: string | Files, dep: string | Files, module = "app") {
  const cwd = scratch({ ...filesOf("app", app), ...filesOf("dep", dep) });
  return (await run(need(context, "python"), ["-B", "-c", `import ${module}`], { cwd })).code === 0;
}

const DEP = "import os\nhere = 1\nclass Base: pass\ndef function(*a): return a[0]\n";

describe("what is certain to fail breaks, and Python agrees", () => {
  test.for<[string, string | Files, string | Files, string]>([
    ["a from import", "from dep import here, gone", DEP, "gone"],
    ["a module", "import dep.gone", DEP, "dep.gone"],
    ["a module below a missing one", "from dep.gone.deeper import x", DEP, "dep.gone"],
    ["an attribute", "import dep as d\nx = d.gone", DEP, "gone"],
    ["a submodule's attribute", "import dep.sub\ndep.sub.gone", { "dep/sub.py": "" }, "gone"],
    ["a base class", "import dep\nclass A(dep.Gone): pass", DEP, "Gone"],
    ["a base class that is a function", "from dep import function\nclass A(function): pass", DEP, "function"],
    ["a decorator", "import dep\n@dep.gone()\ndef f(): pass", DEP, "gone"],
    ["a method's decorator", "import dep\nclass A:\n  @dep.gone\n  def f(self): pass", DEP, "gone"],
    ["a class's body", "import dep\nclass A:\n  x = dep.gone", DEP, "gone"],
    ["a default value", "import dep\ndef f(x=dep.gone): pass", DEP, "gone"],
    ["a long table", `import dep\nT = [${"1, ".repeat(200)}dep.gone]`, DEP, "gone"],
    ["a name that was deleted", "from dep import gone", "gone = 1\ndel gone", "gone"],
    ["a name in a string", "from dep import gone", '"""\ngone = 1\n"""', "gone"],
    ["a function's local", "from dep import gone", "def f():\n  gone = 1", "gone"],
    [
      "a name that __all__ hides",
      "from dep import gone",
      { "dep/__init__.py": "from .a import *", "dep/a.py": "__all__ = ['x']\nx = gone = 1" },
      "gone",
    ],
    [
      "a private name behind a star",
      "from dep import _gone",
      { "dep/__init__.py": "from .a import *", "dep/a.py": "_gone = 1" },
      "_gone",
    ],
    ["a name that a star was to bring", "from dep import *\nclass A(Gone): pass", DEP, "Gone"],
    [
      "a star that the package passes on",
      { "app/__init__.py": "from .compat import gone", "app/compat.py": "from dep import *" },
      DEP,
      "gone",
    ],
    [
      "a module that the package passes on",
      { "app/__init__.py": "from .compat import d\nd.gone", "app/compat.py": "import dep as d" },
      DEP,
      "gone",
    ],
    [
      "a re-exported module",
      "from dep import sub\nsub.gone",
      { "dep/__init__.py": "from . import _impl as sub", "dep/_impl.py": "" },
      "gone",
    ],
    [
      "vendored code that is imported",
      {
        "app/__init__.py": "from ._vendor import a",
        "app/_vendor/__init__.py": "",
        "app/_vendor/a.py": "from . import b",
        "app/_vendor/b.py": "from dep import gone",
      },
      DEP,
      "gone",
    ],
    [
      "a module whose helper only reads its caller's names",
      "from dep import gone",
      {
        "dep/__init__.py": "from .a import f\nf()",
        "dep/a.py": "import sys\ndef f():\n  seen = sys._getframe(1).f_globals\n  return seen['__name__']",
      },
      "gone",
    ],
    ["Windows line ends and a BOM", "\ufeffimport dep\r\nx = \\\r\n dep.gone\r\n", DEP, "gone"],
  ])("%s", async ([, app, dep, name], context) => {
    expect((await pair(app, dep)).app).toMatchObject({ verdict: "breaks", findings: [{ dependency: "dep", name }] });
    expect(await imports(context, app, dep)).toBe(false);
  });
});

describe("what imports is never said to break", () => {
  test.for<[string, string | Files, string | Files, string?]>([
    ["a call", "import dep\ndef f(): return dep.gone", DEP, "suspect"],
    ["an import in a function", "def f():\n  from dep import gone", DEP, "suspect"],
    ["a module's __getattr__", "from dep import gone", "def __getattr__(name): return []", "suspect"],
    [
      "a module that loads plug-ins",
      "from dep import gone",
      {
        "dep/__init__.py":
          "import pkgutil, importlib\nfor m in pkgutil.iter_modules(__path__): importlib.import_module('dep.' + m.name)",
        "dep/a.py": "import sys\nvars(sys.modules['dep'])['gone'] = 1",
      },
      "suspect",
    ],
    [
      "a module that a helper writes into",
      "from dep import made",
      {
        "dep/__init__.py": "from .a import export\n@export\nclass A: pass",
        "dep/a.py": "import sys\ndef export(c): setattr(sys.modules[c.__module__], 'made', 1)",
      },
      "suspect",
    ],
    [
      "a package with an import hook",
      "import dep.made",
      {
        "dep/__init__.py": "from . import hook",
        "dep/hook.py":
          "import sys, importlib.util as u\nclass F:\n  def find_spec(*a): return u.spec_from_file_location(a[1], __file__)\nsys.meta_path.append(F())",
      },
      "suspect",
    ],
    [
      "a module whose helper writes its caller's names",
      "from dep import made",
      {
        "dep/__init__.py": "from .a import f\nf()",
        "dep/a.py": "import sys\ndef f():\n  seen = sys._getframe(1).f_globals\n  seen['made'] = 1",
      },
      "suspect",
    ],
    ["a name from __future__", "from dep import annotations", "from __future__ import annotations"],
    ["an __init__ by name", "import dep.__init__", DEP],
    ["try", "try:\n  from dep import gone\nexcept ImportError:\n  gone = None", DEP],
    ["try in a function", "import dep\ndef f():\n  try: return dep.gone\n  except AttributeError: pass", DEP],
    ["suppress", "import contextlib\nwith contextlib.suppress(ImportError):\n  import dep.gone", DEP],
    ["TYPE_CHECKING", "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n  from dep import gone", DEP],
    ["a test of the version", "import sys, dep\nif sys.version_info < (3,):\n  dep.gone", DEP],
    ["a test of the platform in a function", "import sys, dep\ndef f():\n  if sys.platform == 'x': dep.gone", DEP],
    ["hasattr", "import dep\nx = dep.gone if hasattr(dep, 'gone') else 1", DEP],
    ["postponed annotations", "from __future__ import annotations\nimport dep\ndef f(x: dep.Gone): pass", DEP],
    ["a parameter of the same name", "import dep\ndef f(dep): return dep.gone", DEP],
    ["a name that is bound again", "import dep, os\ndep = os\ndep.path", DEP],
    ["a test folder", { "app/tests/__init__.py": "from dep import gone" }, DEP],
    ["a folder of templates", { "app/templates/a.py": "from dep import gone" }, DEP],
    ["an optional dependency that is absent", { "app/extra.py": "import optional\nfrom dep import gone" }, DEP],
    [
      "what imports such a module",
      { "app/a.py": "import optional", "app/b.py": "from . import a\nfrom dep import gone" },
      DEP,
    ],
    ["another platform's module", { "app/windows.py": "import winreg\nfrom dep import gone" }, DEP],
    ["a submodule", "from dep import sub", { "dep/sub.py": "" }],
    [
      "stars in a row",
      "from dep import x",
      { "dep/__init__.py": "from .a import *", "dep/a.py": "from .b import *", "dep/b.py": "x = 1" },
    ],
    [
      "stars in a circle",
      "from dep import x",
      { "dep/__init__.py": "from .a import *", "dep/a.py": "from dep import *\nx = 1" },
    ],
    ["a star from the standard library", "from dep import join", "from os.path import *"],
    [
      "an __all__ that is added to",
      "from dep import y",
      { "dep/__init__.py": "from .a import *", "dep/a.py": "__all__ = ['x']\nx = y = 1\n__all__.append('y')" },
    ],
    [
      "every way to bind",
      "from dep import a, b, c, d, e, f, g",
      "a, (b, *c) = 1, (2,)\nfor d in [1]: pass\nwith open(__file__) as e: pass\nif (f := 1): pass\ndef s():\n  global g\n  g = 1\ns()",
    ],
    ["globals()", "from dep import made", "globals()['ma' + 'de'] = 1"],
    ["a module that replaces itself", "from dep import sep", "import os, sys\nsys.modules[__name__] = os"],
    ["a module that makes modules", "import dep.made", "import os, sys\nsys.modules['dep.made'] = os"],
    [
      "a name that a sibling sets",
      "from dep.a import made",
      { "dep/__init__.py": "from . import b", "dep/a.py": "", "dep/b.py": "from . import a\na.made = 1" },
    ],
    ["a name that the package sets", "import dep\ndep.made = 1\ndep.made", DEP],
    [
      "a lazy name with a stub",
      "from dep import lazy",
      { "dep/__init__.py": "def __getattr__(name): return []", "dep/__init__.pyi": "lazy: int" },
    ],
    [
      "a function that hides its module",
      "import dep\ndep.f.__name__\ndep.f.tag",
      { "dep/__init__.py": "from .f import f", "dep/f.py": "def f(): pass\nf.tag = 1" },
    ],
  ])("%s", async ([, app, dep, verdict = "clear"], context) => {
    expect((await pair(app, dep)).app.verdict).toBe(verdict);
    expect(await imports(context, app, dep)).toBe(true);
  });
});

test("a finding has its place, its line of code and the imports that lead to it", async () => {
  const { app, middle, dep } = await read({
    app: { 1: { requires: ["middle"], files: { "app/__init__.py": "import middle" } } },
    middle: {
      3: {
        requires: ["dep"],
        files: filesOf("middle", {
          "middle/__init__.py": "from . import a",
          "middle/a.py": "from dep import (\n  here,\n  gone,\n)",
        }),
      },
    },
    dep: { 2: { files: filesOf("dep", DEP) } },
  });
  const finding = {
    package: "middle",
    dependency: "dep",
    dependencyVersion: "2",
    name: "gone",
    file: "middle/a.py",
    line: 3,
  };
  expect(middle).toMatchObject({ verdict: "breaks", names: 2, findings: [{ ...finding, source: "gone," }] });
  expect(middle.findings[0].text).toBe("dep 2 lacks `gone` (middle/a.py, line 3)");
  expect(app).toMatchObject({ verdict: "breaks", findings: [{ ...finding, chain: ["app", "middle", "middle.a"] }] });
  expect(dep).toMatchObject({ verdict: "clear", findings: [] });
});

test("annotations count only on the Pythons that evaluate them", async () => {
  const app = "import dep\ndef f(x: dep.Gone): pass";
  expect((await pair(app, DEP, { pythonVersion: "3.13" })).app.verdict).toBe("breaks");
  expect((await pair(app, DEP, { pythonVersion: "3.14" })).app.verdict).toBe("clear");
});

test("a compiled module may hold anything, and a wheel's .data may hold modules", async () => {
  const dep = { "dep/__init__.py": "from ._c import *", "dep/_c.abi3.so": "\0", "dep-2.data/purelib/dep/moved.py": "" };
  expect((await pair("from dep import any\nfrom dep._c import thing\nimport dep.moved", dep)).app.verdict).toBe(
    "clear",
  );
  expect((await pair("from dep.moved import gone", dep)).app.verdict).toBe("breaks");
});

test("in a namespace, each module is its own release's", async () => {
  const index = (code: string) => ({
    app: { 1: { requires: ["one", "two"], files: filesOf("app", code) } },
    one: { 1: { files: { "space/one.py": "x = 1" } } },
    two: { 1: { files: { "space/two.py": "y = 1" } } },
  });
  expect((await read(index("from space import one, two\none.x\nimport space.optional"))).app.verdict).toBe("clear");
  expect((await read(index("from space.two import x"))).app.findings).toMatchObject([{ dependency: "two" }]);
});

test("a dependency that a rule leaves out breaks what imports it, whatever its modules are called", async () => {
  const index = (code: string) => ({
    app: { 1: { requires: ["py-markup"], files: filesOf("app", code) } },
    "py-markup": { 1: { files: { "markup.py": "" } } },
  });
  const rules = [{ kind: "ignore", package: "py-markup" }];
  expect((await read(index("import markup"), { rules })).app).toMatchObject({
    verdict: "breaks",
    findings: [{ kind: "absent", dependency: "py-markup" }],
  });
  expect((await read(index("import os"), { rules })).app.verdict).toBe("clear");
});

describe("an extension beside NumPy", () => {
  const CHECK = "\0module compiled against ABI version 0x%x\0numpy.core._multiarray_umath\0";
  test.for([
    ["built for 1, beside 2", CHECK, "2.0", "breaks"],
    ["built for 1, beside 1", CHECK, "1.26", "clear"],
    ["built for 2", `${CHECK}numpy._core._multiarray_umath\0`, "2.0", "clear"],
    ["that does not use its C interface", "\0numpy.core.multiarray\0", "2.0", "clear"],
  ])("%s", async ([, extension, version, verdict]) => {
    const files = { "app/__init__.py": "from . import _fast", "app/_fast.cpython-312-x86_64-linux-gnu.so": extension };
    const { app } = await read({ app: { 1: { requires: ["numpy"], files } }, numpy: { [version]: {} } });
    expect(app.verdict).toBe(verdict);
    expect(app.findings).toMatchObject(
      verdict === "breaks" ? [{ kind: "numpy-abi", chain: ["app", "app._fast"] }] : [],
    );
  });
});

describe("a file that is no fair Python", () => {
  test.for([
    ["huge", "x = 1\n".repeat(1_500_000), "larger than 8 MiB"],
    ["deep in brackets", `x = ${"(".repeat(100_000)}`, "nested too deeply"],
    ["one long expression", `print(${"-".repeat(200_000)}1)`, "nested too deeply"],
    ["binary", new Uint8Array([127, 69, 76, 70, 0, 1]), "not text"],
    ["prose", "This is not Python, at all!\n".repeat(1000), "not valid Python"],
  ])("%s", async ([, content, cause]) => {
    const { app, dep } = await pair(
      { "app/odd.py": content, "app/a.py": "from dep import any" },
      { "dep/__init__.py": content },
    );
    expect(app).toMatchObject({ verdict: "clear", skipped: ["app/odd.py"] });
    expect(dep).toMatchObject({ verdict: "unread", reason: expect.stringContaining(cause) });
  });
});

test("a name of a million letters is read to the end", async () => {
  expect((await pair(`from dep import gone\n${"a".repeat(900_000)} + __name__`, DEP)).app.verdict).toBe("breaks");
});

test("enough code to be read in threads gives the same findings", async () => {
  const filler = `def f():\n${"  x = 'some text that takes up room, and more of it'\n".repeat(2000)}`;
  const files = Object.fromEntries(
    Array.from({ length: 40 }, (_, i) => [`app/m${i}.py`, `${filler}from dep import gone${i}`]),
  );
  const index = { app: { 1: { requires: ["dep"], files } }, dep: { 1: {} } };
  const words = ["verify", "app", "--no-index", "-f", "wheels", "--fix-time", "0", "--format", "json"];
  const [app] = JSON.parse((await unknot(scratch(wheelFolder(index)), ...words)).stdout).packages;
  expect(app.findings.map(({ name, line }) => `${name} ${line}`).sort()).toEqual(
    Array.from({ length: 40 }, (_, i) => `gone${i} 2002`).sort(),
  );
});
