import "../advisories/advisories.css";
import "./overview.css";
import { type ReactElement, type ReactNode, useEffect, useRef } from "react";
import type { Overview } from "../../shared/model";
import { type Headline, TOPICS, type Topic } from "../../shared/reports/overview";
import { SizeTopic } from "./SizeTopic";
import { AdvisoryTopic, AgeTopic, BreakTopic, CapTopic, LicenceTopic } from "./topics";

interface Props {
  overview: Overview;
  headlines: Record<Topic, Headline>;
  /** What stands at the foot of a topic: why it is not known, or a way to learn it. */
  notes: Partial<Record<Topic, ReactNode>>;
  /** A new object brings its topic into view. */
  wanted?: { topic: Topic };
}

/** The whole overview, as both the window and a report show it. */
export function Board({ overview, headlines, notes, wanted }: Props): ReactElement {
  const { size, licences, releases, advisories, breaks } = overview;
  const board = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const section = wanted && board.current?.querySelector<HTMLElement>(`[data-topic="${wanted.topic}"]`);
    section?.focus({ preventScroll: true });
    section?.scrollIntoView({ block: "nearest" });
  }, [wanted]);

  const card = (topic: Topic, body: ReactNode): ReactElement => (
    <section className="topic card stack" aria-label={`Overview of ${topic}`} data-topic={topic} tabIndex={-1}>
      <header>
        <h3>{TOPICS[topic]}</h3>
        <strong className={topic === "breaks" && breaks?.broken.length ? "error" : undefined}>
          {headlines[topic].figure}
        </strong>{" "}
        <small>{headlines[topic].detail}</small>
      </header>
      {body}
      {notes[topic]}
    </section>
  );
  return (
    <div ref={board} className="board">
      {card("size", <SizeTopic size={size} />)}
      <div className="board-columns">
        <div>
          {card("licences", <LicenceTopic licences={licences} />)}
          {card("advisories", advisories && <AdvisoryTopic advisories={advisories} />)}
        </div>
        <div>
          {card("age", releases && <AgeTopic releases={releases} />)}
          {card("caps", releases && <CapTopic releases={releases} />)}
          {card("breaks", breaks && <BreakTopic breaks={breaks} />)}
        </div>
      </div>
    </div>
  );
}
