// --write on lists of pins.
import fs from "node:fs";
import { expect, test } from "vitest";
import { resolveProject } from "../../electron/engine/operations";
import { toRequirementsText } from "../../shared/reports";
import { need, pip, run } from "../support/context";
import { pins } from "../support/engine";
import { setUp, wheelFor } from "./writing-support";

/** web 10.0 needs a newer core, takes on new, and lets go of old. */
const INDEX = {
  web: { "1.0": ["core<2", "old", "util"], "10.0": ["core>=2", "new", "util"] },
  core: { "1.0": [], "2.0": [] },
  new: { "1.0": ["util"] },
  old: { "1.0": [] },
  util: { "1.0": [], "2.0": [] },
  win: { "1.0": ["old"], "2.0": [] },
};
const WEB = { packages: ["web"] };

/** The list is the lock of a requirements.in. */
async function compiled(text: string | Buffer, index = INDEX, options = {}) {
  const place = await setUp(index, options);
  place.put({ "requirements.in": "web\n", "pins.txt": text });
  const launch = { lock: place.at("pins.txt"), flags: { "requirement-files": [place.at("requirements.in")] } };
  return { ...place, written: (goals: object = WEB) => place.upgrade(goals, launch) };
}

test.each([
  [
    "pip-compile",
    "#\n# By pip-compile\n#\n--only-binary :all:\n\ncore==1.0\n    # via web\nold==1.0\n    # via web\n# Ours\nutil==1.0\n    # via\n    #   -c limits.txt\n    #   web\nweb==1.0\n    # via -r requirements.in\n",
    "#\n# By pip-compile\n#\n--only-binary :all:\n\ncore==2.0\n    # via web\nnew==1.0\n    # via web\n# Ours\nutil==1.0\n    # via\n    #   -c limits.txt\n    #   new\n    #   web\nweb==10.0\n    # via -r requirements.in\n",
  ],
  [
    "comments in a column",
    "core==1.0       # via web\nold==1.0        # via web\nutil==1.0       # via web\nweb==1.0        # via -r requirements.in\n",
    "core==2.0       # via web\nnew==1.0        # via web\nutil==1.0       # via new, web\nweb==10.0       # via -r requirements.in\n",
  ],
  [
    "Unknot",
    "# Resolved by Unknot for elsewhere\ncore==1.0\n    # via web\nold==1.0\n    # via web\nutil==1.0\n    # via web\nweb==1.0\n    # via your requirements\n",
    "# Resolved by Unknot for elsewhere\ncore==2.0\n    # via web\nnew==1.0\n    # via web\nutil==1.0\n    # via new, web\nweb==10.0\n    # via your requirements\n",
  ],
  [
    "a person",
    "Web[x] == 1.0  # see #12\r\n\r\nCORE == \\\r\n  1.0 --config-settings=a=1.0\r\nold == 1.0\r\nutil == 1.0",
    "new == 1.0\r\nWeb[x] == 10.0  # see #12\r\n\r\nCORE == \\\r\n  2.0 --config-settings=a=1.0\r\nutil == 1.0",
  ],
  [
    "a person who says via",
    "core (==1.0)  # via Bob's fork\nold===1.0\nutil==1.0\nweb\u00a0==1.0,!=1.1\t# ours\n",
    "core (==2.0)  # via Bob's fork\nnew==1.0\nutil==1.0\nweb\u00a0==10.0,!=1.1\t# ours\n",
  ],
  [
    "an old Mac",
    "core==1.0 \r    # via web \rold==1.0 \r    # via web \rutil==1.0\r    # via web\rweb==1.0\r",
    "core==2.0 \r    # via web \rnew==1.0\r    # via web\rutil==1.0\r    # via\r    #   new\r    #   web\rweb==10.0\r",
  ],
])("a list in the style of %s keeps that style", async (_, before, after) => {
  const { written, read, at } = await compiled(before);
  const { plan, ...result } = await written();
  expect(read()).toBe(after);
  expect(result).toEqual({ written: [at("pins.txt")], warnings: [] });
  const { mtimeMs } = fs.statSync(at("pins.txt"));
  expect((await written()).written).toEqual([]);
  expect(fs.statSync(at("pins.txt")).mtimeMs).toBe(mtimeMs);
});

test("PowerShell's pip freeze stays in UTF-16", async () => {
  const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, "utf16le");
  const { written, at } = await compiled(utf16("core==1.0\r\nold==1.0\r\nutil==1.0\r\nWeb==1.0\r\n"));
  await written();
  expect(fs.readFileSync(at("pins.txt"))).toEqual(utf16("core==2.0\r\nnew==1.0\r\nutil==1.0\r\nWeb==10.0\r\n"));
});

test.for([true, false])(
  "hashes are renewed for every file, and pip takes them (on the index: %s)",
  async (hashes, context) => {
    const place = await compiled("", INDEX, { hashes, files: [wheelFor("core", "2.0", "cp312-cp312-win_amd64")] });
    const list = (...releases: string[]) =>
      releases
        .map((each) => `${[each.replace("-", "=="), ...place.hashes(each)].join(" \\\n    ")}\n    # kept\n`)
        .join("");
    place.put({ "pins.txt": list("core-1.0", "old-1.0", "util-1.0", "web-1.0") });
    await place.written();
    expect(place.hashes("core-2.0")).toHaveLength(2);
    expect(place.read()).toBe(
      list("core-2.0") + list("new-1.0").replace("    # kept\n", "") + list("util-1.0", "web-10.0"),
    );
    if (!hashes) return;
    await run(need(context, "python"), ["-m", "venv", "--without-pip", place.at("env")]);
    const { stdout, stderr } = await pip(
      context,
      place.at("env"),
      "install",
      "--require-hashes",
      "-i",
      place.server.url,
      "-r",
      place.at("pins.txt"),
    );
    expect(stdout, stderr).toContain("Successfully installed core-2.0 new-1.0 util-1.0 web-10.0");
  },
);

test("Unknot's own list keeps to one hash, if it is for this target", async () => {
  const files = [wheelFor("util", "2.0", "cp312-cp312-win_amd64")];
  const { put, hashes, upgrade, read } = await setUp(INDEX, { files });
  for (const [system, start] of [
    ["Linux x86_64", "util-2.0-py3"],
    ["Windows x64", "util-2.0"],
  ]) {
    const list = (version: string, all: string[]) =>
      `# Resolved by Unknot for Python 3.12 on ${system}\nutil==${version} ${all.join(" ")}\n`;
    put({ "pins.txt": list("1.0", hashes("util-1.0")) });
    await upgrade({ all: true });
    expect(read()).toBe(list("2.0", hashes(start)));
  }
});

test("a new Python gets the hash of its own wheel, unless the release is another one now", async () => {
  const index = { web: { "1.0": { tag: "cp312-none-any" } } };
  const { put, hashes, written, read } = await compiled("", index, {
    files: [wheelFor("web", "1.0", "cp313-none-any")],
  });
  put({ "pins.txt": `web==1.0 --hash=sha256:${"0".repeat(64)}\n` });
  await expect(written({ toPython: "3.13" })).rejects.toThrow(
    "line 1: no file of web 1.0 on the index has a listed hash",
  );
  put({ "pins.txt": `web==1.0 ${hashes("web-1.0-cp312")}\n` });
  await written({ toPython: "3.13" });
  expect(read()).toBe(`web==1.0 ${hashes("web-1.0").join(" ")}\n`);
});

test("lines for other targets stay, with what they need", async () => {
  const lines = (core: string, more: string, win: string, web: string) =>
    `core==1.0 ; python_version < "3.9"\ncore==${core} ; python_version >= "3.9"\n${more}util==1.0\nweb==${web}\nwin==${win} ; sys_platform == "win32"\n`;
  const { put, written, read } = await compiled(lines("1.0", "old==1.0\n", "1.0", "1.0"));
  expect((await written()).warnings).toEqual([
    expect.stringContaining("old stays"),
    expect.stringContaining("checked only for"),
  ]);
  expect(read()).toBe(lines("2.0", "new==1.0\nold==1.0\n", "1.0", "10.0"));
  put({ "pins.txt": lines("1.0", 'new==1.0 ; os_name == "nt"\nold==1.0\n', "2.0", "1.0") });
  await written();
  expect(read()).toBe(lines("2.0", 'new==1.0 ; os_name == "nt"\nnew==1.0 ; os_name != "nt"\n', "2.0", "10.0"));
});

test("a list made on Windows keeps what Windows needs, and a new line has its dependency's marker", async () => {
  const needs = ['old; os_name == "nt"', 'util; os_name != "nt"'];
  const index = { ...INDEX, web: { "1.0": ['old; os_name == "nt"'], "2.0": [...needs, 'win; os_name == "nt"'] } };
  const { put, written, read } = await compiled("old==1.0\n    # via web\nweb==1.0\n", index);
  await written();
  expect(read()).toBe("old==1.0\n    # via web\nutil==2.0\n    # via web\nweb==2.0\n");
  put({ "pins.txt": 'old==1.0 ; os_name == "nt"\nweb==1.0\n' });
  expect((await written()).warnings.join()).toContain("now need win for web");
  expect(read()).toBe('old==1.0 ; os_name == "nt"\nutil==2.0 ; os_name != "nt"\nweb==2.0\n');
});

test("what pip-compile leaves out stays out", async () => {
  const rest = "\n# The following packages are considered to be unsafe in a requirements file:\n# new\n";
  const { written, read } = await compiled(`core==1.0\nold==1.0\nutil==1.0\nweb==1.0\n${rest}`);
  await written();
  expect(read()).toBe(`core==2.0\nutil==1.0\nweb==10.0\n${rest}`);
});

test("the backslash that an old pip-compile put before its comment goes with that comment", async () => {
  const { put, hashes, upgrade, read } = await setUp(INDEX);
  const line = (release: string, via = "") => `${release.replace("-", "==")} \\\n    ${hashes(release)}${via}\n`;
  const via = " \\\n    # via web";
  put({ "pins.txt": line("core-1.0", via) + line("old-1.0", via) + line("util-1.0", via) + line("web-1.0") });
  await upgrade(WEB);
  expect(read()).toBe(
    line("core-2.0", via) +
      line("new-1.0", "\n    # via web") +
      line("old-1.0") +
      line("util-1.0", " \\\n    # via\n    #   new\n    #   web") +
      line("web-10.0"),
  );
});

test("a package that is tied to an index gets its new file, and a URL of the user's stays", async () => {
  const { put, open, upgrade, read, at, server } = await setUp(INDEX);
  const direct = `old @ ${server.origin}/files/old-1.0-py3-none-any.whl`;
  const flags = (util: string) => ({
    requirements: [util, direct],
    rule: [{ kind: "index", package: "util", url: server.url }],
  });
  const exported = async (util: string) =>
    toRequirementsText(await resolveProject(await open({ flags: flags(util) }), {}));
  put({ "pins.txt": await exported("util==1") });
  const { plan } = await upgrade({ all: true }, { lock: at("pins.txt"), flags: flags("util") });
  expect(plan.changes).toMatchObject([{ name: "util", from: "1.0", to: "2.0" }]);
  expect(read()).toBe(await exported("util==2"));
});

test("an included list is written too, and gets the packages that its own need", async () => {
  const { put, written, read, at } = await compiled("-r base/all.txt\nutil==1.0\n");
  put({ "base/all.txt": "core==1.0\nold==1.0\nweb==1.0\n" });
  expect((await written()).written).toEqual([at("base/all.txt")]);
  expect(read("base/all.txt")).toBe("core==2.0\nnew==1.0\nweb==10.0\n");
  const before = { "pins.txt": "web==1.0\n-r absent.txt\n" };
  put(before);
  await expect(written()).rejects.toThrow("line 2: this includes what is not a list on this machine");
  expect(read()).toBe(before["pins.txt"]);
});

test("a list that is its own requirements loses no line, in the terminal or the window", async () => {
  const { put, upgrade, read, at, apply } = await setUp(INDEX);
  put({ "pins.txt": "core==1.0\n  # via web\nold==1.0\n  # via web\nutil==1.0\nweb==1.0\n" });
  const after =
    "core==2.0\n  # via web\nnew==1.0\n  # via web\nold==1.0\nutil==1.0\n  # via\n  #   new\n  #   web\nweb==10.0\n";
  const { plan, draft, solved } = await apply(WEB, "pins.txt");
  expect([draft.files[at("pins.txt")], pins(solved)]).toEqual([after, pins(plan)]);
  await upgrade(WEB);
  expect(read()).toBe(after);
});
