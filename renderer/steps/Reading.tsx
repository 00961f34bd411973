import type { ReactElement } from "react";
import { describeTraffic } from "../../shared/model";
import { useStore } from "../store";

/** How far the solve that is under way has got, and what it is waiting for. */
export function Reading({ isBrief }: { isBrief?: boolean }): ReactElement {
  const progress = useStore((state) => (state.progress?.phase === "resolve" ? state.progress : undefined));
  const source = useStore((state) => (state.progress?.phase === "source" ? state.progress.current : undefined));
  if (source) return <span className="clip">{source}…</span>;
  const reading = progress?.reading;
  const picked = `${progress?.picked ?? 0} picked`;
  const traffic = reading?.requests ? describeTraffic(reading, reading.wheelBytes) : undefined;
  const fetching = reading?.fetching.map((what) => `Fetching ${what}`) ?? [];
  if (isBrief)
    return (
      <span className="clip">{[`Resolving: ${picked}`, traffic ?? [], fetching.slice(0, 1)].flat().join(" · ")}</span>
    );
  return (
    <div className="reading">
      <p>{[picked, traffic ?? []].flat().join(" · ")}</p>
      {fetching.map((line) => (
        <p className="clip muted" key={line}>
          {line}
        </p>
      ))}
    </div>
  );
}
