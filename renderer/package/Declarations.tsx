import { Scale } from "lucide-react";
import type { ReactElement } from "react";
import { branchesOf, type Graph, type PackageFacts } from "../../shared/model";
import { readableSpecifier } from "../../shared/packaging";
import { count } from "../../shared/text";
import { useStore } from "../store";
import { Few } from "../ui/Few";
import { IconButton } from "../ui/IconButton";
import { Section } from "../ui/Section";
import { PackageLink, StatePill } from "./PackageLink";

/** What a package declares: the dependencies that apply, its extras, and those that do not apply. */
export function Declarations({
  graph,
  name,
  facts,
}: {
  graph: Graph;
  name: string;
  facts?: PackageFacts;
}): ReactElement {
  const { select } = useStore.getState();
  const branches = branchesOf(graph, name, false);
  const extras = [...(facts?.extras ?? [])].sort((a, b) => Number(b.isOn) - Number(a.isOn));
  return (
    <>
      {branches.length > 0 && (
        <Section heading="Depends on">
          <Few items={branches} limit={8}>
            {(shown) => (
              <ul>
                {shown.map(({ name: to, required, state }) => (
                  <li className="row" key={to}>
                    <span className="gap">
                      <PackageLink name={to} /> <code>{readableSpecifier(required)}</code> <StatePill state={state} />
                    </span>
                    <small className="version">{graph.packages.get(to)?.version}</small>
                    {!graph.isEnvironment && (
                      <IconButton
                        icon={Scale}
                        label={`Rules for ${name} → ${to}`}
                        onClick={() => select({ kind: "edge", from: name, to })}
                      />
                    )}
                  </li>
                ))}
              </ul>
            )}
          </Few>
        </Section>
      )}
      {extras.length > 0 && (
        <Section heading="Extras">
          <Few items={extras} limit={5}>
            {(shown) =>
              shown.map(({ name: extra, isOn, adds }) => (
                <details key={extra}>
                  <summary>
                    {extra} {isOn && <span className="pill green">✓ in use</span>}{" "}
                    <small>adds {count(adds.length, "dependency", "dependencies")}</small>
                  </summary>
                  <code>{adds.join(", ") || "None on this target."}</code>
                </details>
              ))
            }
          </Few>
        </Section>
      )}
      {facts && facts.skipped.length > 0 && (
        <Section heading="Not for this target">
          <Few items={facts.skipped} limit={4}>
            {(shown) =>
              shown.map(({ requirement, reason }) => (
                <p key={requirement + reason}>
                  <code>{requirement}</code>
                  <br />
                  <small>{reason}</small>
                </p>
              ))
            }
          </Few>
        </Section>
      )}
    </>
  );
}
