import type { ReactElement } from "react";
import { unique } from "../../shared/collections";
import type { ImportFailure, VerifiedPackage } from "../../shared/model";
import { count, someOf } from "../../shared/text";
import { Few, useFew } from "../ui/Few";
import { Log } from "../ui/Log";
import { Prose } from "../ui/Prose";
import { Section } from "../ui/Section";
import { Findings } from "./Findings";
import { VerdictPill } from "./VerdictPill";

interface Props {
  heading: string;
  packages: readonly VerifiedPackage[];
}

/** Packages with their verdicts. Each unfolds to what was found. */
export function PackageVerdicts({ heading, packages }: Props): ReactElement | null {
  const causesFirst = [...packages].sort((a, b) => Number(isCause(b)) - Number(isCause(a)));
  const { shown, toggle } = useFew(causesFirst, Math.max(8, packages.filter(isCause).length));
  if (packages.length === 0) return null;
  return (
    <Section heading={heading}>
      <div className="verdicts">
        {shown.map((each) => (
          <PackageVerdict key={each.name} verified={each} />
        ))}
      </div>
      {toggle}
    </Section>
  );
}

/** Whether it breaks by itself, and not through a package that it imports. */
function isCause({ name, verdict, findings }: VerifiedPackage): boolean {
  const certain = findings.filter((each) => each.verdict === "breaks");
  return verdict === "breaks" && (certain.length === 0 || certain.some((each) => each.package === name));
}

function gistOf({ name, verdict, findings, names, reason, trial }: VerifiedPackage): string {
  const worst = findings.filter((each) => each.verdict === verdict);
  const own = worst.filter((each) => each.package === name);
  const failures = trial?.failures.length ?? 0;
  const read = own.length
    ? `with ${someOf(unique(own.map(({ dependency }) => dependency)), 3)}`
    : worst.length
      ? `through ${someOf(unique(worst.map((each) => each.package)), 3)}`
      : (reason ?? `takes ${names ? count(names, "name") : "no name"} from others`);
  if (!trial) return read;
  return `${read}; ${count(trial.imported, "module")} imported${failures ? `, ${failures} did not` : ""}`;
}

function PackageVerdict({ verified }: { verified: VerifiedPackage }): ReactElement {
  const { name, version, verdict, findings, skipped = [], trial } = verified;
  const { failures = [], untried } = trial ?? {};
  const line = (
    <>
      <VerdictPill verdict={verdict} /> {name} <span className="muted">{version}</span>{" "}
      <small>{gistOf(verified)}</small>
    </>
  );
  if (findings.length + skipped.length + failures.length === 0 && !untried) return <p>{line}</p>;
  return (
    <details open={isCause(verified)}>
      <summary>{line}</summary>
      <div className="stack">
        <Few items={failures} limit={1}>
          {(failure) => <FailedImport key={failure.module} failure={failure} />}
        </Few>
        <Findings findings={findings} />
        {untried ? (
          <small>
            After repeated time-outs or crashes, {count(untried, "module was", "modules were")} left untried.
          </small>
        ) : null}
        {skipped.length > 0 && <small>Could not be read as Python: {someOf(skipped, 5)}.</small>}
      </div>
    </details>
  );
}

function FailedImport({
  failure: { module, error, counts, why, traceback },
}: {
  failure: ImportFailure;
}): ReactElement {
  return (
    <div className={counts ? "finding stack" : "finding stack harmless"}>
      <p>
        Importing <code>{module}</code> failed. <Prose text={why} />
      </p>
      <code className="source-line">{error}</code>
      {traceback && (
        <details>
          <summary>Traceback</summary>
          <Log label={`Traceback of ${module}`} text={traceback} />
        </details>
      )}
    </div>
  );
}
