import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { bytesOf, fileOfBytes, TarWriter, withMembers, ZipWriter } from "../../electron/engine/archive";
import { parseProject, projectText } from "../../electron/engine/projects";
import { need, run, scratch } from "../support/context";
import { sha256 } from "../support/wheels";

async function archive(Writer, fill) {
  const file = path.join(scratch(), "archive");
  const descriptor = fs.openSync(file, "w");
  const writer = new Writer(descriptor);
  await fill(writer);
  writer.finish();
  fs.closeSync(descriptor);
  return file;
}

test.for([
  ["zip", ZipWriter, "zipfile.ZipFile(sys.argv[1]).read(sys.argv[2])"],
  ["tar", TarWriter, "tarfile.open(sys.argv[1]).extractfile(sys.argv[2]).read()"],
])(
  "a %s keeps long names and links, and its bytes do not depend on how its input was cut",
  async ([, Writer, read], context) => {
    const name = `${"földer/".repeat(50)}${"n".repeat(120)}`;
    const bytes = Buffer.from(Array.from({ length: 300_000 }, (_, i) => (i * i) % 99_991).join());
    const make = (step: number) =>
      archive(Writer, async (writer) => {
        const content = Array.from({ length: Math.ceil(bytes.length / step) }, (_, i) =>
          bytes.subarray(i * step, (i + 1) * step),
        );
        await writer.file(name, { size: bytes.length, content, executable: true });
        writer.link("link", name);
        writer.folder("empty");
      });
    const [one, other] = [await make(7001), await make(bytes.length)];
    expect(sha256(fs.readFileSync(one))).toBe(sha256(fs.readFileSync(other)));
    const code = `import hashlib, sys, tarfile, zipfile; print(hashlib.sha256(${read}).hexdigest())`;
    expect((await run(need(context, "python"), ["-X", "utf8", "-c", code, one, name])).stdout.trim()).toBe(
      sha256(bytes),
    );
    await withMembers(one, {}, async (members) => {
      expect(Object.fromEntries(members)).toMatchObject({
        [name]: { executable: true },
        link: { target: name },
        empty: { kind: "folder" },
      });
      expect(sha256(await bytesOf(members.get(name)))).toBe(sha256(bytes));
    });
  },
);

test("a ZIP may have more than 65,535 files", async (context) => {
  const file = await archive(ZipWriter, async (writer) => {
    for (let i = 0; i < 66_000; i++) await writer.file(String(i), { ...fileOfBytes(String(i)), stored: true });
  });
  const code = "import sys, zipfile; z = zipfile.ZipFile(sys.argv[1]); print(len(z.namelist()), z.read('65999'))";
  expect((await run(need(context, "python"), ["-c", code, file])).stdout.trim()).toBe("66000 b'65999'");
});

test("any series of edits to [bundle] can be saved, in any style, and keeps the comments", () => {
  const some = (item) => fc.option(fc.array(item, { minLength: 1, maxLength: 3 }), { nil: undefined });
  const word = fc.constantFrom("a", "b", "c");
  const maybe = fc.option(word, { nil: undefined });
  const adjustments = { drop: some(word), pin: some(word) };
  const target = fc.record({ python: word, platform: word, base: maybe, ...adjustments });
  const flavour = fc.record({
    name: word,
    extends: fc.oneof(maybe, some(word)),
    requirements: some(word),
    ...adjustments,
  });
  const bundle = fc.option(
    fc.record({ name: maybe, output: maybe, ...adjustments, target: some(target), flavour: some(flavour) }),
    { nil: undefined },
  );
  const change = fc.record({
    bundle,
    flavour: maybe,
    rule: some(fc.record({ kind: fc.constant("ignore"), package: word })),
  });
  const styles = fc.constantFrom(
    "",
    '[target]\npython = "3.12"\n',
    '[bundle]\nname = "x"\n\n[[bundle.target]]\npython = "3.12"\nplatform = "linux"\n\n[index]\nno-index = true\n',
    '[[bundle.flavour]]\r\nname = "x"\r\n',
    '[bundle]\ntarget = [\n  { python = "3.12", platform = "linux" },\n]\n',
    'bundle.name = "x"\n',
    'bundle = { name = "x" }\n',
  );
  const plain = (value) => JSON.parse(JSON.stringify(value));
  fc.assert(
    fc.property(styles, fc.array(change, { minLength: 1, maxLength: 4 }), (style, changes) => {
      let text = `# Mine\n\nrequirements = ["a"] # Kept\n${style}`;
      if (style.includes("\r")) text = text.replace(/\r?\n/g, "\r\n");
      for (const each of changes) {
        const data = plain({ ...parseProject(text, "").data, ...each });
        text = projectText("unknot.toml", data, text);
        expect(plain(parseProject(text, "").data)).toEqual(data);
        expect(text).toMatch(/^# Mine.*# Kept/s);
      }
    }),
    { seed: 7, numRuns: 300 },
  );
});

test("comments stay with their targets and flavours when others are removed, changed and added at once", () => {
  const table = (kind: string, name: string, rest = "") =>
    `# About ${name}\n[[bundle.${kind}]]\nname = "${name}" # ${name}\n${rest}`;
  const place = 'python = "3.12"\nplatform = "linux"\n';
  const text = [
    '[bundle]\nname = "x"\n',
    table("target", "a", place),
    table("target", "b", place),
    table("flavour", "c"),
    table("flavour", "d", 'drop = ["z"]\n'),
  ].join("\n");
  const { bundle } = parseProject(text, "").data;
  const target = [
    { ...bundle.target[1], pin: ["p==1"] },
    { python: "3.9", platform: "macos" },
  ];
  expect(projectText("", { bundle: { name: "x", version: "2", target, flavour: bundle.flavour.slice(1) } }, text)).toBe(
    [
      '[bundle]\nname = "x"\nversion = "2"\n',
      table("target", "b", `${place}pin = ["p==1"]\n`),
      '[[bundle.target]]\npython = "3.9"\nplatform = "macos"\n',
      table("flavour", "d", 'drop = ["z"]\n'),
    ].join("\n"),
  );
});
