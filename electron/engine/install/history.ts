// Which earlier states an environment's history can still reach.
import { UnknotError } from "../../../shared/errors";
import { type HistoryEntry, isSame } from "../../../shared/model";
import type { CallOptions } from "../../../shared/protocol/api";
import { listOf } from "../../../shared/text";
import { type Environment, readSitePackages } from "../environments";
import { type Copy, type Entry, readHistory, trimHistory, withLock } from "../transaction";
import { copiesOf } from "./commit/commit";

/** The ids of the installs and uninstalls that are in effect, latest first. */
export function inEffect(entries: readonly Entry[]): number[] {
  const ids: number[] = [];
  let below = Infinity;
  for (const { id, undid } of [...entries].reverse()) {
    if (id >= below) continue;
    if (undid === undefined) ids.push(id);
    below = undid ?? id;
  }
  return ids;
}

/** For each project that these entries touch, what was there before them. An error if another tool has got in between. */
export function earlierCopies(
  entries: readonly Entry[],
  now: ReadonlyMap<string, Copy[]>,
): Map<string, Copy[]> | UnknotError {
  const copies = new Map<string, Copy[]>();
  const disturbed = new Set<string>();
  for (const { packages } of [...entries].reverse()) {
    for (const { name, before, after } of packages) {
      if (!isSame(after, copies.get(name) ?? now.get(name) ?? [])) disturbed.add(name);
      copies.set(name, before);
    }
  }
  return disturbed.size ? new UnknotError(`another tool has changed ${listOf([...disturbed].sort())} since`) : copies;
}

/** Latest first. */
export async function describeHistory(environment: Environment): Promise<HistoryEntry[]> {
  const entries = readHistory(environment.store);
  const now = copiesOf((await readSitePackages(environment)).own, environment);
  const effective = inEffect(entries);
  const described = entries.map(({ id, time, action, undid, packages, bytes }, i): HistoryEntry => {
    const earlier = earlierCopies(entries.slice(i), now);
    return {
      id,
      time,
      action,
      undid,
      changes: packages.map(({ name, before, after }) => ({
        name,
        from: before[0]?.version ?? null,
        to: after[0]?.version ?? null,
      })),
      bytes,
      undone: undid === undefined && !effective.includes(id),
      obstacle: earlier instanceof UnknotError ? earlier.message : undefined,
    };
  });
  return described.reverse();
}

export function clearHistory({ store }: Environment, call: CallOptions): Promise<void> {
  return withLock(store, call, () => trimHistory(store, { entries: 0, bytes: 0 }));
}
