import { messageOf } from "../../shared/errors";
import { type Advisory, isSame, type Rule } from "../../shared/model";
import type { InputLine, Welcome } from "../../shared/protocol/api";
import type { Arrangement, BuildAnswer } from "../../shared/protocol/schemas";
import { call } from "../backend/connection";
import type { Slice } from "./state";

/** Something that happened apart from a solve, shown until it is dismissed. */
export interface Notice {
  text: string;
  isError?: boolean;
  action?: { label: string; run(): void };
}

export type OpenDialog =
  | {
      kind:
        | "palette"
        | "import-rules"
        | "export-rules"
        | "text"
        | "sources"
        | "advisories"
        | "pins"
        | "verify"
        | "bundle"
        | "diff"
        | "audit"
        | "sbom";
    }
  /** With an index, it replaces that rule of the draft. */
  | { kind: "rule"; rule: Rule; index?: number }
  | { kind: "accept"; advisory: Advisory }
  /** With a line, it replaces that. */
  | { kind: "requirement"; text: string; line?: InputLine }
  /** `next` is what the user asked for that would lose unsaved edits. */
  | { kind: "leave"; next(): void }
  | { kind: "save-as"; next?(): void };

export interface SessionSlice {
  welcome?: Welcome;
  notice?: Notice;
  dialog?: OpenDialog;
  arrangement: Arrangement;
  /** The view to remember and to go back to. The table of conflicts never is, since it belongs to one project. */
  lastingView?: Arrangement["view"];
  offline: boolean;
  /** Counts the answers about builds, so that whatever waited for one asks again. */
  buildsAnswered: number;
  answerBuild(answer: BuildAnswer): Promise<void>;
  /** Lets the project do these things, or with null none at all. */
  consent(allow: string[] | null, remember?: boolean): Promise<void>;
  notify(notice?: Notice): void;
  showDialog(dialog: OpenDialog): void;
  closeDialog(): void;
  arrange(change: Arrangement): void;
  setOffline(offline: boolean): void;
  /** Runs an action, and shows its failure as a notice. */
  attempt(action: () => Promise<unknown>): Promise<void>;
  greet(): Promise<void>;
  connected(): Promise<void>;
  disconnected(): void;
}

export const createSessionSlice: Slice<SessionSlice> = (set, get) => ({
  arrangement: {},
  offline: false,
  buildsAnswered: 0,
  answerBuild: (answer) =>
    get().attempt(async () => {
      await call("answerBuild", answer);
      set(({ buildsAnswered }) => ({ buildsAnswered: buildsAnswered + 1 }));
      get().solve();
    }),
  consent: (allow, remember) =>
    get().attempt(async () => {
      const source = get().project?.source;
      if (source) await call("consent", { source, allow, remember });
      get().solve();
    }),
  notify: (notice) => set({ notice }),
  showDialog(dialog) {
    get().endPreview();
    set({ dialog });
  },
  closeDialog: () => set({ dialog: undefined }),

  arrange(change) {
    const arrangement = { ...get().arrangement, ...change };
    if (isSame(arrangement, get().arrangement)) return;
    const lastingView = arrangement.view === "conflicts" ? get().lastingView : arrangement.view;
    set({ arrangement, lastingView });
    call("arrange", { ...arrangement, view: lastingView }).catch(() => {});
  },

  setOffline(offline) {
    set({ offline });
    get().solve();
  },

  async attempt(action) {
    await action().catch((error: unknown) => get().notify({ text: messageOf(error), isError: true }));
  },

  greet: () => get().attempt(async () => set({ welcome: await call("welcome", null) })),

  connected: () =>
    get().attempt(async () => {
      if (get().welcome) {
        get().notify({ text: "The engine stopped and was started again. Your edits are still here." });
        return get().resume();
      }
      const welcome = await call("welcome", null);
      const { arrangement, offline } = welcome;
      set({ arrangement, lastingView: arrangement.view === "conflicts" ? undefined : arrangement.view, offline });
      if (welcome.launch) await get().open(welcome.launch);
      set({ welcome });
    }),

  disconnected() {
    get().stopWatching();
    const text =
      "The connection to Unknot was lost. Run unknot serve again: it has kept the edits that you made until now.";
    get().notify({ text, isError: true });
  },
});
