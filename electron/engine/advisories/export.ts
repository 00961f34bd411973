// Reads a whole copy of the advisories: a ZIP or a folder, with one JSON file for each record.
import { getOrCreate } from "../../../shared/collections";
import { decodeText } from "../../../shared/encoding";
import { ParseError, UnknotError } from "../../../shared/errors";
import { inMib, LIMITS } from "../../../shared/limits";
import { counter } from "../../../shared/model";
import type { CallOptions } from "../../../shared/protocol/api";
import { inert } from "../../../shared/text";
import { DAY_MS } from "../../../shared/time";
import { type ByteSource, readDirectory, readEntry } from "../archive";
import { parseJson, pauseIfDue } from "../system";
import { Digest } from "./digest";
import type { Flaw } from "./flaw";
import { mergeAliases } from "./merge";
import { type OsvRecord, readRecord } from "./record";

export interface RecordFile {
  name: string;
  size: number;
  read(): Promise<Buffer>;
}

/** In a ZIP's directory, with a long name. */
const BYTES_PER_ENTRY = 200;

export async function filesInZip(source: ByteSource): Promise<RecordFile[]> {
  if (source.size > LIMITS.advisoryArchiveBytes)
    throw new ParseError(`it is larger than the limit of ${inMib(LIMITS.advisoryArchiveBytes)}`);
  if ((await source.read(0, 2)).toString() !== "PK")
    throw new ParseError("it is not a ZIP archive. OSV's all.zip is one; a folder of its JSON files will do too");
  const entries = await readDirectory(source, LIMITS.advisories * BYTES_PER_ENTRY);
  // Entries may share their bytes, so that a small archive has the same stretch inflated again and again.
  if (entries.reduce((sum, { compressedSize }) => sum + compressedSize, 0) > source.size)
    throw new ParseError("it is not a valid ZIP archive (its entries overlap)");
  return entries.map((entry) => ({ name: entry.name, size: entry.size, read: () => readEntry(source, entry) }));
}

/** Whether the text nests deeper than any record does. It is told before parsing, which could fill the memory. */
function isTooDeep(bytes: Buffer): boolean {
  let depth = 0;
  let isQuoted = false;
  for (let at = 0; at < bytes.length && depth <= LIMITS.advisoryDepth; at++) {
    const byte = bytes[at] ?? 0;
    if (byte === 0x22) isQuoted = !isQuoted;
    else if (isQuoted) at += Number(byte === 0x5c);
    else if ((byte | 0x20) === 0x7b) depth++;
    else if ((byte | 0x20) === 0x7d) depth--;
  }
  return depth > LIMITS.advisoryDepth;
}

async function recordIn(file: RecordFile): Promise<OsvRecord> {
  const name = inert(file.name);
  if (file.size > LIMITS.advisoryBytes)
    throw new ParseError(`its ${name} is larger than the limit of ${inMib(LIMITS.advisoryBytes)}`);
  const bytes = await file.read();
  try {
    const { text, encoding } = decodeText(bytes);
    if (isTooDeep(encoding === "utf-8" ? bytes : Buffer.from(text)))
      throw new ParseError(`it is nested more than ${LIMITS.advisoryDepth} deep`);
    return readRecord(parseJson(text, name));
  } catch (error) {
    if (!(error instanceof UnknotError)) throw error;
    const isNamed = error.message.startsWith(`${name}, line`);
    throw new ParseError(isNamed ? error.message : `its ${name} is not an OSV record: ${error.message}`);
  }
}

/** Not what a file manager or git has left beside them. */
function isRecordName(name: string): boolean {
  return /\.json$/i.test(name) && !/(?:^|[/\\])\.(?![/\\])/.test(name);
}

/** Throws a ParseError unless every record is sound: one that was passed over could be the one that matters. */
export async function digestOf(all: readonly RecordFile[], call: CallOptions): Promise<Digest> {
  const files = all.filter(({ name }) => isRecordName(name));
  if (files.length > LIMITS.advisories) throw new ParseError(`it has more than ${LIMITS.advisories} records`);
  if (files.reduce((sum, { size }) => sum + size, 0) > LIMITS.advisoryUnpackedBytes)
    throw new ParseError(`it unpacks to more than the limit of ${inMib(LIMITS.advisoryUnpackedBytes)}`);
  const records = new Map<string, OsvRecord>();
  const tick = counter("advisories", files.length, call, 500);
  let kept = 0;
  for (const file of files) {
    const record = await recordIn(file);
    // Of two with one id, the later counts.
    if (record.modified >= (records.get(record.id)?.modified ?? -Infinity)) records.set(record.id, record);
    for (const flaw of record.flaws) {
      kept += JSON.stringify(flaw).length;
      if (kept > LIMITS.advisoryDigestBytes)
        throw new ParseError(`its ids and versions take more than the limit of ${inMib(LIMITS.advisoryDigestBytes)}`);
    }
    tick("");
    await pauseIfDue();
    call.signal?.throwIfAborted();
  }
  const ours = [...records.values()].filter(({ isForPypi }) => isForPypi);
  if (ours.length === 0)
    throw new ParseError(`it has no record for PyPI${files.length ? "" : ", and no .json file at all"}`);
  const projects = new Map<string, Flaw[]>();
  for (const { flaws } of ours) for (const [name, flaw] of flaws) getOrCreate(projects, name, () => []).push(flaw);
  // A record that is dated in the future must not make an old copy look new.
  const times = ours.map(({ modified }) => modified).sort((a, b) => b - a);
  const newest = new Date(times.find((time) => time < Date.now() + DAY_MS) ?? times[0] ?? 0).toISOString();
  const lines = [...projects].map(([name, flaws]) => [name, JSON.stringify(mergeAliases(flaws))] as const);
  return new Digest({ records: ours.length, newest }, new Map(lines));
}
