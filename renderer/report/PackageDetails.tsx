import type { ReactElement } from "react";
import type { Dependency } from "../../shared/model";
import type { Graph } from "../../shared/model/graph";
import type { ReportData } from "../../shared/reports";
import { formatBytes } from "../../shared/text";
import { Name } from "../overview/picking";
import { BreakList } from "../overview/topics";
import { Few } from "../ui/Few";
import { Section } from "../ui/Section";
import { Conflicts } from "./Conflicts";
import { waysTo } from "./neighbourhood";

const keyOf = ({ from, extra, requirement }: Dependency): string => `${from} ${extra} ${requirement}`;

function Edges(props: { heading: string; edges: Dependency[]; end: "from" | "to" }): ReactElement | null {
  const edges = [...new Map(props.edges.map((each) => [keyOf(each), each])).values()];
  if (edges.length === 0) return null;
  return (
    <Section heading={`${props.heading} (${edges.length})`} className="edges">
      <Few items={edges} limit={10}>
        {(each) => {
          const name = each[props.end];
          return (
            <p key={keyOf(each)}>
              <span>
                {name === null ? "The top level" : <Name name={name} />}
                {each.extra && <small> with [{each.extra}]</small>}
              </span>{" "}
              <span>
                <code>{each.requirement.slice(each.to.length)}</code>{" "}
                {each.state === "unmet" && <span className="pill red">✕ not met</span>}
                {each.state === "overruled" && <span className="pill amber">overruled</span>}
              </span>
            </p>
          );
        }}
      </Few>
    </Section>
  );
}

function factsOf({ overview: { size, releases, advisories } }: ReportData, graph: Graph, name: string): string[][] {
  const bytes = size.groups.flatMap(({ packages }) => packages).find((each) => each.name === name)?.bytes;
  const age = releases?.packages.find((each) => each.name === name);
  const flaws = advisories?.packages.find((each) => each.name === name)?.advisories;
  const facts = [
    ["Licence", graph.packages.get(name)?.license ?? "Unknown"],
    [
      "Size",
      bytes === undefined ? "Unknown" : `${formatBytes(bytes)} ${size.measure === "disk" ? "on disk" : "to download"}`,
    ],
    ["Released", age?.released?.slice(0, 10)],
    ["Newest", age && (age.behind?.newest ?? "This one")],
    ["Advisories", flaws?.map(({ id, isAccepted }) => (isAccepted ? `${id} (accepted)` : id)).join(", ")],
  ];
  return facts.flatMap(([term, value]) => (term && value ? [[term, value]] : []));
}

export function PackageDetails({ data, graph, name }: { data: ReportData; graph: Graph; name: string }): ReactElement {
  const chosen = graph.packages.get(name);
  const broken = data.overview.breaks?.broken.filter((each) => [each.package, each.dependency].includes(name));
  const ways = waysTo(graph, name);
  return (
    <>
      <div className="stack">
        <h2>
          {name} <span className="muted">{chosen?.version ?? "is missing"}</span>
        </h2>
        {chosen?.summary && <p className="muted">{chosen.summary}</p>}
        {chosen && (
          <dl>
            {factsOf(data, graph, name).map(([term, value]) => (
              <div key={term}>
                <dt>{term}</dt>
                <dd>{value}</dd>
              </div>
            ))}
          </dl>
        )}
      </div>
      <Conflicts conflicts={data.conflicts.filter((each) => each.package === name)} />
      {broken && <BreakList broken={broken} />}
      {ways.length > 0 && (
        <Section heading="Why it is here">
          <Few items={ways} limit={5}>
            {(way) => (
              <p key={way[0]}>
                {way.length === 1
                  ? "It is at the top level."
                  : way.map((step, i) => (
                      <span key={step}>
                        {i > 0 && " → "}
                        {step === name ? step : <Name name={step} />}
                      </span>
                    ))}
              </p>
            )}
          </Few>
        </Section>
      )}
      <Edges heading="Needed by" edges={graph.dependentsOf(name)} end="from" />
      <Edges heading="Needs" edges={graph.dependenciesOf(name)} end="to" />
    </>
  );
}
