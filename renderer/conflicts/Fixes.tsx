import { type PointerEvent, type ReactElement, type ReactNode, useEffect, useState } from "react";
import { type Conflict, type Fix, firstDeclarer, fixIdentity, type Graph, rankFixes } from "../../shared/model";
import { UNFINISHED_SEARCH } from "../../shared/reports";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { Section } from "../ui/Section";
import { useHeld } from "../ui/use-held";
import { EvidenceNote, verdictOf } from "../verify/EvidenceNote";
import type { Gathered } from "../verify/slice";
import { fixesFor, fixKey } from "../verify/subjects";
import { FixCard } from "./FixCard";

interface Props {
  graph: Graph;
  conflict: Conflict;
  isPointedAt: boolean;
  onPointer(isOver: boolean): void;
  /** The explanation. It follows the leading fix, so that no length of it can push that out of sight. */
  children: ReactNode;
}

/**
 * A conflict's fixes, best first. Evidence arrives while the user is choosing, so nothing may move under
 * them: a verdict shows at once, but the order, and the height of the cards above the pointer, wait until they leave.
 */
export function Fixes({ graph, conflict, isPointedAt, onPointer, children }: Props): ReactElement {
  const resolution = useStore((state) => state.solved?.resolution) ?? graph.resolution;
  const { conflicts, fixSearch } = resolution;
  const isSearching = useStore((state) => state.status.kind === "fixing");
  const gathered = useStore((state) => state.gathered);
  const [cardsAbove, setCardsAbove] = useState(0);
  // A card that is applied goes away without telling that it has lost the focus or the pointer.
  const [focusedIn, setFocusedIn] = useState<Conflict>();
  useEffect(() => {
    const check = ({ target }: Event): void => {
      if (target instanceof Element && !target.closest(".fixes")) onPointer(false);
    };
    document.addEventListener("pointerover", check);
    return () => document.removeEventListener("pointerover", check);
  }, [onPointer]);
  const ranking = useHeld(gathered, isPointedAt || focusedIn === conflict, conflict);

  const offered = fixesFor(resolution, graph.resolution.conflicts.indexOf(conflict));
  const fixes = rankFixes(offered, (fix) => ranking.get(fixKey(fix))?.evidence?.verdict);
  const best = fixes.find((fix) => verdictOf(gathered.get(fixKey(fix))) !== "breaks");

  function card(fix: Fix, place: number): ReactElement {
    const note = gathered.get(fixKey(fix));
    return (
      <FixCard
        key={fixIdentity(fix)}
        graph={graph}
        fix={fix}
        isBest={fix === best}
        conflicts={conflicts.length}
        verdict={verdictOf(note)}
      >
        <HeldNote gathered={note} isHeld={isPointedAt && place < cardsAbove} conflict={conflict} />
      </FixCard>
    );
  }

  function onPointerOver({ clientY }: PointerEvent): void {
    const cards = [...document.querySelectorAll(".fixes article")];
    setCardsAbove(cards.filter((each) => each.getBoundingClientRect().bottom < clientY).length);
    onPointer(true);
  }

  const declarer = firstDeclarer(conflict);
  const rule = { kind: declarer ? "relax" : "override", requirement: conflict.package, from: declarer } as const;
  const watched = (content: ReactNode): ReactElement => (
    // biome-ignore lint/a11y/noStaticElementInteractions: it only notes where the user is
    <div
      className="stack fixes"
      onPointerOver={onPointerOver}
      onPointerLeave={() => onPointer(false)}
      onFocus={({ target }) => setFocusedIn(target.matches(":focus-visible") ? conflict : undefined)}
      onBlur={({ relatedTarget }) => relatedTarget?.closest(".fixes") || setFocusedIn(undefined)}
    >
      {content}
    </div>
  );
  const [lead, ...others] = fixes;
  const status = isSearching ? "Looking for fixes…" : fixSearch && UNFINISHED_SEARCH[fixSearch];
  return (
    <>
      {lead && watched(<Section heading="Best fix, checked by resolving">{card(lead, 0)}</Section>)}
      {children}
      {watched(
        <Section heading={lead ? "Other ways out" : "Fixes"}>
          {others.map((fix, i) => card(fix, i + 1))}
          {!lead && !isSearching && conflict.kind === "clash" && <p className="callout">{conflict.advice}</p>}
          <small role="status">{status}</small>
          <LinkButton onClick={() => useStore.getState().showDialog({ kind: "rule", rule })}>
            Write a rule for this conflict…
          </LinkButton>
        </Section>,
      )}
    </>
  );
}

function HeldNote(props: { gathered?: Gathered; isHeld: boolean; conflict: Conflict }): ReactElement | undefined {
  const shown = useHeld(props.gathered, props.isHeld, props.conflict);
  return shown && <EvidenceNote gathered={shown} />;
}
