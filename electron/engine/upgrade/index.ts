// Plans upgrades: the fewest moves that reach some goals, and what blocks the rest. Start at upgrade.ts.
// holds.ts puts the goals as limits on projects, and search.ts finds the fewest limits to give up.

export { parseGoals } from "./goals";
export type { Start } from "./starting-releases";
export { type Planned, upgrade } from "./upgrade";
