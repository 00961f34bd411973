// `accept` and `upgrades` in unknot.toml.
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { gatherInputs, readProjectFile } from "../../electron/engine/projects";
import { Workspace } from "../../electron/worker/workspace";
import { mergeDrafts } from "../../shared/model";
import { scratch, unknot, write } from "../support/context";
import { inputsOf, pins } from "../support/engine";
import { serveIndex } from "../support/index-server";

const ACCEPTING = `requirements = ["a"]  # ours

# Until the vendor ships.
[[accept]]
id = "GHSA-1"
reason = "No uploads."
until = 2027-03-31  # review then

# For good.
[[accept]]
id = "CVE-2"
reason = "Windows only."
until = "2028-02-29"
`;

async function inputsIn(text: string) {
  const folder = scratch({ "unknot.toml": text });
  return gatherInputs([{ ...(await readProjectFile(path.join(folder, "unknot.toml"))), folder }]);
}

test("accepted advisories are read with their lines, from a project or a file of rules", async () => {
  const expected = [
    { id: "GHSA-1", reason: "No uploads.", until: "2027-03-31", origin: { line: 4 } },
    { id: "CVE-2", until: "2028-02-29", origin: { line: 10 } },
  ];
  expect((await inputsIn(ACCEPTING)).accepted).toMatchObject(expected);
  const folder = scratch({ "rules.toml": ACCEPTING });
  expect((await inputsOf({ "rule-files": ["rules.toml"] }, folder)).accepted).toMatchObject(expected);
});

test.each([
  ['[[accept]]\nid = "A"\n', 'line 1: "reason": it is missing'],
  ['[[accept]]\nid = "A"\nreason = " "\n', 'line 3: "reason": it is empty'],
  ['[[accept]]\nid = ""\nreason = "r"\n', 'line 2: "id": it is empty'],
  ...['"soon"', '"2027-02-30"', "2027-03-31T10:00:00Z", "10:00:00", "2027"].map((until) => [
    `[[accept]]\nid = "A"\nreason = "r"\nuntil = ${until}\n`,
    'line 4: "until": expected a day, as in 2027-03-31',
  ]),
  ['[[accept]]\nid = "A"\nreason = "r"\nuntil = 2027-02-30\n', "line 4"],
  ['[accept]\nid = "A"\n', "double brackets"],
  ...["a", "a>=2", "a==2.*", "a===2", "a[x]==2", "a==2 from x", "==2"].map((pin) => [
    `upgrades = [\n"b==1",\n"${pin}"]`,
    "line 3: an upgrade is a name and one version",
  ]),
])("%j is refused at its line", async (text, message) => {
  await expect(inputsIn(text)).rejects.toThrow(message);
});

async function opened(text: string) {
  const file = path.join(scratch({ "unknot.toml": text }), "unknot.toml");
  const workspace = new Workspace({ flags: {}, offline: true });
  onTestFinished(() => workspace.close());
  const source = { kind: "file", path: file };
  const { draft: saved } = await workspace.open(source);
  const edited = (change: object) => ({ source, saved, draft: { ...saved, ...change } });
  const save = (change: object) => workspace.save(edited(change)).then(() => fs.readFileSync(file, "utf8"));
  return { workspace, source, file, saved, edited, save };
}

test("a save keeps the comments and dates of what is accepted", async () => {
  const added = { id: "PYSEC-3", reason: 'It is "fine" # really', until: "2027-01-01" };
  const table = '[[accept]]\nid = "PYSEC-3"\nreason = "It is \\"fine\\" # really"\nuntil = "2027-01-01"\n';
  const first = await opened(`format = 1\n${ACCEPTING}`);
  expect(await first.save({ accepted: [...first.saved.accepted, added] })).toBe(`format = 1\n${ACCEPTING}\n${table}`);

  const second = await opened(`format = 1\n${ACCEPTING}`);
  const text = await second.save({ accepted: second.saved.accepted.slice(1), upgrades: ["a==2"] });
  expect(text).toContain('# For good.\n[[accept]]\nid = "CVE-2"');
  expect(text).not.toMatch(/vendor|review then|GHSA/);
  expect((await second.workspace.open(second.source)).draft.upgrades).toEqual(["a==2"]);

  expect(await (await opened("format = 1\n")).save({ accepted: [added] })).toBe(`format = 1\n\n${table}`);
});

test("unsaved ones are recovered, and merged with an edit made elsewhere", async () => {
  const { workspace, source, file, saved, edited, save } = await opened(ACCEPTING);
  const change = { accepted: [saved.accepted[1], { id: "MINE", reason: "r" }], upgrades: ["a==2"] };
  await workspace.keep(edited(change));
  expect((await workspace.open(source)).recovered.draft).toMatchObject(change);
  fs.appendFileSync(file, '[[accept]]\nid = "THEIRS"\nreason = "r"\n');
  await expect(save(change)).rejects.toThrow("changes that were not made in this window");
  const merged = mergeDrafts(saved, edited(change).draft, (await workspace.open(source)).draft);
  expect(merged.accepted.map(({ id }) => id)).toEqual(["CVE-2", "MINE", "THEIRS"]);
  expect(merged.upgrades).toEqual(["a==2"]);
});

test("an upgrade stands in for the locked version until the lock has caught up", async () => {
  const index = await serveIndex({ a: { 1: [], 2: ["n"], 3: [], 4: [] }, b: { 1: [], 2: [] }, n: { 1: [], 2: [] } });
  const folder = scratch({ "pyproject.toml": '[project]\nname = "p"\nversion = "1"\ndependencies = ["a", "b"]\n' });
  const resolve = (...words: string[]) => unknot(folder, "resolve", "-i", index.url, ...words);
  async function solved(locked: string, upgrades: string[], ...words: string[]) {
    write(folder, { "pylock.toml": (await resolve(...locked.split(" "), "--format", "pylock")).stdout });
    write(folder, { "unknot.toml": `manifest = "pyproject.toml"\nupgrades = ${JSON.stringify(upgrades)}\n` });
    fs.rmSync(path.join(folder, ".cache"), { recursive: true });
    return JSON.parse((await resolve("--format", "json", ...words)).stdout);
  }
  const pending = await solved("a==1 b==1", ["A==2", "n==1"]);
  expect(pins(pending)).toBe("a==2 b==1 n==1");
  expect(pending.project.moves.map(({ name }) => name)).toEqual(["a", "n"]);
  // With no cache and no network, only the lock can answer.
  expect(pins(await solved("a==3 b==1", ["a==2", "n==1"], "--offline"))).toBe("a==3 b==1");
  expect(pins(await solved("a==3 b==1", ["a==1 from 3"]))).toBe("a==1 b==1");
  expect(pins(await solved("a==4 b==1", ["a==1 from 3"], "--offline"))).toBe("a==4 b==1");
});

test("with no lock it is measured against the environment, in an install too", async () => {
  const index = await serveIndex({ a: { 1: [], 2: [], 3: [], 4: [] } });
  const folder = scratch({ "unknot.toml": 'requirements = ["a"]\nupgrades = ["a==2"]\n' });
  const install = (...words: string[]) => unknot(folder, "install", "-i", index.url, "--venv", "env", ...words);
  const dryRun = async () => JSON.parse((await install("--dry-run", "--format", "json")).stdout).plan.changes;
  await install("a==1");
  expect(await dryRun()).toMatchObject([{ name: "a", installed: "1", version: "2" }]);
  await install("a==3");
  expect(await dryRun()).toEqual([]);
});
