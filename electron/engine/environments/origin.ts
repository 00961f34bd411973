// Where an installed package came from, by the records that its installer left.
import path from "node:path";
import { pathToFileURL } from "node:url";
import * as z from "zod";
import type { InstallOrigin } from "../../../shared/model";
import { VCS_TYPES } from "../../../shared/packaging";
import { withoutSecrets } from "../../../shared/text";
import { readJson } from "../system";
import type { InstalledPackage } from "./installed";

/** PEP 610, for what is named by a URL or a path. */
export const DIRECT_URL = "direct_url.json";
/** PEP 710, for what is named by its name. */
export const PROVENANCE_URL = "provenance_url.json";
/** An editable checkout's direct_url.json names just its folder. This says what was checked out there. */
export const CHECKOUT_RECORD = "unknot_checkout.json";

const word = z.string().regex(/^[^\s\p{Cc}]+$/u);
const recordSchema = z.object({
  // Other tools may have left a space or a password in it.
  url: z
    .string()
    .regex(/^[a-z][\w+.-]*:/i)
    .transform((url) => withoutSecrets(url.replace(/[\s\p{Cc}]/gu, encodeURIComponent))),
  subdirectory: z.string().optional(),
  archive_info: z.object({ hash: word.optional(), hashes: z.record(word, word).optional() }).optional(),
  dir_info: z.object({ editable: z.boolean().optional() }).optional(),
  vcs_info: z.object({ vcs: z.enum(VCS_TYPES), commit_id: word, requested_revision: z.string().optional() }).optional(),
});
const checkoutSchema = z.object({ format: z.literal(1), folder: z.string(), origin: recordSchema });

type OriginRecord = z.infer<typeof recordSchema>;

function toOrigin({ url, subdirectory, archive_info, dir_info, vcs_info }: OriginRecord): InstallOrigin {
  if (vcs_info)
    return { kind: vcs_info.vcs, url, subdirectory, commit: vcs_info.commit_id, revision: vcs_info.requested_revision };
  if (dir_info) return { kind: "directory", url, subdirectory, editable: dir_info.editable || undefined };
  const sha256 = archive_info?.hashes?.sha256 ?? /^sha256=(.+)/.exec(archive_info?.hash ?? "")?.[1];
  return { kind: "archive", url, subdirectory, sha256 };
}

/** Undefined unless it was installed from a URL or a path. */
export function readDirectOrigin(installed: InstalledPackage): InstallOrigin | undefined {
  const origin = readOrigin(installed);
  return origin?.kind === "index" ? undefined : origin;
}

export function readOrigin(installed: InstalledPackage): InstallOrigin | undefined {
  const folder = path.dirname(installed.infoPath);
  if (!installed.infoPath.endsWith(".dist-info")) {
    const isLinked = folder !== installed.site && !folder.endsWith(".egg");
    // setuptools links to the folder of the code, and in a src layout the project is above that.
    const project = path.basename(folder) === "src" ? path.dirname(folder) : folder;
    return isLinked ? { kind: "directory", url: pathToFileURL(project).href, editable: true } : undefined;
  }
  const direct = readJson(path.join(installed.infoPath, DIRECT_URL), recordSchema);
  if (!direct) {
    const byName = readJson(path.join(installed.infoPath, PROVENANCE_URL), recordSchema);
    return byName && { ...toOrigin(byName), kind: "index" };
  }
  const checkout =
    direct.dir_info?.editable && readJson(path.join(installed.infoPath, CHECKOUT_RECORD), checkoutSchema);
  return checkout ? { ...toOrigin(checkout.origin), editable: true, folder: checkout.folder } : toOrigin(direct);
}
