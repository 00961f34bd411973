import { type ReactElement, useState } from "react";
import { type Rule, writeRuleList } from "../../shared/model";
import { count } from "../../shared/text";
import { useStore } from "../store";
import { allRules } from "../store/view";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Few } from "../ui/Few";
import { download } from "../ui/files";
import { Section } from "../ui/Section";
import { Select } from "../ui/Select";
import { TextArea } from "../ui/TextArea";
import { LIST_KINDS } from "./ImportDialog";

const FILE_NAMES = { constrain: "constraints.txt", override: "overrides.txt" };

export function ExportDialog({ rules: own }: { rules: Rule[] }): ReactElement {
  const solved = useStore((state) => state.solved);
  const rules = allRules(own, solved);
  const [kind, setKind] = useState<keyof typeof FILE_NAMES>(
    writeRuleList(rules, "override").text ? "override" : "constrain",
  );
  const { text, leftOut } = writeRuleList(rules, kind);
  const { closeDialog } = useStore.getState();
  return (
    <Dialog title="Export rules" wide onCancel={closeDialog}>
      <div className="stack">
        <Select label="Kind of list" choices={LIST_KINDS} value={kind} onChange={setKind} />
        <TextArea label="The list" placeholder="No rule fits this kind of list." rows={6} value={text} />
        {leftOut.length > 0 && (
          <Section heading={`${count(leftOut.length, "rule")} that this list cannot express`}>
            <Few items={leftOut} limit={4}>
              {(sentence) => (
                <p className="aside" key={sentence}>
                  {sentence}
                </p>
              )}
            </Few>
            <small>
              To give pip the result of all your rules, export the pinned requirements and install them with --no-deps.
            </small>
          </Section>
        )}
        <div className="actions">
          <Button onClick={closeDialog}>Close</Button>
          <Button primary disabled={!text} onClick={() => download(FILE_NAMES[kind], text)}>
            Save {FILE_NAMES[kind]}
          </Button>
        </div>
      </div>
    </Dialog>
  );
}
