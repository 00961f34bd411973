import { type ReactElement, useMemo, useState } from "react";
import type { ExportOptions } from "../../shared/protocol/schemas";
import { useAnswer } from "../backend/use-answer";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Checkbox } from "../ui/Checkbox";
import { Dialog } from "../ui/Dialog";
import { download } from "../ui/files";
import { TextArea } from "../ui/TextArea";

export const PINS_FILE = "requirements.lock.txt";

const OPTIONS: [keyof ExportOptions, string][] = [
  ["hashes", "Give each file's hash, which fits this target only"],
  ["indexes", "Name the indexes"],
  ["keepRefs", "Keep a repository's branch or tag, in place of its commit id"],
];

export function PinsDialog(): ReactElement {
  const question = useStore((state) => state.question);
  const [options, setOptions] = useState<ExportOptions>({ hashes: true, indexes: true });
  const params = useMemo(
    () =>
      question && {
        source: question.source,
        draft: question.draft,
        offline: question.offline,
        format: "requirements" as const,
        options,
      },
    [question, options],
  );
  const { answer = "", error, isAwaited } = useAnswer("export", params);
  const { closeDialog } = useStore.getState();
  return (
    <Dialog title="Pinned requirements" wide onCancel={closeDialog}>
      <div className="stack">
        {OPTIONS.map(([key, label]) => (
          <Checkbox key={key} checked={options[key]} onChange={(checked) => setOptions({ ...options, [key]: checked })}>
            {label}
          </Checkbox>
        ))}
        {error && <p className="callout red">{error}</p>}
        <TextArea
          label="For pip install --no-deps -r"
          placeholder={isAwaited ? "Working it out…" : ""}
          rows={12}
          value={answer}
        />
        <div className="actions">
          <Button onClick={closeDialog}>Close</Button>
          <Button primary disabled={isAwaited || !answer} onClick={() => download(PINS_FILE, answer)}>
            Save {PINS_FILE}
          </Button>
        </div>
      </div>
    </Dialog>
  );
}
