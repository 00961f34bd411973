import { type ReactElement, useState } from "react";
import { messageOf } from "../../shared/errors";
import { call } from "../backend/connection";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Field } from "../ui/Field";
import { Form } from "../ui/Form";
import { typedPath } from "../ui/typed-path";

const NAME = "requirements.txt";

export function SaveAsDialog({ next }: { next?(): void }): ReactElement {
  const { saveAs, closeDialog, welcome } = useStore.getState();
  const inFolder = (folder = "."): string => `${folder}${folder.includes("\\") ? "\\" : "/"}${NAME}`;
  const [path, setPath] = useState(inFolder(welcome?.folder));
  const [error, setError] = useState<string>();
  const fail = (failure: unknown): void => setError(messageOf(failure));
  const browse = (): Promise<unknown> =>
    call("browse", "folder").then((folder) => folder && setPath(inFolder(folder)), fail);
  return (
    <Dialog title="Save the list" wide onCancel={closeDialog}>
      <Form className="stack" onSubmit={() => saveAs(typedPath(path)).then(next, fail)}>
        <Field
          label="File"
          hint="Rules and the target go into unknot.toml beside it."
          error={error}
          value={path}
          onChange={setPath}
          data-autofocus
        >
          {welcome?.canBrowse && <Button onClick={browse}>Folder…</Button>}
        </Field>
        <div className="actions">
          <Button onClick={closeDialog}>Cancel</Button>
          <Button type="submit" primary disabled={!path.trim()}>
            Save
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}
