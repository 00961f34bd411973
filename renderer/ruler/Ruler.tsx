import "./ruler.css";
import {
  type CSSProperties,
  createContext,
  type ReactElement,
  type ReactNode,
  useContext,
  useLayoutEffect,
  useMemo,
  useRef,
  useState,
} from "react";
import {
  allowedBy,
  firstAfter,
  type ListedRelease,
  type Scale,
  type Span,
  type Stop,
  spansOf,
  toScale,
} from "../../shared/model";
import { count, someOf } from "../../shared/text";
import { useFew } from "../ui/Few";
import type { Boundary } from "../verify/boundaries";
import type { Row } from "./claims";

interface Props {
  releases: readonly ListedRelease[];
  rows: readonly Row[];
  /** Where names that other packages use come or go. */
  boundaries: readonly Boundary[];
  /** The version to mark. */
  chosen?: string;
  limit?: number;
  /** One more row, on the same scale. */
  children?(scale: Scale): ReactNode;
}

/** The gaps and the chosen version, which every track shows. */
const MarksContext = createContext<ReactNode>(null);

/** A boundary on the scale. With `isGone`, it is the newer releases that lack the names. */
interface Cut extends Boundary {
  below: Stop;
  above: Stop;
  isGone: boolean;
}

function placed({ start, end }: Span): CSSProperties {
  return { left: `${start * 100}%`, width: `${(end - start) * 100}%` };
}

/** A project's releases from old to new, and which of them each party allows. */
export function Ruler({ releases, rows, boundaries, chosen, limit = 6, children }: Props): ReactElement {
  const affected = useMemo(
    () => new Set(releases.flatMap(({ version, advisories }) => (advisories?.length ? version : []))),
    [releases],
  );
  const scale = useMemo(() => {
    const versions = releases.map(({ version }) => version);
    return toScale(versions, rows, [
      ...boundaries.flatMap(({ has, lacks }) => [has, lacks]),
      ...firstAfter(versions, affected),
    ]);
  }, [releases, rows, boundaries, affected]);
  const { shown, toggle } = useFew(rows, limit);
  const { stops, gaps } = scale;
  const stopAt = (text?: string): Stop | undefined =>
    stops.find(({ version, isListed }) => isListed && version.text === text);
  const mark = stopAt(chosen);
  const cleared = stops.find(
    (stop) =>
      stop.isListed &&
      mark &&
      stop.start > mark.start &&
      affected.has(mark.version.text) &&
      !affected.has(stop.version.text),
  );
  const cuts = boundaries.flatMap((boundary): Cut[] => {
    const [has, lacks] = [stopAt(boundary.has), stopAt(boundary.lacks)];
    if (!has || !lacks) return [];
    const isGone = has.start < lacks.start;
    return [{ ...boundary, isGone, below: isGone ? has : lacks, above: isGone ? lacks : has }];
  });
  const marks = (
    <>
      {gaps.map((gap) => (
        <div key={gap.start} className="ruler-gap" style={placed(gap)} />
      ))}
      {mark && <div className="ruler-mark" style={{ left: `${(mark.start + mark.end) * 50}%` }} />}
    </>
  );
  const unusable = new Set(releases.flatMap(({ version, isUnusable }) => (isUnusable ? version : [])));
  const ofReleases = (test: (version: string) => boolean): Span[] =>
    spansOf(stops, ({ isListed, version }) => (isListed ? test(version.text) : undefined));
  return (
    <div className="stack">
      <div className="ruler">
        <MarksContext value={marks}>
          {shown.map(({ party, label, caption, tone, specifiers }) => {
            const allows = allowedBy(specifiers);
            const hasRelease = stops.some(({ isListed, version }) => isListed && allows(version));
            return (
              <Track key={`${party} ${label} ${caption}`} label={label} caption={caption} tone={tone}>
                <Bars
                  spans={spansOf(stops, ({ version }) => allows(version))}
                  className={hasRelease ? undefined : "hollow"}
                />
              </Track>
            );
          })}
          {cuts.map((cut) => (
            <CutTrack key={`${cut.user} ${cut.lacks}`} cut={cut} />
          ))}
          {(unusable.size > 0 || rows.length === 0) && (
            <Track
              label="Usable on this target"
              caption={`${releases.length - unusable.size} of ${count(releases.length, "release")}`}
              tone="usable"
            >
              <Bars spans={ofReleases((version) => !unusable.has(version))} />
            </Track>
          )}
          {affected.size > 0 && (
            <Track
              label="With an advisory"
              caption={`${affected.size} of ${count(releases.length, "release")}`}
              tone="affected"
            >
              <Bars spans={ofReleases((version) => affected.has(version))} />
            </Track>
          )}
          {children?.(scale)}
        </MarksContext>
        <Axis scale={scale} mark={mark} cuts={cuts} cleared={cleared} />
      </div>
      {toggle}
      {gaps.length > 0 && <small className="error">{describeGaps(gaps)}</small>}
      {cuts.map(({ user, names, has, lacks }) => (
        <small key={`${user} ${lacks}`} className="error">
          {user} uses <code>{someOf(names, 2)}</code>, which {has} has and {lacks} lacks.
        </small>
      ))}
    </div>
  );
}

function describeGaps(gaps: Scale["gaps"]): string {
  if (gaps.some(({ below, above }) => !below.isListed || !above.isListed))
    return "The ranges do not meet. A hollow bar is one with no known release.";
  const places = gaps.slice(0, 3).map(({ below, above }) => `between ${below.version.text} and ${above.version.text}`);
  return `${gaps.length > 1 ? "Gaps" : "The gap is"} ${places.join(", ")}${gaps.length > 3 ? ", and more" : ""}.`;
}

/** Only the releases near the boundary were read, so the bar fades away from it. */
function CutTrack({ cut: { user, names, below, above, isGone } }: { cut: Cut }): ReactElement {
  const span = isGone ? { start: 0, end: below.end } : { start: above.start, end: 1 };
  return (
    <Track label={`What ${user} imports`} caption={someOf(names, 1)} tone={isGone ? "code gone" : "code new"}>
      <Bars spans={[span]} />
      <b className="ruler-cut" style={{ left: `${(isGone ? above.start : below.end) * 100}%` }} aria-hidden>
        ✕
      </b>
    </Track>
  );
}

export function Track(props: { label: string; caption: string; tone: string; children: ReactNode }): ReactElement {
  const { label, caption, tone, children } = props;
  return (
    <div className={`ruler-row ${tone}`}>
      <div className="row spread">
        <span className="clip" title={label}>
          {label}
        </span>
        <code className="clip" title={caption}>
          {caption}
        </code>
      </div>
      <div className="ruler-track">
        {children}
        {useContext(MarksContext)}
      </div>
    </div>
  );
}

export function Bars({ spans, className }: { spans: readonly Span[]; className?: string }): ReactNode {
  return spans.map((span) => <i key={span.start} className={className} style={placed(span)} />);
}

const CHARACTER_WIDTH = 7;

interface AxisProps {
  scale: Scale;
  mark?: Stop;
  cuts: readonly Cut[];
  /** The first release after the marked one that has no advisory. */
  cleared?: Stop;
}

/** As many labels as fit, the telling ones first. */
function Axis({ scale, mark, cuts, cleared }: AxisProps): ReactElement {
  const { stops, edges } = scale;
  const gaps = [...scale.gaps, ...cuts];
  const ref = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setWidth(ref.current?.clientWidth ?? 0));
    if (ref.current) observer.observe(ref.current);
    return () => observer.disconnect();
  }, []);
  const labels: { stop: Stop; left: number; right: number }[] = [];
  const listed = stops.filter(({ isListed }) => isListed);
  for (const stop of [
    mark,
    ...gaps.flatMap(({ below, above }) => [below, above]),
    cleared,
    listed.at(-1),
    listed[0],
    ...edges,
  ]) {
    if (!stop?.isListed || !width) continue;
    const extent = stop.version.text.length * CHARACTER_WIDTH;
    const gap = gaps.find(({ below, above }) => stop === below || stop === above);
    const middle = ((stop.start + stop.end) / 2) * width;
    // The two sides of a gap lean away from it, so that both have room.
    const lean =
      stop === gap?.below
        ? Math.min(middle, stop.end * width - extent / 2)
        : stop === gap?.above
          ? Math.max(middle, stop.start * width + extent / 2)
          : middle;
    const left = Math.max(0, Math.min(width - extent, lean - extent / 2));
    if (labels.every((other) => left >= other.right + 8 || left + extent + 8 <= other.left))
      labels.push({ stop, left, right: left + extent });
  }
  return (
    <div ref={ref} className="ruler-axis">
      {labels.map(({ stop, left }) => (
        <code key={stop.version.text} className={stop === mark ? "chosen" : undefined} style={{ left }}>
          {stop.version.text}
        </code>
      ))}
    </div>
  );
}
