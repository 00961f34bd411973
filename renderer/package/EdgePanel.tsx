import { X } from "lucide-react";
import type { ReactElement } from "react";
import { describeRule, type Graph, type Rule } from "../../shared/model";
import { readableSpecifier } from "../../shared/packaging";
import { useFacts } from "../backend/use-answer";
import { describeReleases } from "../graph/explained";
import { useStore } from "../store";
import { currentConflict } from "../store/view";
import { Button } from "../ui/Button";
import { Few } from "../ui/Few";
import { IconButton } from "../ui/IconButton";
import { Section } from "../ui/Section";
import { BreakSection } from "../verify/BreakSection";
import { useBreaks } from "../verify/breaks";
import { keyOf, PackageLink, StatePill, stateOf } from "./PackageLink";
import { Releases } from "./Releases";

export function EdgePanel({ graph, from, to }: { graph: Graph; from: string; to: string }): ReactElement {
  const { select, showDialog } = useStore.getState();
  const facts = useFacts(to);
  const declared = graph.between(from, to);
  const broken = useBreaks().find((each) => each.from === from && each.to === to);
  const conflict = useStore(currentConflict);
  const chosen = graph.packages.get(from)?.version;
  // A conflict may run through other releases than the chosen one.
  const explained = (conflict?.causes ?? [])
    .flatMap((cause) =>
      cause.kind === "dependency" && cause.from === from && cause.package === to ? cause.declarations : [],
    )
    .filter(({ versions }) => versions.join() !== chosen);
  const requirement = to + readableSpecifier((declared[0] ?? explained.at(-1))?.specifier ?? "");
  const offers: [string, Rule][] = [
    ["Relax…", { kind: "relax", requirement, from }],
    ["Override…", { kind: "override", requirement, from }],
    ["Ignore…", { kind: "ignore", package: to, from }],
  ];
  return (
    <>
      <Section heading="Dependency" tools={<IconButton icon={X} label="Clear selection" onClick={select} />}>
        <h2>
          <PackageLink name={from} /> → <PackageLink name={to} />
        </h2>
        <Few items={explained} limit={3}>
          {({ versions, requirement }) => (
            <p className="card" key={`${versions} ${requirement}`}>
              In the conflict, {from} ({describeReleases(versions)}) needs <code>{requirement}</code>.
            </p>
          )}
        </Few>
        {declared.length === 0 && (broken || explained.length === 0) && (
          <p className="muted">
            {broken
              ? `${from} imports ${to} without declaring it.`
              : `Another release of ${from} declares this, not the chosen one.`}
          </p>
        )}
        {declared.map((each) => (
          <p className="card" key={keyOf(each)}>
            {from} {graph.packages.get(from)?.version} needs <code>{each.requirement}</code>, and gets{" "}
            {graph.packages.get(to)?.version ?? "none"}. <StatePill state={stateOf(each)} />
            {each.rules && <small> By your rule: {each.rules.map(describeRule).join("; ")}</small>}
          </p>
        ))}
        {!graph.isEnvironment && (
          <div className="row wrap">
            {offers.map(([label, rule]) => (
              <Button key={label} onClick={() => showDialog({ kind: "rule", rule })}>
                {label}
              </Button>
            ))}
          </div>
        )}
      </Section>
      {broken && <BreakSection graph={graph} broken={broken} />}
      <Releases graph={graph} name={to} facts={facts} />
    </>
  );
}
