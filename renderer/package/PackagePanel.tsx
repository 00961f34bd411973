import "./package.css";
import { X } from "lucide-react";
import type { ReactElement } from "react";
import { unique } from "../../shared/collections";
import { type Graph, isDropped } from "../../shared/model/graph";
import { type Dependency, describeOrigin } from "../../shared/model/resolution";
import { formatBytes } from "../../shared/text";
import { PATHS_SHOWN } from "../graph/picture";
import { useStore } from "../store";
import { IconButton } from "../ui/IconButton";
import { PackageLink } from "./PackageLink";

export function PackagePanel({ graph, name }: { graph: Graph; name: string }): ReactElement {
  const { select, setRuleForm } = useStore.getState();
  const chosen = graph.packages.get(name);
  const { paths, more, steps } = graph.why(name, PATHS_SHOWN);
  const dependents = unique(steps.flatMap(({ from, to }) => (to === name && from) || []));
  const dependencies = graph.dependenciesOf(name);
  const { conflicts } = graph.resolution;
  const requirement = chosen ? `${name}==${chosen.version}` : name;
  return (
    <>
      <section className="stack">
        <div className="row spread">
          <h3>Package</h3>
          <IconButton icon={X} label="Clear selection" onClick={select} />
        </div>
        <h2>
          {name}
          {chosen?.extras.length ? `[${chosen.extras.join(",")}]` : ""} <span className="muted">{chosen?.version}</span>
        </h2>
        {chosen?.summary && <p className="muted">{chosen.summary}</p>}
        {conflicts.map(
          (conflict, index) =>
            conflict.package === name && (
              <button
                type="button"
                className="link callout red"
                key={conflict.explanation}
                onClick={() => select({ kind: "conflict", index })}
              >
                ✕ {conflict.title}
              </button>
            ),
        )}
        <div className="row wrap">
          <button type="button" onClick={() => setRuleForm({ rule: { kind: "relax", requirement } })}>
            Relax…
          </button>
          <button type="button" onClick={() => setRuleForm({ rule: { kind: "override", requirement } })}>
            Override…
          </button>
        </div>
      </section>

      <section className="stack" aria-label="Why it is here">
        <h3>Why it is here</h3>
        {paths.length === 0 && <p className="muted">It is not: a rule drops it.</p>}
        {paths.map((path) => (
          <ol className="card path" key={path.map(keyOf).join()}>
            {path.map((step) => (
              <li key={keyOf(step)}>
                {step.from ? (
                  <>
                    <PackageLink name={step.from} />
                    {step.extra && `[${step.extra}]`} {graph.packages.get(step.from)?.version} needs
                  </>
                ) : (
                  "You ask for"
                )}{" "}
                <code>{step.requirement}</code> <State dependency={step} />
                {step.origin?.line !== undefined && <small> {describeOrigin(step.origin)}</small>}
              </li>
            ))}
          </ol>
        ))}
        {more && (
          <p className="muted">
            These are the shortest paths. It is needed directly by{" "}
            {dependents.map((dependent, i) => (
              <span key={dependent}>
                {i > 0 && ", "}
                <PackageLink name={dependent} />
              </span>
            ))}
            {dependents.length === 0 && "you"}.
          </p>
        )}
      </section>

      {dependencies.length > 0 && (
        <section className="stack">
          <h3>Depends on</h3>
          <ul>
            {dependencies.map((dependency) => (
              <li className="row spread top" key={keyOf(dependency)}>
                <span>
                  <PackageLink name={dependency.to} /> <code>{dependency.specifier}</code>{" "}
                  <State dependency={dependency} />
                </span>
                <span className="muted">{graph.packages.get(dependency.to)?.version}</span>
              </li>
            ))}
          </ul>
        </section>
      )}

      {chosen?.file && (
        <section className="stack">
          <h3>File</h3>
          <p>
            <code>{chosen.file.filename}</code>{" "}
            {chosen.file.size !== undefined && <small>{formatBytes(chosen.file.size)}</small>}
          </p>
        </section>
      )}
    </>
  );
}

function keyOf({ from, extra, requirement, origin }: Dependency): string {
  return `${from} ${extra} ${requirement} ${origin?.line}`;
}

function State({ dependency }: { dependency: Dependency }): ReactElement | null {
  if (isDropped(dependency)) return <span className="pill amber">dropped</span>;
  if (dependency.state === "met") return null;
  return dependency.state === "unmet" ? (
    <span className="pill red">✕ not met</span>
  ) : (
    <span className="pill amber">overruled</span>
  );
}
