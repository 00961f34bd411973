import "./conflicts.css";
import { ChevronLeft, ChevronRight } from "lucide-react";
import type { ReactElement } from "react";
import type { Graph } from "../../shared/model/graph";
import type { Conflict } from "../../shared/model/resolution";
import { describeRule, type Rule } from "../../shared/model/rule";
import { Warnings } from "../package/Overview";
import { useStore } from "../store";
import { IconButton } from "../ui/IconButton";

export function ConflictPanel({ graph, conflict }: { graph: Graph; conflict: Conflict }): ReactElement {
  const { select, setRuleForm } = useStore.getState();
  const { conflicts, warnings } = graph.resolution;
  const index = conflicts.indexOf(conflict);
  const step = (by: number): void =>
    select({ kind: "conflict", index: (index + by + conflicts.length) % conflicts.length });
  const starts = startingRules(graph, conflict);
  return (
    <>
      <section className="stack">
        <div className="row spread">
          <h3>
            Conflict {index + 1} of {conflicts.length}
          </h3>
          {conflicts.length > 1 && (
            <span className="row tight">
              <IconButton icon={ChevronLeft} label="Previous conflict" onClick={() => step(-1)} />
              <IconButton icon={ChevronRight} label="Next conflict" onClick={() => step(1)} />
            </span>
          )}
        </div>
        <h2>{conflict.title}</h2>
        <ol className="causes">
          {conflict.causes.map((cause) => (
            <li key={cause.text} className={"origin" in cause ? "own" : undefined}>
              {cause.text}
            </li>
          ))}
        </ol>
        {conflict.conclusion && <p className="callout red">{conflict.conclusion}</p>}
      </section>
      {starts.length > 0 && (
        <section className="stack">
          <h3>Write a rule</h3>
          {starts.map(({ heading, risk, rule }) => (
            <div className="card stack" key={heading}>
              <strong>{heading}</strong>
              <code>{describeRule(rule)}</code>
              <p className="muted">{risk}</p>
              <div className="row">
                <button type="button" onClick={() => setRuleForm({ rule })}>
                  {rule.kind === "relax" ? `Relax ${rule.from}…` : `Write ${rule.kind} rule…`}
                </button>
              </div>
            </div>
          ))}
        </section>
      )}
      <Warnings warnings={warnings} />
    </>
  );
}

/** Rules to fill the form with, read off the best-effort graph. */
function startingRules(
  graph: Graph,
  { package: name, causes }: Conflict,
): { heading: string; risk: string; rule: Rule }[] {
  const version = graph.packages.get(name)?.version;
  const declarers = new Set(
    causes.flatMap((cause) => (cause.kind === "dependency" && cause.package === name ? cause.from : [])),
  );
  const unmet = new Set(
    graph
      .dependentsOf(name)
      .flatMap(({ from, state }) => (from && state === "unmet" && declarers.has(from) ? from : [])),
  );
  if (!version) {
    return [...unmet].map((from) => ({
      heading: `Install ${from} without ${name}`,
      risk: "Whatever uses it will fail.",
      rule: { kind: "ignore", package: name, from },
    }));
  }
  const requirement = `${name}==${version}`;
  return [
    ...[...unmet].map((from) => ({
      heading: `Let ${from} use ${name} ${version}`,
      risk: "Keeps your versions. Its authors have not tested this.",
      rule: { kind: "relax" as const, requirement, from },
    })),
    {
      heading: `Use ${name} ${version} everywhere`,
      risk: "Replaces what every package asks for, and what you do.",
      rule: { kind: "override", requirement },
    },
  ];
}
