// The rules and fixes that evidence is asked about.
import { type Fix, type Resolution, type Rule, rankFixes } from "../../shared/model";
import type { EvidenceSubject } from "../../shared/protocol/schemas";
import type { State } from "../store/state";
import { allRules, currentIndex } from "../store/view";

function ofFix({ rules, moves, python }: Fix): EvidenceSubject {
  return { fix: { rules, moves, python } };
}

export function subjectKey(subject: EvidenceSubject): string {
  return JSON.stringify(subject);
}

export function fixKey(fix: Fix): string {
  return subjectKey(ofFix(fix));
}

export function rulesInUse({ question, solved }: Pick<State, "question" | "solved">): Rule[] {
  return allRules(question?.draft.rules ?? [], solved).filter(({ enabled }) => enabled !== false);
}

/** The fixes that clear one conflict, those for the whole input among them. */
export function fixesFor({ conflicts, fixes }: Resolution, index: number): Fix[] {
  return rankFixes([...(conflicts[index]?.fixes ?? []), ...fixes]);
}

/** Those that the window shows, the most pressing first. */
export function subjectsOnShow(state: State): EvidenceSubject[] {
  const cards = state.solved ? fixesFor(state.solved.resolution, currentIndex(state)) : [];
  const fixes = [...cards.slice(0, 1), ...state.chosenFixes, ...cards.slice(1)];
  return [...fixes.map(ofFix), ...rulesInUse(state).map((rule) => ({ rule }))];
}
