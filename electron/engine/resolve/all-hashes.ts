import { present } from "../../../shared/collections";
import { hasNoHash, type Resolution } from "../../../shared/model";
import type { WheelStore } from "../index";
import { mapConcurrently } from "../system";
import type { Resolved, SolveOptions } from "./resolve";

/** The resolution with a sha256 for every file that can have one. A file whose index gives none is downloaded. */
export async function withAllHashes(
  { resolution, solution, catalog }: Resolved,
  store: WheelStore,
  { signal }: SolveOptions,
): Promise<Resolution> {
  const packages = await mapConcurrently(resolution.packages, { concurrency: 8, signal }, async (each, scoped) => {
    const { name, file } = each;
    if (!file || file.hashes.sha256 || hasNoHash(file)) return each;
    const listed = present(solution.picks.get(name)?.release.distribution.file);
    const stored = await store.fetchListed(listed, catalog.user.termsFor(name).hashes, scoped);
    return { ...each, file: { ...file, hashes: { ...file.hashes, sha256: stored.sha256 } } };
  });
  return { ...resolution, packages };
}
