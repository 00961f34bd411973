import { type ReactElement, type ReactNode, useState } from "react";
import { Button } from "../ui/Button";
import { useFew } from "../ui/Few";
import { Name } from "./picking";

export interface Member {
  name: string;
  note?: ReactNode;
}

export interface Bar {
  label: string;
  /** Stands after the label. */
  mark?: ReactNode;
  members: Member[];
  /** The bar's length and its figure, if they are not the number of members. */
  amount?: number;
  figure?: string;
  startsOpen?: boolean;
}

export function Members({ members, limit = 12 }: { members: readonly Member[]; limit?: number }): ReactElement {
  const { shown, toggle } = useFew(members, limit);
  return (
    <ul className={members.some(({ note }) => note) ? "members noted" : "members"}>
      {shown.map(({ name, note }) => (
        <li key={name}>
          <Name name={name} /> {note && <small>{note}</small>}
        </li>
      ))}
      {toggle && <li className="more">{toggle}</li>}
    </ul>
  );
}

export const named = (names: readonly string[]): Member[] => names.map((name) => ({ name }));

const amountOf = ({ amount, members }: Bar): number => amount ?? members.length;

function BarRow({ bar, scale }: { bar: Bar; scale: number }): ReactElement {
  const [isOpen, setIsOpen] = useState(Boolean(bar.startsOpen));
  const { label, mark, members, figure } = bar;
  return (
    <li>
      <Button className="tally" aria-expanded={isOpen} disabled={!members.length} onClick={() => setIsOpen(!isOpen)}>
        <span>
          {label} {mark}
        </span>
        <span className="tally-track" aria-hidden>
          {amountOf(bar) > 0 && <i style={{ width: `${(100 * amountOf(bar)) / scale}%` }} />}
        </span>
        <span className="tally-figure">{figure ?? members.length}</span>
      </Button>
      {isOpen && <Members members={members} />}
    </li>
  );
}

/** Each bar unfolds to its packages. `scale` is the amount that fills a bar, by default the largest. */
export function Bars({ bars, limit = 7, scale }: { bars: Bar[]; limit?: number; scale?: number }): ReactElement {
  const { shown, toggle } = useFew(bars, limit);
  const full = scale ?? Math.max(...bars.map(amountOf));
  return (
    <ul className="tallies">
      {shown.map((bar) => (
        <BarRow key={bar.label} bar={bar} scale={full} />
      ))}
      {toggle && <li className="more">{toggle}</li>}
    </ul>
  );
}

/** A bar for the packages that a figure says nothing of, if there are any. */
export function barOf(label: string, names: readonly string[]): Bar[] {
  return names.length ? [{ label, members: named(names) }] : [];
}
