// Writes where a package came from: PEP 610 for one that is named by a URL, and PEP 710 for any other.
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { type InstallOrigin, isSame, type ResolvedPackage, type WheelFile } from "../../../../shared/model";
import { parseLocation } from "../../../../shared/packaging";
import {
  CHECKOUT_RECORD,
  DIRECT_URL,
  type InstalledPackage,
  PROVENANCE_URL,
  readInfo,
  readOrigin,
} from "../../environments";
import { attempt, HashCheck, publicUrl, statOf } from "../../system";

/** `sha256` is that of the wheel or source archive that was fetched. */
export function originOf({ url: listed, direct, link = "", source }: WheelFile, sha256?: string): InstallOrigin {
  if (!direct) return { kind: "index", url: publicUrl(listed), sha256 };
  const place = { url: publicUrl(parseLocation(link).url), subdirectory: source?.subdirectory };
  if (source?.kind === "directory") return { kind: "directory", ...place, editable: source.editable };
  if (source && "commit" in source)
    return { kind: source.kind, ...place, commit: source.commit, revision: source.revision };
  return { kind: "archive", ...place, sha256 };
}

function directUrl({ kind, url, subdirectory, editable, commit, revision, sha256 }: InstallOrigin): object {
  if (kind === "directory") return { url, dir_info: { editable }, subdirectory };
  if (commit) return { url, vcs_info: { vcs: kind, requested_revision: revision, commit_id: commit }, subdirectory };
  return { url, archive_info: { hash: `sha256=${sha256}`, hashes: { sha256 } }, subdirectory };
}

function checkoutRecord(origin: InstallOrigin, home: string): object {
  return { format: 1, folder: home, origin: directUrl(origin) };
}

/** The files for its .dist-info. `home` is the folder of an editable checkout. */
export function originRecords(origin: InstallOrigin, home?: string): Record<string, string> {
  const { kind, sha256, subdirectory = "" } = origin;
  if (kind === "index")
    return { [PROVENANCE_URL]: JSON.stringify({ url: origin.url, archive_info: { hashes: { sha256 } } }) };
  if (!home) return { [DIRECT_URL]: JSON.stringify(directUrl(origin)) };
  const url = pathToFileURL(path.join(home, subdirectory)).href;
  return {
    [DIRECT_URL]: JSON.stringify({ url, dir_info: { editable: true } }),
    [CHECKOUT_RECORD]: JSON.stringify(checkoutRecord(origin, home)),
  };
}

/** A wheel with no listed hash was not fetched to resolve it. As in pip, one on a server is taken to be unchanged. */
async function sha256Of({ url, hashes, source }: WheelFile, installed: InstalledPackage): Promise<string | undefined> {
  if (hashes.sha256 || source) return hashes.sha256;
  return url.startsWith("file:") ? new HashCheck(url, {}).ofFile(fileURLToPath(url)) : readOrigin(installed)?.sha256;
}

/** Whether this very commit or file is what was installed. A folder may have changed, so it never is. */
export async function isInstalledFrom(
  { file, version }: ResolvedPackage,
  installed: InstalledPackage,
): Promise<boolean> {
  if (!file?.direct || file.source?.kind === "directory" || file.source?.settings) return false;
  if (installed.metadata?.version.text !== version) return false;
  const isCheckout = file.source?.editable;
  const record: unknown = attempt(() =>
    JSON.parse(readInfo(installed, isCheckout ? CHECKOUT_RECORD : DIRECT_URL) ?? ""),
  );
  if (!isCheckout) return isSame(record, directUrl(originOf(file, await sha256Of(file, installed))));
  const home = record instanceof Object && "folder" in record ? String(record.folder) : "";
  return isSame(record, checkoutRecord(originOf(file), home)) && (await statOf(home)) !== undefined;
}
