// Wheels whose file name has another version than their metadata.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { pip, scratch, unknot, write } from "../support/context";
import { inputsOf, LINUX_312, newEngine, pins, resolveAt } from "../support/engine";
import { serveIndex } from "../support/index-server";
import { outline, setUp } from "../support/installs";
import { fileUrl } from "../support/projects";
import { makeWheel, sha256 } from "../support/wheels";

function renamed(inName: string, inMetadata: string, release = {}) {
  return { ...makeWheel("moss", inMetadata, release), name: "moss", filename: `moss-${inName}-py3-none-any.whl` };
}

const LABELLED = renamed("2.5+cu122", "2.5");

test.for([
  ["2.5+cu122", "2.5"],
  ["2.5", "2.5+cu122"],
  ["2.5", "2.6"],
])("%s in the name and %s inside: by URL it has the second, and an index's is skipped", async ([inName, inside]) => {
  const wheel = renamed(inName, inside);
  const { url, origin } = await serveIndex({ moss: { "2.4": [] } }, { files: [wheel] });
  const address = `${origin}/files/${wheel.filename}`;
  expect(pins(await resolveAt(url, [address, `moss==${inside}`]))).toBe(`moss==${inside}`);

  const listed = await resolveAt(url, ["moss"]);
  expect(pins(listed)).toBe("moss==2.4");
  expect(listed.warnings).toEqual([expect.stringContaining(`its metadata says that it is moss ${inside}`)]);
  expect(listed.warnings[0].includes("name it by its path or URL")).toBe(inside !== "2.6");
});

test("one is installed once, by path or URL, and again only if the local file has changed", async (context) => {
  const { cwd, server, install, review, listed } = await setUp(context, {}, { files: [LABELLED] });
  const local = path.join(write(cwd, { [LABELLED.filename]: LABELLED.bytes }), LABELLED.filename);
  for (const place of [`${server.origin}/files/${LABELLED.filename}`, local]) {
    await install(place);
    expect([listed(), outline(await review([place]))]).toEqual(["moss-2.5", ""]);
  }
  fs.writeFileSync(local, renamed("2.5+cu122", "2.5", { summary: "Built again" }).bytes);
  expect(outline(await review([local]))).toBe("=moss-2.5");
});

test("pip installs its export, and Unknot then finds nothing amiss", async (context) => {
  const { cwd, venv, review, listed } = await setUp(context, {});
  write(cwd, { [LABELLED.filename]: LABELLED.bytes });
  await unknot(cwd, "resolve", "--no-index", LABELLED.filename, "--format", "pylock", "-o", "pylock.toml");
  const lock = path.join(cwd, "pylock.toml");
  await pip(context, venv, "install", "--no-index", "-r", lock);
  expect([listed(), outline(await review([], { "requirement-files": [lock] }))]).toEqual(["moss-2.5", ""]);
  expect(await unknot(cwd, "audit", "--venv", venv, "--against", lock)).toMatchObject({ code: 0 });
});

test("pip installs it from a wheelhouse", async (context) => {
  const { cwd, venv, listed } = await setUp(context, {});
  write(cwd, { [LABELLED.filename]: LABELLED.bytes });
  await unknot(cwd, "bundle", "--no-index", LABELLED.filename, "-o", "house");
  const wheels = path.dirname(
    path.join(
      cwd,
      "house",
      fs.readdirSync(path.join(cwd, "house"), { recursive: true }).find((name) => name.endsWith(".whl")),
    ),
  );
  await pip(context, venv, "install", "--no-index", "-f", wheels, "moss");
  expect(listed()).toBe("moss-2.5");
});

test.for(['version = "2.5+cu122"', 'version = "2.5"', ""])("a lock may give it either version: %j", async (line) => {
  const folder = scratch({ [LABELLED.filename]: LABELLED.bytes });
  const archive = `{ url = "${fileUrl(folder, LABELLED.filename)}", hashes = { sha256 = "${sha256(LABELLED.bytes)}" } }`;
  const lock = `lock-version = "1.0"\ncreated-by = "x"\n[[packages]]\nname = "moss"\n${line}\narchive = ${archive}\n`;
  const inputs = await inputsOf({ "requirement-files": ["pylock.toml"] }, write(folder, { "pylock.toml": lock }));
  expect(pins(await newEngine().resolve(inputs, LINUX_312))).toBe("moss==2.5");
});
