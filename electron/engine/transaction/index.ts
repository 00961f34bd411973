export { type Copy, type Entry, readFormer, readHistory, type Summary, trimHistory } from "./history";
export type { Step } from "./journal";
export { recover } from "./recovery";
export { type LaterWork, needsRecovery, STORE_NAME, type Store, toStored } from "./store";
export { Transaction, transact, withLock } from "./transaction";
