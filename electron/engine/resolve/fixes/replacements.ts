// For a name that was mistyped: the same line with a near name in its place.
import type { Edit } from "../../../../shared/model";
import { withSpecifier } from "../../../../shared/packaging";
import type { Catalog } from "../catalog/catalog";
import { toProposal } from "./fix";
import { REMOVE } from "./means";
import type { Repair } from "./waiver-search";

/**
 * For each near name, the edits to try in turn: with the line's range, and then without it. `removal` drops the line.
 * A name that the user has tied to an index gets none, since another name would be looked for elsewhere.
 */
export function replacementsFor(removal: Repair, names: readonly string[], { inputs, user }: Catalog): Edit[][] {
  const [move] = removal.moves;
  if (move?.waiver !== "dropped" || !REMOVE.covers(move.reason)) return [];
  const [edit] = toProposal(removal, inputs).edits;
  if (!edit || !/^[\w.-]+[^@$]*$/.test(edit.from) || user.rulebook.about(edit.package, "index").length > 0) return [];
  // Where the right name has a line already, the mistyped one only needs to go.
  return names
    .filter((name) => user.rootsOn(name).length === 0)
    .map((replacement) => {
      const line = edit.from.replace(/^[\w.-]+/, replacement);
      return [...new Set([line, withSpecifier(line, "")])].map((to) => ({ ...edit, to, replacement }));
    });
}
