import { type KeyboardEvent, type PointerEvent, type ReactElement, useRef } from "react";
import { allowedBy, rangeOf, type Scale, spansOf } from "../../shared/model";
import { readableSpecifier } from "../../shared/packaging";
import { Bars, Track } from "./Ruler";

interface Props {
  scale: Scale;
  label: string;
  specifier: string;
  onChange(specifier: string): void;
}

/** A row of the ruler on which the user chooses a range: by dragging across it, or with its two handles. */
export function RangeRow({ scale, label, specifier, onChange }: Props): ReactElement {
  const stops = scale.stops.filter(({ isListed }) => isListed);
  const versions = stops.map(({ version }) => version);
  const allows = allowedBy([specifier]);
  const verdicts = versions.map(allows);
  const ends = [
    Math.max(0, verdicts.indexOf(true)),
    verdicts.includes(true) ? verdicts.lastIndexOf(true) : stops.length - 1,
  ];
  const [first = 0, last = 0] = ends;
  /** The end that stays while the other is dragged. */
  const fixed = useRef<number>(undefined);
  const choose = (a: number, b: number): void => onChange(rangeOf(versions, Math.min(a, b), Math.max(a, b)));

  function indexAt({ clientX, currentTarget }: PointerEvent): number {
    const { left, width } = currentTarget.getBoundingClientRect();
    const index = stops.findIndex(({ end }) => (clientX - left) / width <= end);
    return index < 0 ? stops.length - 1 : index;
  }
  const dragging = {
    onPointerDown(event: PointerEvent): void {
      const side = event.target instanceof HTMLElement ? event.target.dataset.side : undefined;
      fixed.current = side ? ends[1 - Number(side)] : indexAt(event);
      event.currentTarget.setPointerCapture(event.pointerId);
      if (!side) choose(indexAt(event), indexAt(event));
    },
    onPointerMove(event: PointerEvent): void {
      if (fixed.current !== undefined) choose(fixed.current, indexAt(event));
    },
    onLostPointerCapture(): void {
      fixed.current = undefined;
    },
  };

  function onKeyDown(event: KeyboardEvent, side: number): void {
    const steps: Record<string, number> = {
      ArrowLeft: -1,
      ArrowDown: -1,
      ArrowRight: 1,
      ArrowUp: 1,
      PageDown: -10,
      PageUp: 10,
      Home: -Infinity,
      End: Infinity,
    };
    const step = steps[event.key];
    if (step === undefined) return;
    event.preventDefault();
    if (side === 0) choose(Math.max(0, Math.min(last, first + step)), last);
    else choose(first, Math.max(first, Math.min(stops.length - 1, last + step)));
  }

  return (
    <Track label={label} caption={readableSpecifier(specifier) || "any"} tone="own range">
      <div className="ruler-reach" {...dragging}>
        <Bars spans={spansOf(stops, ({ version }) => allows(version))} />
        {ends.map((index, side) => (
          <span
            key={side ? "last" : "first"}
            role="slider"
            tabIndex={0}
            data-side={side}
            aria-label={side ? "Newest release allowed" : "Oldest release allowed"}
            aria-valuemin={0}
            aria-valuemax={stops.length - 1}
            aria-valuenow={index}
            aria-valuetext={versions[index]?.text}
            style={{ left: `${(stops[index]?.[side ? "end" : "start"] ?? 0) * 100}%` }}
            onKeyDown={(event) => onKeyDown(event, side)}
          />
        ))}
      </div>
    </Track>
  );
}
