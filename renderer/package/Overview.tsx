import type { ReactElement } from "react";
import type { Graph } from "../../shared/model/graph";
import { count } from "../../shared/text";
import { PackageLink } from "./PackageLink";

/** What the right pane shows when the project resolves and nothing is selected. */
export function Overview({ graph }: { graph: Graph }): ReactElement {
  const { packages, dependencies, warnings } = graph.resolution;
  const requested = packages.filter((each) => each.requested).length;
  const overruled = dependencies.filter(({ state }) => state === "overruled");
  return (
    <>
      <section className="stack">
        <h3>Result</h3>
        <h2>{packages.length ? `${count(packages.length, "package")}, no conflict` : "Nothing to resolve"}</h2>
        <p className="muted">
          {packages.length
            ? `You ask for ${requested}, which ${requested === 1 ? "brings" : "bring"} in ${packages.length - requested} more. Select a package to see why it is here.`
            : "Add a requirement on the left."}
        </p>
      </section>
      {overruled.length > 0 && (
        <section className="stack">
          <h3>Overruled by your rules</h3>
          {overruled.map(({ from, to, requirement }) => (
            <p className="card" key={`${from} ${requirement}`}>
              {from ? <PackageLink name={from} /> : "You"} {from ? "asks" : "ask"} for <code>{requirement}</code>, and{" "}
              {from ? "gets" : "get"} {graph.packages.get(to)?.version ?? "none"}.
            </p>
          ))}
        </section>
      )}
      <Warnings warnings={warnings} />
    </>
  );
}

export function Warnings({ warnings }: { warnings: readonly string[] }): ReactElement | null {
  if (warnings.length === 0) return null;
  return (
    <section className="stack">
      <h3>Warnings</h3>
      {warnings.map((warning) => (
        <p className="callout" key={warning}>
          {warning}
        </p>
      ))}
    </section>
  );
}
