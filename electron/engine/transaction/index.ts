// Changes a folder by journalled renames, all or none, with a lock and a history. Start at transaction.ts.
// It reads no package. What a rollback has to know of those, it is handed in a `Store`.

export { givesSameGroup } from "./groups";
export { type Copy, type Entry, readFormer, readHistory, type Summary, trimHistory } from "./history";
export type { Step } from "./journal";
export { recover } from "./recovery";
export { type LaterWork, needsRecovery, STORE_NAME, type Store, toStored } from "./store";
export { Transaction, transact, withLock } from "./transaction";
