import "./list-tools.css";
import type { ReactElement } from "react";
import { Button } from "./Button";
import { Popover } from "./Popover";

/** A list that is no longer than this is taken in at a glance, and needs no tools. */
const SHORT_LIST = 8;

export interface BulkAction {
  label: string;
  /** Absent if there is nothing for it to do. */
  run?(): unknown;
}

interface Props {
  /** What the list holds, in the plural. */
  noun: string;
  filter: string;
  shown: number;
  total: number;
  /** They act on what is shown, and are worked out only when the menu opens. */
  actions(): BulkAction[];
  onFilter(text: string): void;
}

/** A filter for a long list, and a menu of what can be done to all that it shows. */
export function ListTools({ noun, filter, shown, total, actions, onFilter }: Props): ReactElement | null {
  if (total <= SHORT_LIST && !filter) return null;
  return (
    <div className="row list-tools">
      <input
        aria-label={`Filter the ${noun}`}
        placeholder="Filter"
        spellCheck={false}
        value={filter}
        onChange={({ target }) => onFilter(target.value)}
      />
      <Popover
        label={shown < total ? `${shown} of ${total}` : `All ${total}`}
        title={`Change these ${noun}`}
        alignRight
      >
        {(close) => (
          <div className="menu">
            {actions().map(({ label, run }) => (
              <Button
                key={label}
                disabled={!run}
                onClick={() => {
                  close();
                  run?.();
                }}
              >
                {label}
              </Button>
            ))}
          </div>
        )}
      </Popover>
    </div>
  );
}
