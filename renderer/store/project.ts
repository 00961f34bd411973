// The open project's draft, and its history.

import { messageOf } from "../../shared/errors";
import { isSame } from "../../shared/model";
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
  /** Changes the project, puts its unsaved edits somewhere safe, and solves again. */
  update(change: (project: OpenProject) => Partial<OpenProject> | undefined): void;
  edit(change: Partial<Draft>): void;
  undo(): void;
  redo(): void;
}

export function isDirty(project: OpenProject | undefined): boolean {
  return project?.projectFile !== undefined && !isSame(project.draft, project.saved);
}

export const createProjectSlice: Slice<ProjectSlice> = (set, get) => ({
  update(change) {
    const before = get().project;
    const changed = before && change(before);
    if (!changed) return;
    const project = { ...before, ...changed };
    set({ project });
    get().solve();
    const { source, draft, saved, projectFile } = project;
    if (projectFile === undefined) return;
    call("keep", { source, draft, saved }).catch((error: unknown) => {
      if (!get().notice?.isError && isDirty(project))
        get().notify({
          text: `Until you save, these edits would not survive a crash: ${messageOf(error)}`,
          isError: true,
        });
    });
  },

  edit: (change) =>
    get().update(({ draft, past }) => {
      const next = { ...draft, ...change };
      return isSame(next, draft) ? undefined : { draft: next, past: [draft, ...past], future: [] };
    }),
  undo: () =>
    get().update(
      ({ draft, past: [last, ...past], future }) => last && { draft: last, past, future: [draft, ...future] },
    ),
  redo: () =>
    get().update(
      ({ draft, past, future: [next, ...future] }) => next && { draft: next, past: [draft, ...past], future },
    ),
});
