// The record of a package that was installed from a URL (PEP 610).
import { readFile } from "node:fs/promises";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { isSame } from "../../../shared/model/draft";
import type { ResolvedPackage, WheelFile } from "../../../shared/model/resolution";
import { parseLocation } from "../../../shared/packaging/location";
import type { InstalledPackage } from "../python/installed";
import { statOf } from "../system/files";

const DIRECT_URL = "direct_url.json";
/** An editable checkout's direct_url.json names just its folder. This says what was checked out there. */
export const CHECKOUT_RECORD = "unknot_checkout.json";

function directUrl({ link = "", source }: WheelFile, sha256: string | undefined): object {
  const url = parseLocation(link).url.replace(/\?.*/, "");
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

/** The files for its .dist-info. `home` is the folder of an editable checkout. */
export function urlRecords(file: WheelFile, sha256: string | undefined, home?: string): Record<string, string> {
  if (!file.direct) return {};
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
