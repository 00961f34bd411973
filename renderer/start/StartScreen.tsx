import "./start.css";
import { FileText, FlaskConical } from "lucide-react";
import { type ReactElement, useState } from "react";
import type { Welcome } from "../../shared/protocol/api";
import { useStore } from "../store";
import { Field } from "../ui/Field";
import { typedPath } from "../ui/typed-path";

export function StartScreen({ welcome }: { welcome: Welcome }): ReactElement {
  const { open, browseAndOpen } = useStore.getState();
  const [path, setPath] = useState("");
  return (
    <main className="start">
      <div className="start-column">
        <header className="row">
          <img src="icon.svg" alt="" width={48} height={48} />
          <div>
            <h1>Unknot</h1>
            <p className="muted">See why each Python package is there, untangle conflicts, then install.</p>
          </div>
        </header>

        <section className="stack">
          <h3>Your files</h3>
          {welcome.files.map((file) => (
            <button
              type="button"
              className="start-choice"
              key={file.path}
              onClick={() => open({ kind: "file", path: file.path })}
            >
              <FileText size={20} aria-hidden />
              <span>
                <strong>{file.name}</strong>
                <small>{welcome.folder}</small>
              </span>
            </button>
          ))}
          <form
            onSubmit={(event) => {
              event.preventDefault();
              open({ kind: "file", path: typedPath(path) });
            }}
          >
            <Field label="Path of a requirements file, an unknot.toml, or its folder" value={path} onChange={setPath}>
              <button type="submit" disabled={!path.trim()}>
                Open
              </button>
              {welcome.canBrowse && (
                <button type="button" className="primary" onClick={browseAndOpen}>
                  Browse…
                </button>
              )}
            </Field>
          </form>
        </section>

        <section className="stack">
          <h3>Or look around first</h3>
          <button type="button" className="start-choice" onClick={() => open({ kind: "sample" })}>
            <FlaskConical size={20} aria-hidden />
            <span>
              <strong>Open the sample</strong>
              <small>Two real conflicts from 2020, with datasette and pylint. Needs no network and no Python.</small>
            </span>
          </button>
        </section>
      </div>
    </main>
  );
}
