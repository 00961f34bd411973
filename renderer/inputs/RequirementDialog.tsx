import { type ReactElement, useMemo, useState } from "react";
import { messageOf } from "../../shared/errors";
import { describeOrigin } from "../../shared/model";
import { EITHER, parseRequirement } from "../../shared/packaging";
import type { InputLine } from "../../shared/protocol/api";
import type { Draft } from "../../shared/protocol/schemas";
import { DraftDialog } from "../preview/DraftDialog";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { nameIn } from "./completion";
import { withLine } from "./line-edits";
import { RequirementField } from "./RequirementField";

interface Props {
  project: OpenProject;
  text: string;
  line?: InputLine;
}

/** Tries a package or a version, and shows its impact before it is added. */
export function RequirementDialog({ project, text: initial, line }: Props): ReactElement {
  const [text, setText] = useState(initial);
  const [keepsHashes, setKeepsHashes] = useState(false);
  const isHashed = line?.hasHashes && text.trim() !== line.text;
  const { draft, error } = useMemo((): { draft?: Draft; error?: string } => {
    try {
      // Only the engine can say what is wrong with a path, a URL, an option or a variable.
      if (!/^\s*[.~-]|[/\\$]|\s--|\.(?:whl|gz|zip)\b/.test(text))
        parseRequirement(text, text.includes(EITHER) ? "lenient" : "strict");
      return { draft: withLine(project, text.trim(), line, isHashed && !keepsHashes) };
    } catch (failure) {
      return { error: messageOf(failure) };
    }
  }, [project, text, line, isHashed, keepsHashes]);
  const twin = useStore((state) =>
    state.solved?.requirements.find(({ name, applies }) => applies && name === nameIn(text)),
  );
  return (
    <DraftDialog
      heading={line ? `Change ${line.text}` : "Try a package"}
      draft={draft}
      previewTitle={text.trim()}
      submit={line ? "Change" : "Add"}
      idle="What it would add, move or break is shown here before anything changes."
    >
      <RequirementField value={text} error={error} rangeLabel="This line" onChange={setText} />
      {isHashed && (
        <label className="row">
          <input type="checkbox" checked={keepsHashes} onChange={(event) => setKeepsHashes(event.target.checked)} />
          Keep the line's --hash options, which fit only the files of its old version
        </label>
      )}
      {twin && !line && (
        <small>
          You already ask for {twin.text} ({describeOrigin(twin.origin)}). Both lines would have to hold.
        </small>
      )}
    </DraftDialog>
  );
}
