import { type ReactElement, useMemo, useState } from "react";
import { logicalLines } from "../../shared/packaging";
import type { Draft } from "../../shared/protocol/schemas";
import { lineEndOf } from "../../shared/text";
import { DraftDialog } from "../preview/DraftDialog";
import type { OpenProject } from "../store/project";
import { Select } from "../ui/Select";
import { TextArea } from "../ui/TextArea";

/** Stands for the project's own list, where a path would be. */
const INLINE = "";

export function TextDialog({ project: { draft: base, files } }: { project: OpenProject }): ReactElement {
  const choices = [
    ...(base.requirements.length || !files.some(({ role }) => role === "requirement" || role === "pyproject")
      ? [[INLINE, "The project's own list"] as const]
      : []),
    ...files.map(
      ({ path, source, role }) =>
        [path, role === "requirement" || role === "pyproject" ? source : `${source} (${role} list)`] as const,
    ),
  ];
  const [path, setPath] = useState(choices[0]?.[0] ?? INLINE);
  const [typed, setTyped] = useState<Record<string, string>>({});
  const stored = path === INLINE ? base.requirements.join("\n") : (base.files?.[path] ?? "");

  const draft = useMemo((): Draft | undefined => {
    if (Object.keys(typed).length === 0) return undefined;
    const { [INLINE]: inline, ...texts } = typed;
    // A text area knows only one kind of line end.
    const restored = Object.entries(texts).map(([file, text]) => [
      file,
      text.replaceAll("\n", lineEndOf(base.files?.[file] ?? "")),
    ]);
    const requirements = inline === undefined ? base.requirements : logicalLines(inline).map(({ text }) => text);
    return { ...base, requirements, files: base.files && { ...base.files, ...Object.fromEntries(restored) } };
  }, [base, typed]);

  return (
    <DraftDialog
      heading={choices.length > 1 || path === INLINE ? "Edit as text" : `Edit ${choices[0]?.[1]}`}
      draft={draft}
      previewTitle="your edits"
      submit="Apply"
      idle="Errors, and what your edits would change, are shown here as you type."
      isPrecious={draft !== undefined}
    >
      {choices.length > 1 && <Select label="List" choices={choices} value={path} onChange={setPath} />}
      <TextArea
        key={path}
        label={
          files.some((file) => file.path === path && file.role === "pyproject")
            ? `The file${path.endsWith(".toml") ? ", in TOML" : ""}`
            : "Requirements, one a line"
        }
        placeholder={"flask>=3\npandas[excel]"}
        rows={14}
        value={typed[path] ?? stored.replace(/\r\n?/g, "\n")}
        onChange={(text) => setTyped({ ...typed, [path]: text })}
      />
      {path === INLINE && <small>This list holds only requirements, with no comments and no options but -e.</small>}
    </DraftDialog>
  );
}
