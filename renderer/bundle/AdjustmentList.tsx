import { X } from "lucide-react";
import type { ReactElement } from "react";
import { unique } from "../../shared/collections";
import type { Adjustments } from "../../shared/protocol/schemas";
import { IconButton } from "../ui/IconButton";

const WORDS = [
  ["pin", "Pin"],
  ["find-links", "Wheels in"],
  ["build", "Build"],
  ["drop", "Drop"],
] as const;

interface Props {
  table: Adjustments;
  onChange(part: Adjustments): void;
}

/** The ways out that have been taken in one table, each with a button that takes it back. */
export function AdjustmentList({ table, onChange }: Props): ReactElement | null {
  const taken = WORDS.flatMap(([key, word]) => unique(table[key] ?? []).map((item) => ({ key, word, item })));
  if (taken.length === 0) return null;
  return (
    <ul className="adjustments">
      {taken.map(({ key, word, item }) => (
        <li className="row" key={key + item}>
          <span className="gap">
            {word} <code>{item}</code>
          </span>
          <IconButton
            icon={X}
            label={`Take back: ${word} ${item}`}
            onClick={() => onChange({ [key]: table[key]?.filter((each) => each !== item) })}
          />
        </li>
      ))}
    </ul>
  );
}
