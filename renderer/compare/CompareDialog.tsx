import { type ReactElement, useState } from "react";
import type { Params } from "../../shared/protocol/schemas";
import { auditReport, changelog, describeSbom } from "../../shared/reports";
import { useAnswer } from "../backend/use-answer";
import { environmentOf } from "../install/slice";
import { useStore } from "../store";
import type { OpenProject } from "../store/project";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Form } from "../ui/Form";
import { download } from "../ui/files";
import { PathField } from "../ui/PathField";
import { typedPath } from "../ui/typed-path";
import { AuditView, DiffView } from "./Findings";

type Task = "diff" | "audit" | "sbom";

const ANY = "A lock, a bundle, an SBOM or an environment.";
const ENVIRONMENT = { label: "Environment", hint: "Its folder, its Python, or a portable bundle's folder." };
const TASKS = {
  diff: {
    title: "Compare",
    fields: [
      { label: "Before", hint: ANY },
      { label: "After", hint: ANY },
    ],
    run: "Compare",
    save: "Save the changelog",
  },
  audit: {
    title: "Audit an environment",
    fields: [ENVIRONMENT, { label: "Against", hint: "A bundle, a lock or an SBOM." }],
    run: "Audit",
    save: "Save the report",
  },
  sbom: { title: "SBOM of an environment", fields: [ENVIRONMENT], run: "Describe", save: "Save the SBOM" },
};

export function CompareDialog({ project, task }: { project: OpenProject; task: Task }): ReactElement {
  const { title, fields, run, save } = TASKS[task];
  const { venv, python } = environmentOf(project);
  const environment = venv ?? python ?? "";
  const [paths, setPaths] = useState(
    task === "diff" ? ["", project.kind === "environment" ? environment : ""] : [environment, ""],
  );
  const [asked, setAsked] = useState<Partial<Pick<Params, Task>>>({});
  const [diff, audit, sbom] = [
    useAnswer("diff", asked.diff),
    useAnswer("audit", asked.audit),
    useAnswer("sbom", asked.sbom),
  ];
  const { isAwaited, error } = { diff, audit, sbom }[task];
  const [first = "", second = ""] = paths.map(typedPath);
  const { source } = project;
  const offline = useStore((state) => state.offline);
  const questions = {
    diff: { source, before: first, after: second, offline },
    audit: { source, python: first, against: second },
    sbom: { source, python: first },
  };
  const file =
    (diff.answer && (["changelog.md", changelog(diff.answer)] as const)) ??
    (audit.answer && (["audit.txt", auditReport(audit.answer)] as const)) ??
    (sbom.answer && (["sbom.cdx.json", sbom.answer.text] as const));
  const { closeDialog } = useStore.getState();
  return (
    <Dialog wide title={title} onCancel={closeDialog}>
      <Form className="stack" onSubmit={() => setAsked({ [task]: questions[task] })}>
        {fields.map((field, i) => (
          <PathField
            key={field.label}
            {...field}
            browses={["file", "folder"]}
            value={paths[i] ?? ""}
            onChange={(value) => {
              setPaths(paths.map((each, at) => (at === i ? value : each)));
              setAsked({});
            }}
          />
        ))}
        {error && (
          <p className="callout red" role="alert">
            {error}
          </p>
        )}
        {isAwaited && <progress aria-label="Reading" />}
        {!isAwaited && diff.answer && <DiffView diff={diff.answer} />}
        {!isAwaited && audit.answer && <AuditView audit={audit.answer} />}
        {!isAwaited && sbom.answer && (
          <p className={`callout ${sbom.answer.unknown.length ? "amber" : "green"}`} role="status">
            {describeSbom(sbom.answer)}
          </p>
        )}
        <div className="actions">
          <Button disabled={!file || isAwaited} onClick={() => file && download(file[0], file[1])}>
            {save}
          </Button>
          <span className="gap" />
          <Button onClick={closeDialog}>Close</Button>
          <Button type="submit" primary disabled={fields.some((_, i) => !paths[i]?.trim())}>
            {run}
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}
