import { createHash } from "node:crypto";
import { closeSync, openSync, writeFileSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import path from "node:path";
import { ParseError } from "../../../shared/errors";
import { compareText } from "../../../shared/text";
import { type ByteSource, MAX_ENTRY_IN_MEMORY, readEntry, streamEntry } from "../archive/zip";
import type { Interpreter } from "../python/interpreter";
import { pauseIfDue } from "../system/tasks";
import { formatRecord, type RecordRow } from "./record";
import { entryPointScript, type ScriptHost, withShebang } from "./scripts";
import type { Scheme, Wheel, WheelItem } from "./wheel";

/** A finished file that waits to be moved into the environment. */
export interface StagedFile {
  staged: string;
  destination: string;
}

export interface StagedWheel {
  files: StagedFile[];
  /** Files whose content is not what the wheel's own RECORD says. */
  misrecorded: string[];
}

export interface StageOptions {
  /** A new folder on the environment's own disk. */
  folder: string;
  interpreter: Interpreter;
  host: ScriptHost;
  /** More files for the .dist-info, by name. */
  records: Record<string, string>;
  signal?: AbortSignal;
}

/** Unpacks a wheel by the wheel specification, with its scripts and RECORD, and touches nothing outside `folder`. */
export async function stageWheel(source: ByteSource, wheel: Wheel, options: StageOptions): Promise<StagedWheel> {
  const { folder, interpreter, host, records, signal } = options;
  const schemes = schemeFolders(interpreter, wheel.displayName);
  const files = new Map<string, StagedFile & RecordRow>();
  const misrecorded: string[] = [];
  let serial = 0;
  await mkdir(folder);

  async function write(scheme: Scheme, relative: string, content: Content, executable = false): Promise<string> {
    const destination = path.join(schemes[scheme], relative);
    if (isPartOfPython(destination, interpreter))
      throw new ParseError(`its file "${relative}" would replace a part of Python itself`);
    const staged = path.join(folder, String(serial++));
    const hash = createHash("sha256");
    let size = 0;
    const descriptor = openSync(staged, "w", executable ? 0o777 : 0o666);
    try {
      for await (const chunk of content) {
        hash.update(chunk);
        size += chunk.length;
        writeFileSync(descriptor, chunk);
        await pauseIfDue();
        signal?.throwIfAborted();
      }
    } finally {
      closeSync(descriptor);
    }
    const recordPath = path.relative(schemes[wheel.rootScheme], destination).split(path.sep).join("/");
    const row = { path: recordPath, hash: `sha256=${hash.digest("base64url")}`, size: String(size) };
    files.set(destination, { staged, destination, ...row });
    return row.hash;
  }

  async function unpack({ entry, scheme, path: relative, recordedHash }: WheelItem): Promise<void> {
    let hash: string;
    if (scheme === "scripts" && entry.size <= MAX_ENTRY_IN_MEMORY) {
      const script = await readEntry(source, entry);
      hash = `sha256=${createHash("sha256").update(script).digest("base64url")}`;
      await write(scheme, relative, [withShebang(script, host)], true);
    } else {
      hash = await write(
        scheme,
        relative,
        streamEntry(source, entry),
        scheme === "scripts" || (entry.mode & 0o111) !== 0,
      );
    }
    if (recordedHash?.startsWith("sha256=") && recordedHash.replace(/=+$/, "") !== hash) misrecorded.push(entry.name);
  }

  for (const item of wheel.items) await unpack(item);
  for (const entryPoint of wheel.entryPoints) {
    // pip's wheel names a script after the Python that built it.
    const name = entryPoint.name.replace(/^pip3\.\d+$/, `pip${interpreter.markers.python_version}`);
    const { filename, content } = await entryPointScript({ ...entryPoint, name }, host);
    await write("scripts", filename, [content], true);
  }
  for (const [name, text] of Object.entries(records)) {
    await write(wheel.rootScheme, `${wheel.distInfo}/${name}`, [Buffer.from(text)]);
  }
  const recordPath = `${wheel.distInfo}/RECORD`;
  const rows = [...files.values(), { path: recordPath, hash: "", size: "" }].sort((a, b) =>
    compareText(a.path, b.path),
  );
  await write(wheel.rootScheme, recordPath, [Buffer.from(formatRecord(rows))]);

  // The .dist-info goes last, so that a package is never listed before its code is there.
  const isInfo = (file: RecordRow): number => Number(file.path.startsWith(`${wheel.distInfo}/`));
  return {
    files: [...files.values()].sort((a, b) => isInfo(a) - isInfo(b) || compareText(a.path, b.path)),
    misrecorded,
  };
}

type Content = AsyncIterable<Buffer> | Iterable<Buffer>;

function schemeFolders({ paths, prefix, isVirtual, markers }: Interpreter, project: string): Record<Scheme, string> {
  // In a virtual environment sysconfig's include folder is the base installation's, so this follows pip.
  const include = isVirtual ? path.join(prefix, "include", "site", `python${markers.python_version}`) : paths.include;
  return { ...paths, headers: path.join(include, project) };
}

function isPartOfPython(file: string, { executable, prefix }: Interpreter): boolean {
  const isIn = (folder: string): boolean => path.relative(folder, path.dirname(file)) === "";
  const name = path.basename(file);
  return (
    (/^pythonw?[\d.]*(?:\.exe)?$/i.test(name) && isIn(path.dirname(executable))) ||
    (/^pyvenv\.cfg$/i.test(name) && isIn(prefix))
  );
}
