import fs from "node:fs";
import path from "node:path";
import { Spec, Validation } from "@cyclonedx/cyclonedx-library";
import { zipSync } from "fflate";
import { need, run, scratch, unknot } from "./context";
import { serveIndex } from "./index-server";

export const WINDOWS = ["--python-version", "3.11", "--python-platform", "windows"];

/** A folder with these files, an index, and the command line on both. */
export async function setUpBundles(index, files = {}, serverOptions = {}) {
  const cwd = scratch(files);
  const server = await serveIndex(index, serverOptions);
  const cli = (command: string, ...words: string[]) =>
    unknot(cwd, command, ...(/^(?:bundle|matrix|resolve)$/.test(command) ? ["-i", server.url] : []), ...words);
  const json = async (...words: [string, ...string[]]) => JSON.parse((await cli(...words, "--format", "json")).stdout);
  const read = (...parts: string[]) => fs.readFileSync(path.join(cwd, ...parts), "utf8");
  return { cwd, server, cli, json, read, list: (folder = ".") => fs.readdirSync(path.join(cwd, folder)).sort() };
}

export async function newVenv(context, cwd: string, name = "venv") {
  await run(need(context, "python"), ["-m", "venv", "--without-pip", path.join(cwd, name)]);
  return path.join(cwd, name);
}

/** Null if it is valid by CycloneDX's own schema. */
export function sbomFaults(text: string) {
  return new Validation.JsonStrictValidator(Spec.Version.v1dot6).validate(text);
}

/** The files by which Python 3.11.9 for Windows x64 is known. They cannot be run. */
export function windowsBase(top = "", more = {}) {
  const program = Buffer.alloc(0x90);
  program.write("MZ");
  program.writeUInt32LE(0x80, 0x3c);
  program.write("PE\0\0\x64\x86", 0x80, "latin1");
  const version = Buffer.from([0xbd, 0x04, 0xef, 0xfe, 0, 0, 1, 0, 11, 0, 3, 0, 0xf5, 0x03, 0xbe, 0x23]);
  const files = {
    "python.exe": program,
    "pythonw.exe": program,
    "python311.dll": version,
    "LICENSE.txt": "PSF",
    ...more,
  };
  return Object.fromEntries(Object.entries(files).map(([name, content]) => [top + name, Buffer.from(content)]));
}

export const EMBEDDABLE = zipSync(
  windowsBase("", {
    "python311._pth": "python311.zip\r\n.\r\n\r\n# Uncomment to run site.main() automatically\r\n#import site\r\n",
  }),
);
