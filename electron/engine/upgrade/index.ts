// Plans upgrades: the fewest moves that reach some goals, and what blocks the rest. Start at plan.ts.
export {};
