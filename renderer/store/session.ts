import { messageOf } from "../../shared/errors";
import type { MenuCommand, Welcome } from "../../shared/protocol/api";
import { call } from "../backend/connection";
import type { Slice } from "./state";

export interface SessionSlice {
  welcome?: Welcome;
  /** Something that happened apart from a solve, shown until it is dismissed. */
  notice?: string;
  notify(notice?: string): void;
  /** Runs an action, and shows its failure as a notice. */
  attempt(action: () => Promise<void>): Promise<void>;
  connected(): Promise<void>;
  disconnected(): void;
  runCommand(command: MenuCommand): void;
}

export const createSessionSlice: Slice<SessionSlice> = (set, get) => ({
  notify: (notice) => set({ notice }),

  attempt: (action) => action().catch((error: unknown) => get().notify(messageOf(error))),

  connected: () =>
    get().attempt(async () => {
      if (get().welcome) {
        get().notify("The engine stopped and was started again. Your edits are still here.");
        return get().solve();
      }
      const welcome = await call("welcome", null);
      if (welcome.launch) await get().open(welcome.launch);
      set({ welcome });
    }),

  disconnected: () =>
    get().notify("The connection to Unknot was lost. Run unknot serve again, and open its new address."),

  runCommand(command) {
    const { install, browseAndOpen, save, reload, close } = get();
    if (!install) ({ open: browseAndOpen, save, reload, close })[command]();
  },
});
