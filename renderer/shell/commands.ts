// What each command does. The menus, the palette, the shortcuts and the buttons all come here.
import { MENUS, type MenuCommand } from "../../shared/protocol/commands";
import { toDot, toMermaid, toRequirementsText } from "../../shared/reports";
import { call } from "../backend/connection";
import { toPng, toSvg } from "../export/graph-image";
import { PINS_FILE } from "../export/PinsDialog";
import type { Placed } from "../graph/use-layout";
import { useStore } from "../store";
import { isDirty } from "../store/project";
import type { OpenDialog } from "../store/session";
import type { State } from "../store/state";
import { isResolved } from "../store/view";
import { download } from "../ui/files";
import { canVerify } from "../verify/slice";

type Action = () => unknown;

export function isTyping(): boolean {
  return document.activeElement?.matches("textarea, input:not([type=checkbox])") ?? false;
}

function focusNextPane(): void {
  const panes = [...document.querySelectorAll<HTMLElement>("[data-pane]")];
  const pane = panes[(panes.findIndex((each) => each.contains(document.activeElement)) + 1) % panes.length];
  (pane?.querySelector<HTMLElement>(".view:not([inert]) :is(.graph-canvas, .rows)") ?? pane)?.focus();
}

/** The commands that can be run now. */
export function actionsOf(state: State): Partial<Record<MenuCommand, Action | false>> {
  const { project, graph, question, drawn, welcome, offline } = state;
  const always = {
    new: () => state.startList(),
    open: welcome?.canBrowse ? () => state.browseAndOpen() : project && state.close,
    palette: () => state.showDialog({ kind: "palette" }),
  };
  if (!project) return always;

  const canEdit = project.kind !== "environment";
  const dialog = (which: OpenDialog): Action | false => canEdit && (() => state.showDialog(which));
  const resolution = isResolved(state) ? graph?.resolution : undefined;
  const hasConflicts = Boolean(graph?.resolution.conflicts.length);
  const saved =
    (name: string, make: () => string | Promise<string | Blob>): Action =>
    () =>
      state.attempt(async () => download(name, await make()));
  const picture = (extension: string, make: (placed: Placed) => string | Promise<Blob>): Action | undefined =>
    drawn && saved(`dependencies.${extension}`, () => make(drawn));
  return {
    ...always,
    save: (isDirty(project) || project.kind === "new") && (() => state.save()),
    reload: state.reload,
    close: state.close,
    undo: project.past.length > 0 && state.undo,
    redo: project.future.length > 0 && state.redo,
    graph: () => state.arrange({ view: "graph" }),
    tree: () => state.arrange({ view: "tree" }),
    table: () => state.arrange({ view: "table" }),
    upgrade: () => state.arrange({ view: "upgrade" }),
    overview: () => state.arrange({ view: "overview" }),
    conflicts: hasConflicts && canEdit && (() => state.arrange({ view: "conflicts" })),
    steps: canEdit && state.toggleSteps,
    "next-pane": focusNextPane,
    "next-conflict": hasConflicts && (() => state.stepConflict(1)),
    "previous-conflict": hasConflicts && (() => state.stepConflict(-1)),
    "add-requirement": dialog({ kind: "requirement", text: "" }),
    "edit-text": dialog({ kind: "text" }),
    "add-rule": dialog({ kind: "rule", rule: { kind: "relax" } }),
    "import-rules": dialog({ kind: "import-rules" }),
    sources: dialog({ kind: "sources" }),
    advisories: () => state.showDialog({ kind: "advisories" }),
    offline: !welcome?.offline && (() => state.setOffline(!offline)),
    verify: canVerify(state) && state.showVerification,
    install: resolution && project.projectFile !== undefined && state.chooseEnvironment,
    history: project.kind !== "sample" && (() => state.showHistory()),
    bundle: project.projectFile !== undefined && dialog({ kind: "bundle" }),
    diff: () => state.showDialog({ kind: "diff" }),
    audit: () => state.showDialog({ kind: "audit" }),
    sbom: () => state.showDialog({ kind: "sbom" }),
    "export-svg": picture("svg", (each) => toSvg(each.picture, each.layout).svg),
    "export-png": picture("png", (each) => toPng(toSvg(each.picture, each.layout))),
    "export-dot": picture("dot", (each) => toDot(each.picture)),
    "export-mermaid": picture("mmd", (each) => toMermaid(each.picture)),
    "export-report": question && saved("dependencies.html", () => call("report", question)),
    "export-requirements": resolution && canEdit && saved(PINS_FILE, () => toRequirementsText(resolution)),
    "export-pins": resolution && project.projectFile !== undefined && dialog({ kind: "pins" }),
    "export-pylock":
      resolution &&
      project.projectFile !== undefined &&
      saved("pylock.toml", () =>
        call("export", { source: project.source, draft: project.draft, offline, format: "pylock", options: {} }),
      ),
    "export-rules": dialog({ kind: "export-rules" }),
  };
}

export function runCommand(command: MenuCommand): void {
  const state = useStore.getState();
  // A form that waits behind its preview holds up only what would replace it.
  const isLooking = state.preview && command !== "palette" && command in MENUS.View;
  // The native menu's Undo and Redo belong to the text field while one has the focus.
  if ((command === "undo" || command === "redo") && isTyping()) document.execCommand(command);
  else if ((!state.dialog || isLooking) && !state.install) (actionsOf(state)[command] || undefined)?.();
}
