import type { ReactElement } from "react";
import { describeSoundness, type Graph } from "../../shared/model";
import { count } from "../../shared/text";
import { AdvisorySummary } from "../advisories/AdvisorySummary";
import { Digest } from "../overview/Digest";
import { openOverview, useOverview } from "../overview/use-overview";
import { besideBanner } from "../project/banner-warnings";
import { useStore } from "../store";
import { Few } from "../ui/Few";
import { Section } from "../ui/Section";
import { BreakSection } from "../verify/BreakSection";
import { useBreaks } from "../verify/breaks";
import { VerifyOffer } from "../verify/VerifyOffer";
import { keyOf, PackageLink } from "./PackageLink";
import { Warnings } from "./Warnings";

/** Advisories and breaks have sections of their own, with what to do about them. */
const DIGESTED = ["size", "licences", "age", "caps"] as const;

/** What the right pane shows when there is no conflict and nothing is selected. */
export function Overview({ graph }: { graph: Graph }): ReactElement {
  const { packages, dependencies } = graph.resolution;
  const requested = packages.filter((each) => each.requested);
  const overruled = dependencies.filter(({ state }) => state === "overruled");
  const breaks = useBreaks();
  const ofAdvisories = useStore((state) => state.advised?.report?.warningDetails);
  const { headlines } = useOverview(graph, "in passing");
  const [whose, sound] = graph.isEnvironment
    ? [
        `${requested.length} ${requested.length === 1 ? "was" : "were"} asked for`,
        describeSoundness(graph.resolution).toLowerCase(),
      ]
    : [`You ask for ${requested.length}`, "no conflict"];
  const verdict = breaks.length ? count(breaks.length, "break") : sound;
  return (
    <>
      <Section heading="Result">
        <h2>{packages.length ? `${count(packages.length, "package")}, ${verdict}` : "No packages"}</h2>
        {packages.length > 0 && (
          <p className="muted">
            {whose}, which {requested.length === 1 ? "brings" : "bring"} in {packages.length - requested.length} more.
            Select a package to see why it is here.
          </p>
        )}
      </Section>
      <Few items={breaks} limit={2}>
        {(each) => <BreakSection key={`${each.from} ${each.to}`} graph={graph} broken={each} />}
      </Few>
      {packages.length > 0 && (
        <>
          <Digest headlines={headlines} topics={DIGESTED} onOpen={openOverview} />
          <AdvisorySummary />
          <VerifyOffer />
        </>
      )}
      {overruled.length > 0 && (
        <Section heading={overruled.every(({ rules }) => rules) ? "Overruled by your rules" : "Overruled"}>
          <Few items={overruled} limit={5}>
            {(each) => (
              <p className="card" key={keyOf(each)}>
                {each.from ? <PackageLink name={each.from} /> : "You"} {each.from ? "asks" : "ask"} for{" "}
                <code>{each.requirement}</code>, and {each.from ? "gets" : "get"}{" "}
                {graph.packages.get(each.to)?.version ?? "none"}.
              </p>
            )}
          </Few>
        </Section>
      )}
      <Warnings
        warnings={[
          ...besideBanner(graph.resolution),
          ...(ofAdvisories ?? []).filter(({ kind }) => kind === "advisories"),
        ]}
      />
    </>
  );
}
