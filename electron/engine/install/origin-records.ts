// Writes where a package came from: PEP 610 for one that is named by a URL, and PEP 710 for any other.
import { readFile } from "node:fs/promises";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { isSame } from "../../../shared/model/draft";
import type { ResolvedPackage, WheelFile } from "../../../shared/model/resolution";
import { parseLocation } from "../../../shared/packaging/location";
import type { InstalledPackage } from "../python/installed";
import { CHECKOUT_RECORD, DIRECT_URL, PROVENANCE_URL } from "../python/origin";
import { statOf } from "../system/files";
import { conceal } from "../system/variables";

/** A query may be a signature or a token, so none is recorded. */
function publicUrl(url: string): string {
  return conceal(url).replace(/\?.*/, "");
}

function directUrl({ link = "", source }: WheelFile, sha256: string | undefined): object {
  const url = publicUrl(parseLocation(link).url);
  const subdirectory = source?.subdirectory;
  if (source?.kind === "directory") return { url, dir_info: { editable: source.editable }, subdirectory };
  if (source && "commit" in source)
    return {
      url,
      vcs_info: { vcs: source.kind, requested_revision: source.revision, commit_id: source.commit },
      subdirectory,
    };
  return { url, archive_info: { hash: `sha256=${sha256}`, hashes: { sha256 } }, subdirectory };
}

function checkoutRecord(file: WheelFile, home: string): object {
  return { format: 1, folder: home, origin: directUrl(file, undefined) };
}

/** The files for its .dist-info. `sha256` is that of the wheel or source archive that was fetched. `home` is the folder of an editable checkout. */
export function originRecords(file: WheelFile, sha256: string | undefined, home?: string): Record<string, string> {
  if (!file.direct)
    return { [PROVENANCE_URL]: JSON.stringify({ url: publicUrl(file.url), archive_info: { hashes: { sha256 } } }) };
  if (!home) return { [DIRECT_URL]: JSON.stringify(directUrl(file, sha256)) };
  const url = pathToFileURL(path.join(home, file.source?.subdirectory ?? "")).href;
  return {
    [DIRECT_URL]: JSON.stringify({ url, dir_info: { editable: true } }),
    [CHECKOUT_RECORD]: JSON.stringify(checkoutRecord(file, home)),
  };
}

/** Whether this very commit or file is what was installed. A folder may have changed, so it never is. */
export async function isInstalledFrom(
  { file, version }: ResolvedPackage,
  installed: InstalledPackage,
): Promise<boolean> {
  if (
    !file?.direct ||
    file.source?.kind === "directory" ||
    file.source?.settings ||
    installed.metadata?.version.text !== version
  )
    return false;
  const isCheckout = file.source?.editable;
  const record: unknown = await readFile(
    path.join(installed.infoPath, isCheckout ? CHECKOUT_RECORD : DIRECT_URL),
    "utf8",
  )
    .then(JSON.parse)
    .catch(() => undefined);
  if (!isCheckout) return isSame(record, directUrl(file, file.hashes.sha256));
  const home = record instanceof Object && "folder" in record ? String(record.folder) : "";
  return isSame(record, checkoutRecord(file, home)) && (await statOf(home)) !== undefined;
}
