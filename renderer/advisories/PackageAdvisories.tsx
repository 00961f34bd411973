import type { ReactElement } from "react";
import { type Advisory, describeOrigin, type Graph } from "../../shared/model";
import { describeFixedIn } from "../../shared/reports";
import { inert, someOf } from "../../shared/text";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";
import { Few } from "../ui/Few";
import { Section } from "../ui/Section";
import { isAbout, setAcceptance } from "./AcceptDialog";
import { AdvisoryBadge } from "./AdvisoryBadge";
import { drawnAdvisories, drawnReport, isAdvised, unaccepted } from "./affected";
import { DataNote } from "./DataNote";

/** The package panel's section, for a package that has some. */
export function PackageAdvisories({ name, isPreview }: { name: string; isPreview: boolean }): ReactElement | null {
  const advisories = useStore((state) => drawnAdvisories(state, name));
  const { firstClear, lastAffected } =
    useStore((state) => drawnReport(state)?.packages.find((each) => each.name === name)) ?? {};
  const isProject = useStore((state) => state.project?.kind !== "environment");
  if (!advisories) return null;
  const { pick, arrange } = useStore.getState();
  function plan(): void {
    pick([[name, "secure"]]);
    arrange({ view: "upgrade" });
  }
  return (
    <Section heading={`Advisories (${advisories.length})`}>
      {unaccepted(advisories).length > 0 && (
        <p>
          {firstClear
            ? `${firstClear} is the first release with none.`
            : lastAffected
              ? `Releases after ${lastAffected} are not listed as affected.`
              : "No later release is known to have none."}{" "}
          {!isPreview && <LinkButton onClick={plan}>Plan the upgrade</LinkButton>}
        </p>
      )}
      <Few items={advisories} limit={2}>
        {(each) => <AdvisoryCard key={each.id} advisory={each} canEdit={!isPreview && isProject} />}
      </Few>
      <DataNote />
    </Section>
  );
}

/** The same for any other package. It stands further down, as it is seldom what the user came for. */
export function NoAdvisories({ graph, name }: { graph: Graph; name: string }): ReactElement | null {
  const hasSome = useStore((state) => drawnAdvisories(state, name) !== undefined);
  const report = useStore((state) => state.advised?.report);
  const isKnown = useStore(isAdvised);
  const version = graph.packages.get(name)?.version;
  if (hasSome || !version) return null;
  const unchecked = report?.unchecked.find((each) => each.name === name);
  const verdict = unchecked ? `Not checked: ${unchecked.reason}.` : `None is known for ${version}.`;
  return (
    <Section heading="Advisories">
      {report && <p>{isKnown ? verdict : "Checking…"}</p>}
      <DataNote />
    </Section>
  );
}

function AdvisoryCard({ advisory, canEdit }: { advisory: Advisory; canEdit: boolean }): ReactElement {
  const { id, aliases, summary, score, url, accepted } = advisory;
  const isOurs = useStore((state) => state.project?.draft.accepted?.some((each) => isAbout(advisory, each)));
  return (
    <article className="card stack advisory" aria-label={id}>
      <div className="row spread">
        <strong className="clip">
          {url?.startsWith("https://") ? (
            <a href={url} title={url} target="_blank" rel="noreferrer">
              {id}
            </a>
          ) : (
            id
          )}
        </strong>
        <AdvisoryBadge advisories={[{ ...advisory, accepted: undefined }]} />
      </div>
      {summary && <p>{inert(summary)}</p>}
      <small>
        {describeFixedIn(advisory).replace(/^./, (first) => first.toUpperCase())}.
        {score !== undefined && ` CVSS ${score.toFixed(1)}.`}
        {aliases.length > 0 && ` Also ${someOf(aliases, 4)}.`}
      </small>
      {accepted && (
        <p className="callout amber">
          Accepted{accepted.until && ` until ${accepted.until}`}
          {!isOurs && ` in ${describeOrigin(accepted.origin)}`}: {accepted.reason}
        </p>
      )}
      {canEdit && accepted && isOurs && <LinkButton onClick={() => setAcceptance(advisory)}>Take that back</LinkButton>}
      {canEdit && !accepted && (
        <LinkButton onClick={() => useStore.getState().showDialog({ kind: "accept", advisory })}>Accept…</LinkButton>
      )}
    </article>
  );
}
