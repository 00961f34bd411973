import { unique } from "../../../../shared/collections";
import type { Conflict } from "../../../../shared/model";
import { orAfter } from "../../system";
import type { Catalog } from "./catalog";

const REVALIDATION_MS = 5000;

/** A conflict says that no release will do, and a cached page may be older than the one that would. */
export async function hasNewerPages(conflicts: readonly Conflict[], catalog: Catalog): Promise<boolean> {
  const lacking = conflicts.flatMap(({ package: name, causes }) => [
    name,
    ...causes.flatMap((cause) => (cause.kind === "unavailable" ? cause.package : [])),
  ]);
  const checks = unique(lacking).map((name) => catalog.source.revalidate?.(name, catalog.user.tieOf(name)));
  return Boolean((await orAfter(REVALIDATION_MS, Promise.all(checks)))?.includes(true));
}
