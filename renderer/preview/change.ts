import { type Conflict, type Graph, type VersionChange, versionChanges } from "../../shared/model";
import { count } from "../../shared/text";

/** The difference between two results. */
export interface Change {
  before: Graph;
  after: Graph;
  moves: ReadonlyMap<string, VersionChange>;
  cleared: Conflict[];
  caused: Conflict[];
  /** The conflict that was on show before. */
  viewed?: Conflict;
}

export function changeBetween(before: Graph, after: Graph, viewed?: Conflict): Change {
  const onlyIn = (one: Graph, other: Graph): Conflict[] =>
    one.resolution.conflicts.filter(({ title }) => !other.resolution.conflicts.some((each) => each.title === title));
  const moves = new Map(versionChanges(before.versions(), after.versions()).map((move) => [move.name, move]));
  return { before, after, moves, cleared: onlyIn(before, after), caused: onlyIn(after, before), viewed };
}

export const MOVE_SIGNS = { add: "+", remove: "−", upgrade: "↑", downgrade: "↓" };

export function moveCaption({ change, from, to }: VersionChange): string {
  const versions = change === "add" ? `${to} added` : change === "remove" ? `${from} removed` : `${from} → ${to}`;
  return `${MOVE_SIGNS[change]} ${versions}`;
}

/** "1 conflict cleared, 2 downgraded, 1 added". Empty if nothing changed. */
export function summaryOf({ moves, cleared, caused }: Change): string {
  const words = { downgrade: "downgraded", upgrade: "upgraded", add: "added", remove: "removed" };
  const tallies = Object.entries(words).map(([kind, word]) => {
    const { length } = [...moves.values()].filter(({ change }) => change === kind);
    return length && `${length} ${word}`;
  });
  const conflicts = [
    cleared.length && `${count(cleared.length, "conflict")} cleared`,
    caused.length && count(caused.length, "new conflict"),
  ];
  return [...conflicts, ...tallies].filter(Boolean).join(", ");
}
