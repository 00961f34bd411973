// The overview of the graph on show. Sizes and licences are there at once, and the index's part follows.
import { useEffect, useMemo } from "react";
import { create } from "zustand";
import { messageOf } from "../../shared/errors";
import { type Graph, type Overview, overviewOf, type Releases, withFindings } from "../../shared/model";
import type { Question } from "../../shared/protocol/schemas";
import { type Headline, headlinesOf, type Topic } from "../../shared/reports";
import { isAdvised } from "../advisories/affected";
import { call } from "../backend/connection";
import { useIsLocal } from "../environment/LookUp";
import { useStore } from "../store";
import type { State } from "../store/state";

/** Lets the graph be drawn first, and lets quick edits pass with no question. */
const SETTLING_MS = 400;

/** The digest and the view share one answer. With neither `releases` nor `trouble`, it is awaited. */
const useLookUp = create<{ question?: Question; releases?: Releases; trouble?: string }>(() => ({}));

const settledQuestion = ({ status, question }: State): Question | undefined =>
  status.kind === "running" ? undefined : question;

async function lookUp(question: Question): Promise<void> {
  if (useLookUp.getState().question === question) return;
  useLookUp.setState({ question }, true);
  const controller = new AbortController();
  const { signal } = controller;
  const unsubscribe = useStore.subscribe((state) => {
    if (signal.aborted || settledQuestion(state) === question) return;
    controller.abort();
    useLookUp.setState({}, true);
  });
  const answer = await call("overview", question, { signal }).then(
    ({ releases, warningDetails }) => ({
      releases,
      trouble: releases ? undefined : warningDetails.find(({ kind }) => kind === "releases")?.text,
    }),
    (error: unknown) => ({ trouble: messageOf(error) }),
  );
  unsubscribe();
  if (!signal.aborted) useLookUp.setState(answer);
}

interface Shown {
  overview: Overview;
  headlines: Record<Topic, Headline>;
  /** Why the index's part could not be had. */
  trouble?: string;
}

/** In passing, an index that has just failed to answer about a lock is left alone. */
export function useOverview(graph: Graph, how: "in passing" | "asked for"): Shown {
  const question = useStore(settledQuestion);
  const advisories = useStore((state) => (isAdvised(state) ? state.advised?.report : undefined));
  const verification = useStore((state) => state.verification);
  const isSilent = how === "in passing" && graph.resolution.warningDetails.some(({ kind }) => kind === "lock");
  const mayAsk = !useIsLocal() && !isSilent;
  useEffect(() => {
    if (!question || !mayAsk) return;
    const timer = setTimeout(() => lookUp(question), how === "in passing" ? SETTLING_MS : 0);
    return () => clearTimeout(timer);
  }, [question, mayAsk, how]);

  const shownQuestion = useStore((state) => state.question);
  const answer = useLookUp((state) => (state.question === shownQuestion ? state : undefined));
  const { releases, trouble } = answer ?? {};
  const plain = useMemo(() => overviewOf(graph), [graph]);
  const overview = useMemo(
    () => withFindings(plain, { releases, advisories, verification }),
    [plain, releases, advisories, verification],
  );
  return { overview, headlines: headlinesOf(overview, mayAsk && !trouble ? "Looking up…" : undefined), trouble };
}

/** The topic that the user followed from the digest. */
export const useWanted = create<{ wanted?: { topic: Topic } }>(() => ({}));

export function openOverview(topic: Topic): void {
  useWanted.setState({ wanted: { topic } });
  useStore.getState().arrange({ view: "overview" });
}
