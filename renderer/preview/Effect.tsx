import { type ReactElement, type ReactNode, useMemo } from "react";
import { allowedBy, Graph, newWarnings, type VersionChange } from "../../shared/model";
import { didYouMean } from "../../shared/near-names";
import { parseVersion } from "../../shared/packaging";
import type { Draft } from "../../shared/protocol/schemas";
import { count, formatBytes, listOf } from "../../shared/text";
import { useAnswer } from "../backend/use-answer";
import { wheelBytes } from "../package/provenance";
import { Failure } from "../sources/Failure";
import { useStore } from "../store";
import { type Change, changeBetween, moveCaption, summaryOf } from "./change";

const TYPING_MS = 300;
const ORDER = ["downgrade", "remove", "upgrade", "add"];

/** What a draft would do, solved again as the user types. `draft` must be a new object only when it has changed. */
export function Effect({ draft, idle, children }: { draft?: Draft; idle: string; children?: ReactNode }): ReactElement {
  const source = useStore((state) => state.project?.source);
  const offline = useStore((state) => state.offline);
  const graph = useStore((state) => state.graph);
  const buildsAnswered = useStore((state) => state.buildsAnswered);
  const params = useMemo(() => draft && source && { source, draft, offline }, [source, draft, offline, buildsAnswered]);
  const { answer, failure, isAwaited } = useAnswer("preview", params, TYPING_MS);
  const change = useMemo(
    () => answer && changeBetween(graph ?? new Graph({ ...answer, packages: [], conflicts: [] }), new Graph(answer)),
    [graph, answer],
  );
  return (
    <EffectBox label="Effect" isBusy={isAwaited}>
      <h3>Effect</h3>
      {!draft && <p className="muted">{idle}</p>}
      {isAwaited && <p className="muted">Resolving with this change…</p>}
      {failure !== undefined && <Failure error={failure} />}
      {change && !isAwaited && <Outcome change={change}>{children}</Outcome>}
    </EffectBox>
  );
}

interface BoxProps {
  label: string;
  isBusy?: boolean;
  children: ReactNode;
}

export function EffectBox({ label, isBusy, children }: BoxProps): ReactElement {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must be able to reach it
    <section className="effect stack" aria-label={label} aria-live="polite" aria-busy={isBusy} tabIndex={0}>
      {children}
    </section>
  );
}

export function Outcome({ change, children }: { change: Change; children?: ReactNode }): ReactElement {
  const { before, after, moves, caused } = change;
  const { conflicts } = after.resolution;
  const sorted = [...moves.values()].sort((a, b) => ORDER.indexOf(a.change) - ORDER.indexOf(b.change));
  const growth = wheelBytes(after.resolution.packages) - wheelBytes(before.resolution.packages);
  return (
    <>
      <p>
        <span className={conflicts.length ? "pill red" : "pill green"}>
          {conflicts.length
            ? `✕ ${count(conflicts.length, "conflict")} ${caused.length ? "in all" : "left"}`
            : "✓ It resolves"}
        </span>{" "}
        {summaryOf(change) || "Nothing changes"}
        {growth !== 0 && `; ${formatBytes(Math.abs(growth))} ${growth > 0 ? "more" : "less"} to download`}.
      </p>
      {children}
      {caused.map(({ title, explanation, suggestions }) => (
        <p className="callout red" key={explanation}>
          <strong>{title}.</strong> {explanation}
          {didYouMean(suggestions)}
        </p>
      ))}
      {newWarnings(before.resolution, after.resolution).map(({ text }) => (
        <p className="callout" key={text}>
          {text}
        </p>
      ))}
      <ul>
        {sorted.map((move) => (
          <li key={move.name}>
            {move.name} <code className={`move ${move.change}`}>{moveCaption(move)}</code>{" "}
            <small>{whoDemands(move, after)}</small>
          </li>
        ))}
      </ul>
    </>
  );
}

function whoDemands({ name, change, from }: VersionChange, after: Graph): string | undefined {
  if (change !== "downgrade" || from === null) return undefined;
  const holders = after
    .dependentsOf(name)
    .filter(({ specifier, state }) => state === "met" && !allowedBy([specifier])(parseVersion(from)));
  return listOf(holders.map((each) => `${each.from ? `${each.from} needs` : "you ask for"} ${each.specifier}`));
}
