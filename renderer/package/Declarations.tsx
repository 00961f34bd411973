import { Scale } from "lucide-react";
import type { ReactElement } from "react";
import { type Branch, branchesOf, type Graph, type PackageFacts } from "../../shared/model";
import { readableSpecifier } from "../../shared/packaging";
import { count } from "../../shared/text";
import { useStore } from "../store";
import { Few, useFew } from "../ui/Few";
import { IconButton } from "../ui/IconButton";
import { Section } from "../ui/Section";
import { PackageLink, StatePill } from "./PackageLink";

interface Props {
  graph: Graph;
  name: string;
}

/** What a package declares: the dependencies that apply, its extras, and those that do not apply. */
export function Declarations({ graph, name, facts }: Props & { facts?: PackageFacts }): ReactElement {
  const branches = branchesOf(graph, name, false);
  const extras = [...(facts?.extras ?? [])].sort((a, b) => Number(b.isOn) - Number(a.isOn));
  return (
    <>
      {branches.length > 0 && <DependsOn graph={graph} name={name} branches={branches} />}
      {extras.length > 0 && (
        <Section heading="Extras">
          <Few items={extras} limit={5}>
            {({ name: extra, isOn, adds }) => (
              <details key={extra}>
                <summary>
                  {extra} {isOn && <span className="pill green">✓ in use</span>}{" "}
                  <small>adds {count(adds.length, "dependency", "dependencies")}</small>
                </summary>
                <code>{adds.join(", ") || "None on this target."}</code>
              </details>
            )}
          </Few>
        </Section>
      )}
      {facts && facts.skipped.length > 0 && (
        <Section heading="Not for this target">
          <Few items={facts.skipped} limit={4}>
            {({ requirement, reason }) => (
              <p key={requirement + reason}>
                <code>{requirement}</code>
                <br />
                <small>{reason}</small>
              </p>
            )}
          </Few>
        </Section>
      )}
    </>
  );
}

function DependsOn({ graph, name, branches }: Props & { branches: Branch[] }): ReactElement {
  const { select } = useStore.getState();
  const { shown, toggle } = useFew(branches, 8);
  return (
    <Section heading="Depends on">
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
      {toggle}
    </Section>
  );
}
