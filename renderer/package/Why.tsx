import type { ReactElement } from "react";
import { type Dependency, describeOrigin, type Graph } from "../../shared/model";
import { PATHS_SHOWN } from "../graph/scope";
import { Few } from "../ui/Few";
import { Section } from "../ui/Section";
import { keyOf, PackageLink, PackageLinks, StatePill, stateOf } from "./PackageLink";

export function Why({ graph, name }: { graph: Graph; name: string }): ReactElement {
  const { paths, more } = graph.why(name, PATHS_SHOWN);
  const dependents = graph.neededBy(name);
  return (
    <Section heading="Why it is here">
      {paths.length === 0 && (
        <p className="muted">{graph.isEnvironment ? "Only an extra asks for it." : "It is not: a rule drops it."}</p>
      )}
      <Few items={paths} limit={2}>
        {(path) => (
          <ol className="card path" key={path.map(keyOf).join()}>
            {path.map((step) => (
              <Step key={keyOf(step)} graph={graph} step={step} />
            ))}
          </ol>
        )}
      </Few>
      {more && dependents.length > 0 && (
        <>
          <p className="muted">Those are the shortest paths. It is needed directly by:</p>
          <PackageLinks names={dependents} />
        </>
      )}
    </Section>
  );
}

function Step({ graph, step }: { graph: Graph; step: Dependency }): ReactElement {
  const { from, extra, requirement, origin } = step;
  if (from === null && graph.isEnvironment) return <li>{requirement} is installed, at the top level</li>;
  return (
    <li>
      {from ? (
        <>
          <PackageLink name={from} />
          {extra && `[${extra}]`} {graph.packages.get(from)?.version} needs
        </>
      ) : (
        "You ask for"
      )}{" "}
      <code>{requirement}</code> <StatePill state={stateOf(step)} />
      {origin?.line !== undefined && <small> {describeOrigin(origin)}</small>}
    </li>
  );
}
