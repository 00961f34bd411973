// The extras and groups that a uv project says cannot be had together.
import * as z from "zod";
import { UnknotError } from "../../../../shared/errors";
import { describeOrigin, type Origin } from "../../../../shared/model";
import { normalizeName } from "../../../../shared/packaging";
import type { Offers } from "../../../../shared/protocol/api";
import { listOf } from "../../../../shared/text";

const text = z.string().optional();
export const conflictsSchema = z.array(z.array(z.object({ package: text, extra: text, group: text })));

export function requireCompatible(
  conflicts: z.infer<typeof conflictsSchema> | undefined,
  project: string | undefined,
  chosen: Offers,
  origin: Origin,
): void {
  const has = (names: string[], name?: string): boolean =>
    name !== undefined && names.map(normalizeName).includes(normalizeName(name));
  for (const items of conflicts ?? []) {
    const taken = items.flatMap(({ package: owner, extra, group }) => {
      if (owner !== undefined && !has([owner], project)) return [];
      return has(chosen.extras, extra) ? `the extra ${extra}` : has(chosen.groups, group) ? `the group ${group}` : [];
    });
    if (taken.length > 1)
      throw new UnknotError(`${describeOrigin(origin)}: ${listOf(taken)} conflict; choose one of them`);
  }
}
