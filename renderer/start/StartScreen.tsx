import "./start.css";
import { Box, ClipboardPaste, FileText, FlaskConical, type LucideIcon, X } from "lucide-react";
import { type ReactElement, type ReactNode, useState } from "react";
import type { Welcome } from "../../shared/protocol/api";
import { call } from "../backend/connection";
import { useAnswer } from "../backend/use-answer";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Few } from "../ui/Few";
import { Field } from "../ui/Field";
import { Form } from "../ui/Form";
import { IconButton } from "../ui/IconButton";
import { Section } from "../ui/Section";
import { typedPath } from "../ui/typed-path";

export function StartScreen({ welcome }: { welcome: Welcome }): ReactElement {
  const { open, startList, attempt, greet } = useStore.getState();
  const files = welcome.files.filter(({ path }) => !welcome.recent.some(({ place }) => place === path));
  return (
    <main className="start" tabIndex={-1}>
      <div className="start-page">
        <header className="row">
          <img src="icon.svg" alt="" width={48} height={48} />
          <div>
            <h1>Unknot</h1>
            <p className="muted">See why each Python package is there, untangle conflicts, then install.</p>
          </div>
        </header>
        <OpenByPath canBrowse={welcome.canBrowse} />
        <div className="start-column">
          {welcome.recent.length > 0 && (
            <Section heading="Recent">
              <Few items={welcome.recent} limit={4}>
                {({ source, name, place, isUnsaved }) => (
                  <div className="row tight" key={JSON.stringify(source)}>
                    <Choice
                      icon={source.kind === "environment" ? Box : FileText}
                      name={name}
                      note={place}
                      onClick={() => open(source)}
                    >
                      {isUnsaved && <span className="pill">unsaved edits</span>}
                    </Choice>
                    <IconButton
                      icon={X}
                      label={`Forget ${name}`}
                      onClick={() => attempt(() => call("forget", source).then(greet))}
                    />
                  </div>
                )}
              </Few>
            </Section>
          )}
          {files.length > 0 && (
            <Section heading="In this folder">
              {files.map(({ path, name }) => (
                <Choice
                  key={path}
                  icon={FileText}
                  name={name}
                  note={welcome.folder}
                  onClick={() => open({ kind: "file", path })}
                />
              ))}
            </Section>
          )}
          <Section heading="Start afresh">
            <Choice
              icon={ClipboardPaste}
              name="Paste or type requirements"
              note="Or drop a file anywhere on this window."
              onClick={() => startList()}
            />
            <Choice
              icon={FlaskConical}
              name="Open the sample"
              note="Two real conflicts, and a rule that breaks. Needs no network and no Python."
              onClick={() => open({ kind: "sample" })}
            />
          </Section>
        </div>
        <Environments />
      </div>
    </main>
  );
}

function OpenByPath({ canBrowse }: { canBrowse: boolean }): ReactElement {
  const { open, browseAndOpen } = useStore.getState();
  const [path, setPath] = useState("");
  return (
    <Form onSubmit={() => open({ kind: "file", path: typedPath(path) })}>
      <Field label="Path of a requirements file, a project, a folder or a Python" value={path} onChange={setPath}>
        <Button type="submit" disabled={!path.trim()}>
          Open
        </Button>
        {canBrowse && (
          <>
            <Button onClick={() => browseAndOpen("folder")}>Folder…</Button>
            <Button primary onClick={() => browseAndOpen()}>
              Browse…
            </Button>
          </>
        )}
      </Field>
    </Form>
  );
}

function Environments(): ReactElement {
  const { answer, error } = useAnswer("environments", null);
  return (
    <Section heading="Python environments on this machine">
      {!answer && <p className="muted">{error ?? "Looking…"}</p>}
      {answer?.length === 0 && <p className="muted">None was found. Give the path of one above.</p>}
      <Few items={answer ?? []} limit={6}>
        {({ path, name, version, foundBy }) => (
          <Choice
            key={path}
            icon={Box}
            name={
              version && !name.includes(version)
                ? `${name} (Python ${version})`
                : /^\d/.test(name)
                  ? `Python ${name}`
                  : name
            }
            note={path}
            onClick={() => useStore.getState().open({ kind: "environment", path })}
          >
            <span className="pill">{foundBy}</span>
          </Choice>
        )}
      </Few>
    </Section>
  );
}

interface ChoiceProps {
  icon: LucideIcon;
  name: string;
  note: string;
  onClick(): void;
  children?: ReactNode;
}

function Choice({ icon: Icon, name, note, onClick, children }: ChoiceProps): ReactElement {
  return (
    <Button className="start-choice" title={note} onClick={onClick}>
      <Icon size={20} aria-hidden />
      <span className="gap">
        <strong className="clip">{name}</strong>
        <small className="clip">{note}</small>
      </span>
      {children}
    </Button>
  );
}
