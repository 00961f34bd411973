export interface CommandEntry {
  label: string;
  /** In Electron's spelling. */
  keys?: string;
}

/** What the native menus, the palette and the shortcuts offer, by menu. */
export const MENUS = {
  File: {
    new: { label: "New list of requirements" },
    open: { label: "Open…", keys: "CmdOrCtrl+O" },
    save: { label: "Save", keys: "CmdOrCtrl+S" },
    reload: { label: "Read the files again", keys: "CmdOrCtrl+R" },
    close: { label: "Close project" },
  },
  Edit: {
    undo: { label: "Undo", keys: "CmdOrCtrl+Z" },
    redo: { label: "Redo", keys: "CmdOrCtrl+Shift+Z" },
  },
  View: {
    palette: { label: "Find a package or command", keys: "CmdOrCtrl+K" },
    graph: { label: "Show the graph", keys: "CmdOrCtrl+1" },
    tree: { label: "Show the tree", keys: "CmdOrCtrl+2" },
    table: { label: "Show the table", keys: "CmdOrCtrl+3" },
    upgrade: { label: "Plan an upgrade", keys: "CmdOrCtrl+4" },
    overview: { label: "Show the overview", keys: "CmdOrCtrl+5" },
    conflicts: { label: "Show all conflicts", keys: "CmdOrCtrl+6" },
    steps: { label: "Show or hide the resolver's steps", keys: "CmdOrCtrl+J" },
    "next-pane": { label: "Go to the next pane", keys: "F6" },
    "next-conflict": { label: "Next conflict", keys: "F8" },
    "previous-conflict": { label: "Previous conflict", keys: "Shift+F8" },
  },
  Project: {
    "add-requirement": { label: "Try a package…", keys: "CmdOrCtrl+D" },
    "edit-text": { label: "Edit requirements as text…", keys: "CmdOrCtrl+E" },
    "add-rule": { label: "New rule…", keys: "CmdOrCtrl+U" },
    "import-rules": { label: "Import rules from a pip or uv list…" },
    sources: { label: "Indexes and builds…" },
    advisories: { label: "Advisory data…" },
    offline: { label: "Work offline, or online again" },
    verify: { label: "Verify that it works…", keys: "F7" },
    install: { label: "Review install…" },
    history: { label: "History of the environment…" },
  },
  Distribution: {
    bundle: { label: "Bundle…", keys: "CmdOrCtrl+B" },
    diff: { label: "Compare locks, bundles or environments…" },
    audit: { label: "Audit an environment…" },
    sbom: { label: "SBOM of an environment…" },
  },
  Export: {
    "export-svg": { label: "Graph as SVG" },
    "export-png": { label: "Graph as PNG" },
    "export-dot": { label: "Graph as DOT" },
    "export-mermaid": { label: "Graph as Mermaid" },
    "export-report": { label: "Report as one HTML file" },
    "export-requirements": { label: "Pinned requirements" },
    "export-pins": { label: "Pinned requirements with hashes or indexes…" },
    "export-pylock": { label: "pylock.toml" },
    "export-rules": { label: "Rules as a pip or uv list…" },
  },
} as const satisfies Record<string, Record<string, CommandEntry>>;

export type MenuName = keyof typeof MENUS;
export type MenuCommand = { [Menu in MenuName]: keyof (typeof MENUS)[Menu] }[MenuName];

export const COMMANDS = Object.entries(MENUS).flatMap(([menu, entries]) =>
  Object.entries<CommandEntry>(entries).map(([id, entry]) => ({
    ...entry,
    id: id as MenuCommand,
    menu: menu as MenuName,
  })),
);
