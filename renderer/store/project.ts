import type { Opened } from "../../shared/protocol/api";
import type { Draft, Source } from "../../shared/protocol/schemas";
import { call } from "../backend/connection";
import type { Slice } from "./state";

export interface OpenProject extends Opened {
  source: Source;
  /** The draft as it was last read or saved. */
  saved: Draft;
  past: Draft[];
  future: Draft[];
}

export interface ProjectSlice {
  project?: OpenProject;
  /** What the user asked for that would lose unsaved edits, while they are asked to confirm it. */
  leaving?: () => void;
  open(source: Source): Promise<void>;
  browseAndOpen(): void;
  /** Reads the files and the indexes again, keeping any edits. */
  reload(): void;
  close(): void;
  stay(): void;
  save(): Promise<void>;
  edit(change: Partial<Draft>): void;
  undo(): void;
  redo(): void;
}

export function isDirty(project: OpenProject | undefined): boolean {
  return project?.projectFile !== undefined && JSON.stringify(project.draft) !== JSON.stringify(project.saved);
}

export const createProjectSlice: Slice<ProjectSlice> = (set, get) => {
  function replace(project: OpenProject | undefined): void {
    get().cancelSolve();
    set({
      project,
      leaving: undefined,
      notice: undefined,
      solved: undefined,
      graph: undefined,
      selection: undefined,
      scope: undefined,
    });
    get().solve();
  }

  function leave(go: () => void): void {
    if (isDirty(get().project)) set({ leaving: go });
    else go();
  }

  function update(change: (project: OpenProject) => Partial<OpenProject> | undefined): void {
    const { project } = get();
    const changed = project && change(project);
    if (!changed) return;
    set({ project: { ...project, ...changed } });
    get().solve();
  }

  return {
    open: (source) =>
      get().attempt(async () => {
        const opened = await call("open", source);
        leave(() => replace({ ...opened, source, saved: opened.draft, past: [], future: [] }));
      }),

    browseAndOpen: () =>
      get().attempt(async () => {
        const path = await call("browse", "file");
        if (path !== null) await get().open({ kind: "file", path });
      }),

    reload: () =>
      get().attempt(async () => {
        const source = get().project?.source;
        const opened = source && (await call("open", source));
        update((project) =>
          opened && project.source === source && !isDirty(project) ? { ...opened, saved: opened.draft } : {},
        );
      }),

    close: () =>
      leave(() => {
        replace(undefined);
        get().attempt(async () => set({ welcome: await call("welcome", null) }));
      }),
    stay: () => set({ leaving: undefined }),

    save: () =>
      get().attempt(async () => {
        const { source, draft, saved } = get().project ?? {};
        if (!source || !draft || !saved) return;
        const savedAs = await call("save", { source, draft, saved });
        set(({ project }) => ({
          project: project?.source === source ? { ...project, source: savedAs, saved: draft } : project,
        }));
      }),

    edit: (change) =>
      update(({ draft, past }) => ({ draft: { ...draft, ...change }, past: [draft, ...past], future: [] })),
    undo: () =>
      update(({ draft, past: [last, ...past], future }) => last && { draft: last, past, future: [draft, ...future] }),
    redo: () =>
      update(({ draft, past, future: [next, ...future] }) => next && { draft: next, past: [draft, ...past], future }),
  };
};
