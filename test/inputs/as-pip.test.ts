// Requirements files, with pip's own parser as the oracle.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test, vi } from "vitest";
import { chosenFor, gatherInputs } from "../../electron/engine/projects";
import { UnknotError } from "../../shared/errors";
import { markerHolds, parseLocation } from "../../shared/packaging";
import { need, run, scratch, write } from "../support/context";
import { LINUX_312, newEngine } from "../support/engine";
import { listen } from "../support/index-server";
import { fileUrl } from "../support/projects";
import { executableIn } from "../support/tools";
import { ALIKE, BEYOND_PIP, DIFFERENT, FILES, OPTIONS, SERVED, SHORT_OPTIONS, SPELLINGS, VARIABLES } from "./pip-lines";

const PROJECTS = ["a", "b-c", "other"];
const applies = (marker) => markerHolds(marker, LINUX_312.markers);
const place = (url: string) =>
  url.startsWith("file:") ? path.resolve(fileURLToPath(url)) : decodeURIComponent(url).replace(/\/$/, "");

function sourceOf(link: string) {
  const { vcs, url, revision = null, subdirectory = null, hashes } = parseLocation(link);
  return { place: place(url), subdirectory, digest: Object.values(hashes)[0] ?? null, ...(vcs && { vcs, revision }) };
}

const described = (lines) =>
  lines
    .filter(({ requirement }) => applies(requirement.marker))
    .map(({ requirement: { name, extras, specifier, url }, editable = false, hashes, settings = [] }) => ({
      name: name || null,
      extras,
      editable,
      hashes: [...hashes].sort(),
      settings: [...settings].sort(),
      ...(url ? sourceOf(url) : { specifier: specifier.map(({ text }) => text).sort() }),
    }));

/** In the form that pip-reading.py prints. */
function readingOf({ indexes, formats, releases, pre, ...inputs }) {
  const unusable = inputs.expectations.find(({ fault, marker }) => fault && applies(marker));
  if (unusable) return { refused: unusable.fault };
  const allowed = { "only-binary": ["binary"], "no-binary": ["source"] };
  return {
    requirements: described(inputs.requirements),
    constraints: described(inputs.constraints),
    indexes: indexes.noIndex
      ? []
      : [indexes.indexUrl ?? "https://pypi.org/simple", ...indexes.extraIndexUrls].map(place),
    links: indexes.findLinks.map(place),
    trusted: inputs.network.trustedHosts,
    formats: PROJECTS.map((name) => allowed[chosenFor(formats, name)] ?? ["binary", "source"]),
    prereleases: PROJECTS.map((name) => {
      const choice = chosenFor(releases, name);
      return choice ? choice === "all-releases" : pre || null;
    }),
    preferBinary: Boolean(inputs.preferBinary),
    requireHashes: inputs.requireHashes ?? null,
  };
}

/** What pip and Unknot make of each text, saved as a file. */
async function readByBoth(context, texts: (string | Buffer)[]) {
  const folder = scratch(FILES);
  const places = { HERE: folder.replaceAll(path.sep, "/"), THERE: fileUrl(folder), SERVER: "" };
  const filled = (text) => (typeof text === "string" ? text.replace(/T?HERE|SERVER/g, (key) => places[key]) : text);
  const server = await listen((request, response) => response.end(filled(SERVED[request.url.replace(/\?.*/, "")])));
  places.SERVER = server.origin;
  for (const [name, value] of Object.entries(VARIABLES)) vi.stubEnv(name, value);
  const files = texts.map((_, i) => `${i}.txt`);
  write(folder, Object.fromEntries(files.map((file, i) => [file, filled(texts[i])])));

  const asked = run(executableIn(need(context, "peers")), ["-X", "utf8", path.join(__dirname, "pip-reading.py")], {
    cwd: folder,
    input: JSON.stringify({ files, markers: LINUX_312.markers }),
  });
  const { client } = newEngine();
  const ours = new Map();
  for (const [i, file] of files.entries()) {
    const source = { data: { "requirement-files": [file] }, folder, originOf: () => ({ source: "the test" }) };
    const reading = await gatherInputs([source], { client }).then(readingOf, (error) => {
      if (!(error instanceof UnknotError)) throw error;
      return { refused: error.message };
    });
    ours.set(texts[i], reading);
  }
  const { code, stdout, stderr } = await asked;
  expect(code, stderr).toBe(0);
  const { readings, options } = JSON.parse(stdout);
  return { ours, pips: new Map(texts.map((text, i) => [text, readings[i]])), options };
}

test("a file that pip takes is read as pip reads it, but for the differences that the manual lists", async (context) => {
  const pairs = [...DIFFERENT, ...BEYOND_PIP];
  const texts = [...SPELLINGS, ...ALIKE, ...pairs.flat().filter((each) => typeof each === "string")];
  const { ours, pips, options } = await readByBoth(context, [...new Set(texts)]);
  expect(options.sort()).toEqual(Object.keys({ ...OPTIONS, ...SHORT_OPTIONS }).sort());

  const named = (text) => JSON.stringify(String(text));
  for (const text of SPELLINGS)
    expect
      .soft(ours.get(text), named(text))
      .toEqual(pips.get(text).refused ? { refused: expect.any(String) } : pips.get(text));
  for (const text of ALIKE) expect.soft(ours.get(text), named(text)).toEqual(pips.get(text));
  for (const [text] of DIFFERENT) {
    expect.soft(pips.get(text).refused, named(text)).toBeUndefined();
    expect.soft(ours.get(text), named(text)).not.toEqual(pips.get(text));
  }
  for (const [text, meaning] of pairs)
    expect
      .soft(ours.get(text), named(text))
      .toEqual(meaning instanceof RegExp ? { refused: expect.stringMatching(meaning) } : pips.get(meaning));
});
