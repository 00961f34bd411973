import type { Opened } from "../../shared/protocol/api";
import type { Draft, EnvironmentChoice, Source } from "../../shared/protocol/schemas";
import { call } from "../backend/connection";
import type { Slice } from "./state";

export interface OpenProject extends Opened {
  source: Source;
  /** The draft as it was last read or saved. */
  saved: Draft;
  past: Draft[];
  future: Draft[];
  /** The one that was last reviewed. */
  environment?: EnvironmentChoice;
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

function isSame<T>(a: T, b: T): boolean {
  const canonical = (_key: string, value: unknown): unknown =>
    value && typeof value === "object" && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort())
      : value;
  return JSON.stringify(a, canonical) === JSON.stringify(b, canonical);
}

/** What is on disk now, with the additions and removals that were made here since `base`. */
function merge(base: Draft, mine: Draft, theirs: Draft): Draft {
  const among = <T>(list: T[], item: T): boolean => list.some((each) => isSame(each, item));
  const lists = <T>(before: T[], own: T[], other: T[]): T[] => [
    ...other.filter((item) => among(own, item) || !among(before, item)),
    ...own.filter((item) => !among(before, item) && !among(other, item)),
  ];
  return {
    requirements: lists(base.requirements, mine.requirements, theirs.requirements),
    rules: lists(base.rules, mine.rules, theirs.rules),
    target: isSame(base.target, mine.target) ? theirs.target : mine.target,
  };
}

export function isDirty(project: OpenProject | undefined): boolean {
  return project?.projectFile !== undefined && !isSame(project.draft, project.saved);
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
        update(({ source: current, saved, draft }) => {
          if (!opened || current !== source || isSame(opened.draft, saved)) return {};
          // The history belongs to the old file, and undoing into it would take back someone else's edit.
          return { draft: merge(saved, draft, opened.draft), saved: opened.draft, past: [], future: [] };
        });
        get().notify(undefined);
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
          notice: undefined,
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
