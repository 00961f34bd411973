import { type ReactElement, useMemo, useRef, useState } from "react";
import { messageOf } from "../../shared/errors";
import { describeRule, type ListKind, readRuleList } from "../../shared/model";
import type { Draft } from "../../shared/protocol/schemas";
import { count } from "../../shared/text";
import { DraftDialog } from "../preview/DraftDialog";
import { Button } from "../ui/Button";
import { textOf } from "../ui/files";
import { Select } from "../ui/Select";
import { TextArea } from "../ui/TextArea";

export const LIST_KINDS = [
  ["constrain", "Constraints, for -c in pip and uv"],
  ["override", "Overrides, for --override in uv"],
] as const;
const KINDS = [...LIST_KINDS, ["relax", "Versions to use whatever packages say, for --relax"]] as const;

export function ImportDialog({ draft: current }: { draft: Draft }): ReactElement {
  const [kind, setKind] = useState<ListKind>("constrain");
  const [text, setText] = useState("");
  const [unreadable, setUnreadable] = useState<string>();
  const picker = useRef<HTMLInputElement>(null);
  const { draft, added, problems } = useMemo(() => {
    const { rules, problems } = readRuleList(text, kind);
    const known = new Set(current.rules.map(describeRule));
    const fresh = rules.filter((rule) => !known.has(describeRule(rule)) && known.add(describeRule(rule)));
    const isUsable = fresh.length > 0 && problems.length === 0;
    return {
      problems,
      added: fresh.length,
      draft: isUsable ? { ...current, rules: [...current.rules, ...fresh] } : undefined,
    };
  }, [text, kind, current]);

  function type(next: string): void {
    setUnreadable(undefined);
    setText(next.replace(/\r\n?/g, "\n"));
  }
  const errors = [
    unreadable ?? [],
    problems.slice(0, 3),
    problems.length > 3 ? `and ${problems.length - 3} more` : [],
  ].flat();
  return (
    <DraftDialog
      heading="Import rules"
      draft={draft}
      previewTitle={count(added, "imported rule")}
      submit={added ? `Add ${count(added, "rule")}` : "Add rules"}
      idle="A list cannot say which package declares a dependency, so each line applies to all. A comment becomes the reason."
    >
      <div className="row bottom">
        <Select label="Kind of list" choices={KINDS} value={kind} onChange={setKind} />
        <Button onClick={() => picker.current?.click()}>Choose a file…</Button>
        <input
          ref={picker}
          type="file"
          hidden
          onChange={({ target: { files } }) =>
            files?.[0] && textOf(files[0]).then(type, (error) => setUnreadable(messageOf(error)))
          }
        />
      </div>
      <TextArea
        label="The list"
        placeholder="numpy<2  # our extension is built against 1.x"
        rows={8}
        value={text}
        onChange={type}
      />
      {errors.length > 0 && (
        <p className="callout red" role="alert">
          {errors.join("\n")}
        </p>
      )}
    </DraftDialog>
  );
}
