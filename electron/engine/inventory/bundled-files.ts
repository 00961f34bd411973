// The files that a bundle has of each package, so that an audit need not trust the environment's own RECORD.
import { createHash } from "node:crypto";
import path from "node:path";
import { UnknotError } from "../../../shared/errors";
import { normalizeName } from "../../../shared/packaging/name";
import { withFileSource } from "../archive/file-source";
import { type Members, textOf } from "../archive/members";
import { FolderSink } from "../archive/sink";
import { streamEntry } from "../archive/zip";
import type { BundledPackage, Manifest } from "../bundle/manifest";
import { HashCheck } from "../index/hashes";
import { refusing } from "../install/incoming";
import { parseRecord, type RecordRow } from "../install/record";
import { INSTALLER_FILES, listWheel } from "../install/wheel";
import { withTemporaryFolder } from "../system/programs";

/**
 * Those within site-packages, since scripts and the installer's own records differ from one install to the next.
 * `members` are a wheelhouse's files, or those in a portable bundle's site-packages.
 */
export async function bundledFiles(entry: BundledPackage, { base }: Manifest, members: Members): Promise<RecordRow[]> {
  if (base) return installedIn(members, entry);
  const { name, file } = entry;
  const member = file && members.get(file.name);
  if (member?.kind !== "file" || !file) throw new UnknotError(`the bundle lacks the wheel of ${name}`);
  return withTemporaryFolder(async (work) => {
    const copy = path.join(work, "wheel");
    await new FolderSink(work).file("wheel", { size: member.size, content: member.read() });
    await new HashCheck(`the bundle's ${file.name}`, { sha256: file.sha256 }).ofFile(copy);
    return refusing(file.name, () => filesOfWheel(copy, name));
  });
}

function filesOfWheel(file: string, project: string): Promise<RecordRow[]> {
  return withFileSource(file, async (source) => {
    const rows: RecordRow[] = [];
    // A published wheel's own RECORD may be stale.
    for (const { entry, scheme, path: name } of (await listWheel(source, project)).items) {
      if (scheme !== "purelib" && scheme !== "platlib") continue;
      const hash = createHash("sha256");
      for await (const chunk of streamEntry(source, entry)) hash.update(chunk);
      rows.push({ path: name, hash: `sha256=${hash.digest("base64url")}`, size: String(entry.size) });
    }
    return rows;
  });
}

async function installedIn(site: Members, { name }: BundledPackage): Promise<RecordRow[]> {
  const record = [...site].find(
    ([file]) => normalizeName(/^([^/]+)-[^/-]+\.dist-info\/RECORD$/.exec(file)?.[1] ?? "") === name,
  );
  const isInstallers = (file: string): boolean => INSTALLER_FILES.includes(file.replace(/^[^/]+\.dist-info\//, ""));
  return parseRecord((await textOf(record?.[1])) ?? "").filter(
    (row) => !/^[/\\]|^[a-z]:|\.\.[/\\]/i.test(row.path) && !isInstallers(row.path),
  );
}
