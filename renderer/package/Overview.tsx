import type { ReactElement } from "react";
import { describeSoundness, type Graph } from "../../shared/model";
import { count, formatBytes } from "../../shared/text";
import { AdvisorySummary } from "../advisories/AdvisorySummary";
import { besideBanner } from "../project/banner-warnings";
import { useStore } from "../store";
import { Few } from "../ui/Few";
import { Section } from "../ui/Section";
import { BreakSection } from "../verify/BreakSection";
import { useBreaks } from "../verify/breaks";
import { VerifyOffer } from "../verify/VerifyOffer";
import { keyOf, PackageLink } from "./PackageLink";
import { totalSize } from "./provenance";
import { Warnings } from "./Warnings";

const HEAVIEST_SHOWN = 6;

/** What the right pane shows when there is no conflict and nothing is selected. */
export function Overview({ graph }: { graph: Graph }): ReactElement {
  const { packages, dependencies } = graph.resolution;
  const requested = packages.filter((each) => each.requested);
  const overruled = dependencies.filter(({ state }) => state === "overruled");
  const breaks = useBreaks();
  const ofAdvisories = useStore((state) => state.advised?.report?.warningDetails);
  const bytes = totalSize(packages);
  const heaviest = requested
    .map(({ name }) => ({ name, brings: graph.brings(name).size }))
    .filter(({ brings }) => brings > 0)
    .sort((a, b) => b.brings - a.brings)
    .slice(0, HEAVIEST_SHOWN);
  const [whose, sound, where] = graph.isEnvironment
    ? [`The top level has ${requested.length}`, describeSoundness(graph.resolution).toLowerCase(), "on disk"]
    : [`You ask for ${requested.length}`, "no conflict", "of wheels"];
  const verdict = breaks.length ? count(breaks.length, "break") : sound;
  return (
    <>
      <Section heading="Result">
        <h2>{packages.length ? `${count(packages.length, "package")}, ${verdict}` : "No packages"}</h2>
        {packages.length > 0 && (
          <p className="muted">
            {whose}, which {requested.length === 1 ? "brings" : "bring"} in {packages.length - requested.length} more
            {bytes > 0 && `: ${formatBytes(bytes)} ${where} in all`}. Select a package to see why it is here.
          </p>
        )}
      </Section>
      <Few items={breaks} limit={2}>
        {(each) => <BreakSection key={`${each.from} ${each.to}`} graph={graph} broken={each} />}
      </Few>
      {packages.length > 0 && <VerifyOffer />}
      {packages.length > 0 && <AdvisorySummary />}
      {heaviest.length > 1 && (
        <Section heading="What brings in most">
          <ul>
            {heaviest.map(({ name, brings }) => (
              <li className="row spread" key={name}>
                <span className="gap">
                  <PackageLink name={name} />
                </span>{" "}
                <small className="version">{count(brings, "package")}</small>
              </li>
            ))}
          </ul>
        </Section>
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
