import { Fragment, type ReactElement, useMemo, useState } from "react";
import { groupBy } from "../../shared/collections";
import { type Dependency, describeOrigin, type Graph, pathOfEachRequirement } from "../../shared/model";
import { count } from "../../shared/text";
import { useFew } from "../ui/Few";
import { Section } from "../ui/Section";
import { keyOf, PackageLink, PackageLinks, StatePill, stateOf } from "./PackageLink";

const SPELT_OUT_UP_TO = 2;

export function Why({ graph, name }: { graph: Graph; name: string }): ReactElement {
  const paths = useMemo(() => pathOfEachRequirement(graph.why(name, 0).steps, name), [graph, name]);
  const dependents = graph.neededBy(name);
  const isFew = paths.length <= SPELT_OUT_UP_TO;
  const isAllSaid = isFew && dependents.every((each) => paths.some((path) => path.at(-1)?.from === each));
  return (
    <Section heading="Why it is here">
      {paths.length === 0 && (
        <p className="muted">{graph.isEnvironment ? "Only an extra asks for it." : "It is not: a rule drops it."}</p>
      )}
      {isFew ? (
        paths.map((path) => <Path key={path.map(keyOf).join()} graph={graph} path={path} />)
      ) : (
        <>
          <p className="muted">
            {paths.length} {graph.isEnvironment ? "packages that were asked for" : "of your requirements"} lead here:
          </p>
          <Ways graph={graph} paths={paths} />
        </>
      )}
      {!isAllSaid && dependents.length > 0 && (
        <>
          <p className="muted">Needed directly by {count(dependents.length, "package")}:</p>
          <PackageLinks names={dependents} />
        </>
      )}
    </Section>
  );
}

function lastStepOf(path: Dependency[]): string {
  return path.length > 2 ? `Through ${path.at(-1)?.from}` : path.length > 1 ? "Directly" : "By name";
}

function Ways({ graph, paths }: { graph: Graph; paths: Dependency[][] }): ReactElement {
  const { shown, toggle } = useFew([...groupBy(paths, lastStepOf).values()].flat(), 8);
  return (
    <div className="ways">
      {[...groupBy(shown, lastStepOf)].map(([heading, group]) => (
        <Fragment key={heading}>
          <small>{heading}</small>
          {group.map((path) => (
            <Way key={path.map(keyOf).join()} graph={graph} path={path} />
          ))}
        </Fragment>
      ))}
      {toggle}
    </div>
  );
}

interface PathProps {
  graph: Graph;
  path: Dependency[];
}

/** One line for a requirement, which opens to its shortest path. */
function Way({ graph, path }: PathProps): ReactElement {
  const [isOpen, setOpen] = useState(false);
  return (
    <details className="way" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{path[0]?.to}</summary>
      {isOpen && <Path graph={graph} path={path} />}
    </details>
  );
}

function Path({ graph, path }: PathProps): ReactElement {
  return (
    <ol className="card path">
      {path.map((step) => (
        <Step key={keyOf(step)} graph={graph} step={step} />
      ))}
    </ol>
  );
}

function Step({ graph, step }: { graph: Graph; step: Dependency }): ReactElement {
  const { from, extra, requirement, origin } = step;
  if (from === null && graph.isEnvironment)
    return (
      <li>
        {requirement} is installed, {graph.neededBy(step.to).length ? "by request" : "at the top level"}
      </li>
    );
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
