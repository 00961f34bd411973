// Reads an environment's files for an audit.
import { readlinkSync } from "node:fs";
import path from "node:path";
import { getOrCreate } from "../../../shared/collections";
import { counter, type Finding } from "../../../shared/model";
import type { CallOptions } from "../../../shared/protocol/api";
import { faultOf, type RecordedFile, recordOf } from "../environments";
import { linkHash } from "../index";
import { attempt, listTree, relativeName } from "../system";
import { STORE_NAME } from "../transaction";
import { JUNK_FILE } from "./bundle-reader";
import { type BundledFiles, PAPERS } from "./bundled-files";
import type { Installation } from "./installation";

/** No project can have this name. */
const BASE = "(Python)";

/** Ranks the rows that list one file by where they are from. Only the highest are checked. */
const TRUST = { noHash: 0, extraPackage: 1, ownRecord: 2, bundle: 3 };

interface Claim {
  owner: string;
  row: RecordedFile;
  trust: number;
}

interface Scope {
  /** The packages to verify. */
  names: ReadonlySet<string>;
  expected: ReadonlySet<string>;
  shipped?: BundledFiles;
}

function stateOf(row: RecordedFile): ReturnType<typeof faultOf> | "modified" | undefined {
  if (!row.hash.startsWith("link=")) return faultOf(row);
  return linkHash(attempt(() => readlinkSync(row.file)) ?? "") === row.hash ? undefined : "modified";
}

export async function verifyFiles(
  { path: top, installed, manifest }: Installation,
  { names, expected, shipped }: Scope,
  call: CallOptions,
): Promise<{ files: number; findings: Finding[]; withoutRecord: string[] }> {
  const isPortable = manifest !== undefined;
  const claims = new Map<string, Claim[]>();
  const claim = (owner: string, row: RecordedFile, trust: number): void => {
    if (!row.path.includes("__pycache__"))
      getOrCreate(claims, row.file, () => []).push({ owner, row, trust: row.hash ? trust : TRUST.noHash });
  };
  for (const row of (isPortable && shipped?.base) || [])
    claim(BASE, { ...row, file: path.join(top, row.path) }, TRUST.bundle);
  const withoutRecord: string[] = [];
  const listed = new Set<string>();
  for (const each of installed.values()) {
    const own = recordOf(each);
    for (const { file } of (isPortable && own) || []) listed.add(file);
    if (!names.has(each.name)) continue;
    const rows = shipped?.packages.get(each.name)?.filter((row) => isPortable || !row.path.startsWith("../"));
    const vouched = new Map(rows?.map((row) => [path.resolve(each.infoPath, "..", row.path), row]));
    if (!own && !rows) withoutRecord.push(each.name);
    for (const [file, row] of vouched) claim(each.name, { ...row, file }, TRUST.bundle);
    for (const row of own ?? [])
      if (!vouched.has(row.file)) claim(each.name, row, expected.has(each.name) ? TRUST.ownRecord : TRUST.extraPackage);
  }

  const faulty = new Map<string, Set<string>>();
  // Only a portable bundle lists every file that there should be.
  for (const file of isPortable && shipped?.base.length ? listTree(top).files : []) {
    const name = relativeName(top, file);
    const isOfNoAccount =
      JUNK_FILE.test(name) || PAPERS.test(name) || name.includes(`/${STORE_NAME}`) || listed.has(file);
    if (!claims.has(file) && !isOfNoAccount) getOrCreate(faulty, BASE, () => new Set()).add(`${name} (added)`);
  }
  const tick = counter("verify", claims.size, call, 200);
  for (const rivals of claims.values()) {
    call.signal?.throwIfAborted();
    // A file that two packages have can be only one of theirs.
    const judges = rivals.filter(({ trust }) => rivals.every((other) => trust >= other.trust));
    const faults = await Promise.all(judges.map(({ row }) => stateOf(row)));
    for (const { owner, row } of faults.every(Boolean) ? judges : [])
      getOrCreate(faulty, owner, () => new Set()).add(
        faults[0] === "modified" ? row.path : `${row.path} (${faults[0]})`,
      );
    tick("");
  }
  const findings = [...faulty].map(
    ([name, files]): Finding => ({ kind: "modified", package: name, files: [...files].sort() }),
  );
  return { files: claims.size, findings, withoutRecord };
}
