import { type ReactElement, useEffect, useMemo, useState } from "react";
import { displayUrl, type IndexInUse, type ResolvedPackage } from "../../shared/model";
import type { BuildAnswer } from "../../shared/protocol/schemas";
import { count } from "../../shared/text";
import { call } from "../backend/connection";
import { useAnswer } from "../backend/use-answer";
import { useStore } from "../store";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { Few } from "../ui/Few";
import { Section } from "../ui/Section";
import { BuildPrompt } from "./BuildPrompt";
import { whyInUse } from "./IndexList";
import { TieButtons } from "./TieButtons";

const KINDS: Record<IndexInUse["kind"], string> = {
  main: "The main index",
  extra: "An extra index",
  "find-links": "A --find-links location",
  tied: "Only for the packages that are tied to it",
};

export function SourcesDialog(): ReactElement {
  const solved = useStore((state) => state.solved);
  const unsolved = useStore((state) => state.unsolved);
  const { indexes = [], packages = [] } = { ...solved?.resolution, ...(unsolved && { indexes: unsolved.indexes }) };
  const shared = packages.filter(({ alsoOn }) => alsoOn);
  const { closeDialog } = useStore.getState();
  return (
    <Dialog title="Indexes and builds" wide onCancel={closeDialog}>
      <div className="stack">
        {indexes.length > 0 && (
          <Section heading="Where packages are looked for">
            {indexes.map((index) => (
              <p className="card index-card" key={index.url}>
                <code>{displayUrl(index.url)}</code>
                <br />
                <small>
                  {KINDS[index.kind]}, {whyInUse(index)}.
                  {!unsolved &&
                    ` It gave ${count(packages.filter((each) => each.index === index.url).length, "package")}.`}
                </small>
              </p>
            ))}
          </Section>
        )}
        {shared.length > 0 && <SharedNames packages={shared} />}
        {solved?.unbuilt?.map((question) => (
          <Section heading="Passed over, as you were not asked" key={question.subject}>
            <BuildPrompt question={question} />
          </Section>
        ))}
        <Answers />
        <Allowed />
        <div className="actions">
          <Button onClick={closeDialog}>Close</Button>
        </div>
      </div>
    </Dialog>
  );
}

function SharedNames({ packages }: { packages: ResolvedPackage[] }): ReactElement {
  return (
    <Section heading="On more than one index">
      <small>Whoever can publish such a name on one index can take the place of the package on another.</small>
      <Few items={packages} limit={5}>
        {(each) => (
          <div className="row wrap" key={each.name}>
            <span className="gap">{each.name}</span>
            <TieButtons chosen={each} />
          </div>
        )}
      </Few>
    </Section>
  );
}

function Answers(): ReactElement {
  const { answerBuild, attempt } = useStore.getState();
  const given = useStore((state) => state.buildsAnswered);
  const [answers, setAnswers] = useState<BuildAnswer[]>([]);
  useEffect(() => void attempt(async () => setAnswers(await call("buildAnswers", null))), [given]);
  return (
    <Section heading="Your answers about builds">
      {answers.length === 0 && <small>None. You are asked before any package's own code is run.</small>}
      {answers.map((answer) => {
        const subject = answer.subject ?? "All that this project needs";
        return (
          <div className="row index-card" key={`${subject} ${answer.remember}`}>
            <span className={answer.allow ? "pill green" : "pill"}>{answer.allow ? "build" : "refuse"}</span>
            <span className="gap">
              {subject} <small>{answer.remember ? "remembered" : "while this project is open"}</small>
            </span>
            <Button aria-label={`Forget ${subject}`} onClick={() => answerBuild({ ...answer, allow: null })}>
              Forget
            </Button>
          </div>
        );
      })}
    </Section>
  );
}

function Allowed(): ReactElement | null {
  const source = useStore((state) => state.project?.source);
  const status = useStore((state) => state.status);
  const params = useMemo(() => source && { source, allow: [] }, [source, status]);
  const { answer: allowed = [] } = useAnswer("consent", params);
  if (allowed.length === 0) return null;
  return (
    <Section heading="This project may">
      <ul className="permissions">
        {allowed.map((permission) => (
          <li key={permission}>{permission}</li>
        ))}
      </ul>
      <div className="row">
        <Button onClick={() => useStore.getState().consent(null)}>Take that back</Button>
      </div>
    </Section>
  );
}
