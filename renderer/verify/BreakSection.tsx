import type { ReactElement } from "react";
import type { Graph } from "../../shared/model";
import { Section } from "../ui/Section";
import type { Break } from "./breaks";
import { Findings } from "./Findings";
import { Remedies } from "./Remedies";

/** One break: what is missing, and what can be done about it. */
export function BreakSection({ graph, broken }: { graph: Graph; broken: Break }): ReactElement {
  return (
    <Section heading={`${broken.from} breaks with ${broken.to}`} className="break">
      <Findings findings={broken.findings} limit={1} />
      <Remedies graph={graph} broken={broken} />
    </Section>
  );
}
