// What is known to break, put together from the rules' evidence and from a verification.
import { useMemo } from "react";
import { groupBy } from "../../shared/collections";
import type { CodeFinding, Evidence, Remedy } from "../../shared/model";
import { useStore } from "../store";
import { rulesInUse, subjectKey } from "./subjects";

/** All that one package misses in one other. */
export interface Break {
  from: string;
  to: string;
  findings: CodeFinding[];
  remedy?: Remedy;
  isSearching: boolean;
}

/** Evidence, or as much of a verification. */
type Answered = { evidence?: Pick<Evidence, "findings" | "remedies">; isPartial?: boolean };

export function findingKey({ file, line, dependency, name }: CodeFinding): string {
  return `${file} ${line} ${dependency} ${name}`;
}

/** A package has the findings of those that it imports too. Of each, the one with the shortest chain is kept. */
function distinct(findings: readonly CodeFinding[]): CodeFinding[] {
  return [...groupBy(findings, findingKey).values()].map((same) =>
    same.reduce((best, each) => (each.chain.length < best.chain.length ? each : best)),
  );
}

export function toBreaks(answers: readonly (Answered | undefined)[]): Break[] {
  const all = answers.flatMap((each) => each?.evidence ?? []);
  const remedies = all.flatMap((each) => each.remedies ?? []);
  const isSearching = answers.some((each) => each?.isPartial);
  const certain = distinct(all.flatMap(({ findings }) => findings).filter(({ verdict }) => verdict === "breaks"));
  return [...groupBy(certain, (each) => `${each.package} ${each.dependency}`).values()].flatMap((findings) => {
    const [first] = findings;
    if (!first) return [];
    const { package: from, dependency: to } = first;
    const remedy = remedies.find((each) => each.package === from && each.dependency === to);
    return { from, to, findings, remedy, isSearching };
  });
}

/** In the graph that is on show. What a fix would break is not among them. */
export function useBreaks(): Break[] {
  const gathered = useStore((state) => state.gathered);
  const verification = useStore((state) => state.verification);
  const isPartial = useStore((state) => state.verifying.step === "searching");
  return useMemo(() => {
    const whole = verification && {
      findings: verification.packages.flatMap((each) => each.findings),
      remedies: verification.remedies,
    };
    const answers = rulesInUse(useStore.getState()).map((rule) => gathered.get(subjectKey({ rule })));
    return toBreaks([{ evidence: whole, isPartial }, ...answers]);
  }, [gathered, verification, isPartial]);
}
