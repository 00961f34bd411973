// Opening, saving and closing, and keeping up with changes that are made elsewhere.
import { messageOf } from "../../shared/errors";
import { isSame, mergeDrafts } from "../../shared/model";
import type { Opened } from "../../shared/protocol/api";
import type { Draft, Source, TargetChoice } from "../../shared/protocol/schemas";
import { listOf } from "../../shared/text";
import { NO_ADVISORIES } from "../advisories/slice";
import { call } from "../backend/connection";
import { Runner } from "../backend/runner";
import { NO_WISHES } from "../upgrade/slice";
import { isDirty, type OpenProject } from "./project";
import { NO_RESULT } from "./solve";
import type { Slice } from "./state";
import { FRESH_VIEW } from "./view";

const RETRY_MS = 1500;
/** A stamp that nothing matches, for learning the state that our own save has left. */
const JUST_SAVED = "";

export interface DiskSlice {
  open(source: Source): Promise<void>;
  /** Opens a list that has no file yet. Without a text, the user is asked for one. */
  startList(text?: string, target?: TargetChoice): Promise<void>;
  browseAndOpen(what?: "file" | "folder"): void;
  /** Reads the files and the indexes again, keeping any edits. */
  reload(): void;
  close(): void;
  /** Saves, and then goes on with `next`. A new list is first given a name. */
  save(next?: () => void): Promise<void>;
  /** Rejects if it fails, so that the dialog can say why. */
  saveAs(path: string): Promise<void>;
  discard(): Promise<void>;
  /** Takes up again what an engine that has stopped was doing. */
  resume(): void;
  stopWatching(): void;
}

const FIRST_RULE_NEWS = "Rules are saved in the project file. In a terminal, name it with --project in place of -r.";

export const createDiskSlice: Slice<DiskSlice> = (set, get) => {
  const watching = new Runner();

  function replace(project: OpenProject | undefined): void {
    get().cancelSolve();
    get().stopFetchingAdvisories();
    set({ ...NO_ADVISORIES, wishes: NO_WISHES });
    set({ ...NO_RESULT, ...FRESH_VIEW, project, dialog: undefined, notice: undefined, keepsVerifying: false });
    watch();
  }

  async function load(source: Source, seed?: (opened: Opened) => Draft): Promise<void> {
    const { recovered, ...opened } = await call("open", source);
    replace({ ...opened, source, saved: opened.draft, past: [], future: [] });
    if (opened.notice) get().notify({ text: opened.notice });
    const draft = seed?.(opened) ?? (recovered && mergeDrafts(recovered.saved, recovered.draft, opened.draft));
    if (!draft || isSame(draft, opened.draft)) return void get().solve();
    get().edit(draft);
    if (!recovered) return;
    const run = (): void =>
      get().update(({ saved, draft, past }) => ({ draft: saved, past: [draft, ...past], future: [] }));
    const caveat = recovered.lostSecrets
      ? " Passwords and queries that you had typed into URLs were not kept; type them again."
      : "";
    get().notify({ text: `Edits that you had not saved are back.${caveat}`, action: { label: "Discard them", run } });
  }

  async function leave(go: () => Promise<void>): Promise<void> {
    const next = (): Promise<void> => get().attempt(go);
    if (isDirty(get().project)) get().showDialog({ kind: "leave", next });
    else await next();
  }

  /** The history moves too, so that an undo does not take back someone else's edit. */
  function adopt({ recovered: _ours, ...opened }: Opened, solveAnyway: boolean): void {
    const { project } = get();
    if (!project) return;
    const { draft, saved, past, future } = project;
    // An edited list that has gone, perhaps for a moment, keeps the text that the edits were made to.
    const edited = Object.entries(saved.files ?? {}).filter(([path, text]) => draft.files?.[path] !== text);
    const now = {
      ...opened.draft,
      files: opened.draft.files && { ...Object.fromEntries(edited), ...opened.draft.files },
    };
    const move = (each: Draft): Draft => {
      const known = Object.entries(each.files ?? {}).filter(([path]) => now.files?.[path] !== undefined);
      return mergeDrafts(saved, { ...each, files: Object.fromEntries(known) }, now);
    };
    const moved = { ...opened, saved: now, draft: move(draft), past: past.map(move), future: future.map(move) };
    if (solveAnyway || !isSame(moved.draft, draft)) get().update(() => moved);
    else set({ project: { ...project, ...moved } });
  }

  async function watch(): Promise<void> {
    const signal = watching.start();
    let trouble: string | undefined;
    for (
      let project = get().project;
      project && project.kind !== "sample" && !signal.aborted;
      project = get().project
    ) {
      const { source, stamp } = project;
      try {
        const opened = await call("watch", { source, stamp: trouble ? JUST_SAVED : stamp }, { signal });
        if (signal.aborted) return;
        const isNews = stamp !== JUST_SAVED && opened.stamp !== stamp;
        if (isNews) get().notify({ text: opened.notice ?? describeNews(get().project ?? project, opened) });
        else if (trouble && get().notice?.text === trouble) get().notify(undefined);
        if (stamp === JUST_SAVED && project.savesIndex && !opened.savesIndex)
          get().notify({
            text: "The index from the command line was saved too, so that the project never looks elsewhere.",
          });
        trouble = undefined;
        adopt(opened, isNews);
      } catch (error) {
        if (signal.aborted) return;
        // A restart of the engine ends up here too, and has its own notice.
        await new Promise((resolve) => setTimeout(resolve, trouble ? RETRY_MS : RETRY_MS / 5));
        if (!signal.aborted && messageOf(error) !== trouble) get().notify({ text: messageOf(error), isError: true });
        trouble = messageOf(error);
      }
    }
  }

  return {
    open: (source) => leave(() => load(source)),

    startList: (text, target) =>
      leave(async () => {
        await load({ kind: "new", id: crypto.randomUUID() }, ({ draft, files: [file] }) => ({
          ...draft,
          target: { ...target, ...draft.target },
          files: file && { ...draft.files, [file.path]: text ?? "" },
        }));
        if (text === undefined) get().showDialog({ kind: "text" });
      }),

    browseAndOpen: (what = "file") =>
      get().attempt(async () => {
        const path = await call("browse", what);
        if (path !== null) await get().open({ kind: "file", path });
      }),

    reload: () =>
      get().attempt(async () => {
        const source = get().project?.source;
        const opened = source && (await call("open", source));
        if (!opened || get().project?.source !== source) return;
        get().notify(undefined);
        if (opened.kind === "sample") get().solve();
        else adopt(opened, true);
        watch();
      }),

    close: () =>
      leave(async () => {
        replace(undefined);
        await get().greet();
      }),

    save: (next) =>
      get().attempt(async () => {
        const { project } = get();
        if (project?.kind === "new") return get().showDialog({ kind: "save-as", next });
        get().closeDialog();
        if (!project) return;
        const { source, draft, saved } = project;
        watching.cancel();
        try {
          const savedAs = await call("save", { source, draft, saved });
          set(({ project: now }) => ({
            notice: saved.rules.length === 0 && draft.rules.length > 0 ? { text: FIRST_RULE_NEWS } : undefined,
            project: now?.source === source ? { ...now, source: savedAs, saved: draft, stamp: JUST_SAVED } : now,
          }));
          // The save has removed the record of an edit that was made meanwhile.
          if (isDirty(get().project)) get().update(() => ({}));
        } finally {
          watch();
        }
        next?.();
      }),

    async saveAs(path) {
      const { source, draft, saved } = get().project ?? {};
      if (source && draft && saved) await load(await call("save", { source, draft, saved, as: path }));
    },

    async discard() {
      const { source, saved } = get().project ?? {};
      if (source && saved) await call("keep", { source, draft: saved, saved }).catch(() => {});
    },

    resume() {
      get().update(() => ({}));
      watch();
    },
    stopWatching: () => watching.cancel(),
  };
};

function describeNews(project: OpenProject, { kind, files, draft }: Opened): string {
  if (kind === "environment") return "The environment changed, and was read again.";
  const changed = files.filter(({ path }) => draft.files?.[path] !== project.saved.files?.[path]);
  const what = listOf(changed.map(({ source }) => source)) || "A file of this project";
  const merged = isDirty(project)
    ? " Your unsaved edits are kept; where both changed one line, both versions are there."
    : "";
  return `${what} changed on disk, and ${changed.length > 1 ? "were" : "was"} read again.${merged}`;
}
