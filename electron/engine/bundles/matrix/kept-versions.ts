import { toWarning, type Warning } from "../../../../shared/model";
import type { Target, Version } from "../../../../shared/packaging";
import { ARCHIVE, readManifest } from "../../inventories";
import { pinnedVersions, readLockedVersions } from "../../projects";
import { displayPath, statOf } from "../../system";
import { placeOfCell } from "../output/output";

/** `lock` is a lock, a bundle, or the output that several bundles shared. */
export async function keptVersions(
  lock: string,
  cell: string,
  { markers }: Target,
  warnings: Warning[],
): Promise<Map<string, Version>> {
  const own = cell && placeOfCell(lock, cell);
  const place = own && (await statOf(own)) ? own : lock;
  const stats = await statOf(place);
  if (!stats?.isDirectory() && !ARCHIVE.test(place) && (stats || !cell || /\.(?:toml|txt|json)$/i.test(place)))
    return (await readLockedVersions(place, markers, warnings)).versions;
  const manifest = stats && (await readManifest(place));
  const lack = `There is no bundle at ${displayPath(own || lock)}, so no versions are kept${cell && ` for ${cell}`}.`;
  if (!manifest) warnings.push(toWarning("lock", lack));
  return pinnedVersions(manifest?.packages ?? []);
}
