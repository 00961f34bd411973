import "./digest.css";
import { ChevronRight } from "lucide-react";
import type { ReactElement } from "react";
import { type Headline, TOPICS, type Topic } from "../../shared/reports/overview";
import { Button } from "../ui/Button";

interface Props {
  headlines: Record<Topic, Headline>;
  topics: readonly Topic[];
  onOpen(topic: Topic): void;
}

/** A line or two on each topic, which leads to the whole of it. */
export function Digest({ headlines, topics, onOpen }: Props): ReactElement {
  return (
    <ul className="digest">
      {topics.map((topic) => (
        <li key={topic}>
          <Button onClick={() => onOpen(topic)}>
            <span className="muted">{TOPICS[topic]}</span>{" "}
            <span>
              <strong>{headlines[topic].figure}</strong> <small>{headlines[topic].detail}</small>
            </span>
            <ChevronRight size={14} aria-hidden />
          </Button>
        </li>
      ))}
    </ul>
  );
}
