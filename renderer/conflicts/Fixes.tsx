import { type PointerEvent, type ReactElement, useEffect, useState } from "react";
import { type Conflict, type Fix, firstDeclarer, type Graph } from "../../shared/model";
import { fixSteps, UNFINISHED_SEARCH } from "../../shared/reports";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { Section } from "../ui/Section";
import { useHeld } from "../ui/use-held";
import { EvidenceNote, verdictOf } from "../verify/EvidenceNote";
import type { Gathered, GatheredEvidence } from "../verify/slice";
import { fixKey } from "../verify/subjects";
import { FixCard } from "./FixCard";

interface Props {
  graph: Graph;
  conflict: Conflict;
  isPointedAt: boolean;
  onPointer(isOver: boolean): void;
}

/**
 * A conflict's fixes, with those that break last. Evidence arrives while the user is choosing, so nothing may move under
 * them: a verdict shows at once, but the order, and the height of the cards above the pointer, wait until they leave.
 */
export function Fixes({ graph, conflict, isPointedAt, onPointer }: Props): ReactElement {
  const { conflicts = [], fixes = [], fixSearch } = useStore((state) => state.solved?.resolution) ?? {};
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

  const breaksBy = (known: GatheredEvidence, fix: Fix): boolean => verdictOf(known.get(fixKey(fix))) === "breaks";
  const ranked = (list: readonly Fix[]): Fix[] =>
    [...list].sort((a, b) => Number(breaksBy(ranking, a)) - Number(breaksBy(ranking, b)));
  const own = ranked(conflicts[graph.resolution.conflicts.indexOf(conflict)]?.fixes ?? []);
  const forAll = conflicts.length > 1 ? ranked(fixes) : [];
  const best = own.find((fix) => !breaksBy(gathered, fix));

  function card(fix: Fix, place: number): ReactElement {
    const note = gathered.get(fixKey(fix));
    return (
      <FixCard
        key={fixSteps(fix).join()}
        graph={graph}
        fix={fix}
        isBest={place < own.length && fix === best}
        isForAll={place >= own.length}
        verdict={verdictOf(note)}
      >
        <HeldNote gathered={note} isHeld={isPointedAt && place < cardsAbove} conflict={conflict} />
      </FixCard>
    );
  }

  function onPointerOver({ clientY, currentTarget }: PointerEvent): void {
    const cards = [...currentTarget.querySelectorAll("article")];
    setCardsAbove(cards.filter((each) => each.getBoundingClientRect().bottom < clientY).length);
    onPointer(true);
  }

  const declarer = firstDeclarer(conflict);
  const rule = { kind: declarer ? "relax" : "override", requirement: conflict.package, from: declarer } as const;
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it only notes where the user is
    <div
      className="stack fixes"
      onPointerOver={onPointerOver}
      onPointerLeave={() => onPointer(false)}
      onFocus={({ target }) => setFocusedIn(target.matches(":focus-visible") ? conflict : undefined)}
      onBlur={({ currentTarget, relatedTarget }) => currentTarget.contains(relatedTarget) || setFocusedIn(undefined)}
    >
      <Section heading="Fixes, each checked by resolving">
        {own.map(card)}
        {own.length === 0 && !isSearching && conflict.kind === "clash" && <p className="callout">{conflict.advice}</p>}
        <small role="status">{isSearching ? "Looking for fixes…" : fixSearch && UNFINISHED_SEARCH[fixSearch]}</small>
        <LinkButton onClick={() => useStore.getState().showDialog({ kind: "rule", rule })}>
          Write a rule for this conflict…
        </LinkButton>
      </Section>
      {forAll.length > 0 && (
        <Section heading={`Fixes for all ${conflicts.length} conflicts`}>
          {forAll.map((fix, i) => card(fix, own.length + i))}
        </Section>
      )}
    </div>
  );
}

function HeldNote(props: { gathered?: Gathered; isHeld: boolean; conflict: Conflict }): ReactElement | undefined {
  const shown = useHeld(props.gathered, props.isHeld, props.conflict);
  return shown && <EvidenceNote gathered={shown} />;
}
