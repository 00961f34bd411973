import type { ReactElement } from "react";
import {
  describeDownloads,
  describeShared,
  describeSource,
  describeTally,
  describeUnmet,
  describeUnusable,
  isEmptyPlan,
  type Plan,
  type Resolution,
} from "../../shared/model";
import { count, formatBytes, listOf, someOf } from "../../shared/text";
import { listedWarnings, Warnings } from "../package/Warnings";
import { useStore } from "../store";
import { Few } from "../ui/Few";
import { ScrollingTable } from "../ui/ScrollingTable";
import { isBreak, KnownBreaks } from "../verify/KnownBreaks";

const ACTIONS = { add: "+ add", upgrade: "↑ upgrade", downgrade: "↓ downgrade", reinstall: "↻ reinstall" };

export function PlanReview({ plan, resolution }: { plan: Plan; resolution?: Resolution }): ReactElement {
  const { environment, changes, unchanged, undoes, sharedFiles } = plan;
  const built = changes.filter(({ file }) => file?.source).map(({ name }) => name);
  const warnings = [...(resolution?.warningDetails ?? []), ...plan.warningDetails];
  const sentences = [
    isEmptyPlan(plan) ? "There is nothing to do" : describeTally(plan),
    undoes && `This takes back ${undoes.length > 1 ? "changes" : "change"} ${listOf(undoes.map(String))}`,
    describeDownloads(plan),
    unchanged.length > 0 && `${count(unchanged.length, "package is", "packages are")} already there`,
  ];
  return (
    <>
      <p>
        {environment.create ? "Creates" : "Changes"} <code>{environment.path}</code>, with Python {environment.python}.
        {sentences.map((sentence) => (sentence ? ` ${sentence}.` : "")).join("")}
      </p>
      <KnownBreaks warnings={warnings} />
      <Cautions plan={plan} warnings={listedWarnings(warnings).length} />
      {resolution && <AgainstGraph resolution={resolution} />}
      {built.length > 0 && (
        <p className="callout amber">
          Installing builds {someOf(built)} from source, which runs {built.length > 1 ? "their" : "its"} code on this
          machine, with your rights.
        </p>
      )}
      <ChangeTable plan={plan} />
      {sharedFiles.length > 0 && (
        <section className="stack">
          <h3>Files with more than one owner</h3>
          <Sentences items={sharedFiles.map((each) => [describeShared(each), each.identical ? "" : "amber"])} />
        </section>
      )}
      <PipCheck plan={plan} />
      <Warnings warnings={warnings} />
    </>
  );
}

/** They are listed below the packages, where they may be out of sight. */
function Cautions({
  plan: { unmet, unusable, sharedFiles },
  warnings,
}: {
  plan: Plan;
  warnings: number;
}): ReactElement | null {
  const faults = unmet.length + unusable.length;
  const parts = [
    faults > 0 ? `${count(faults, "fault")} that pip check will report` : [],
    sharedFiles.length > 0 ? `${count(sharedFiles.length, "set")} of shared files` : [],
    warnings > 0 ? count(warnings, "warning") : [],
  ].flat();
  return parts.length > 0 ? <p className="callout">Below the packages: {listOf(parts)}.</p> : null;
}

/** An install is for the environment's own Python and keeps the versions there, so it can differ from the graph. */
function AgainstGraph({ resolution: { target, packages } }: { resolution: Resolution }): ReactElement | null {
  const graph = useStore((state) => state.graph);
  const drawn = graph?.resolution.target.label;
  const others = packages.flatMap(({ name, version }) => {
    const there = graph?.packages.get(name)?.version ?? version;
    return there === version ? [] : `${name} ${version} in place of ${there}`;
  });
  if (drawn === target.label && others.length === 0) return null;
  return (
    <p className="callout">
      {drawn !== target.label &&
        `The graph is for ${drawn}. This plan was resolved for the environment's own ${target.label}. `}
      {others.length > 0 &&
        `The environment will differ from the graph, with ${someOf(others, 5)}. Installed versions stay where they fit.`}
    </p>
  );
}

function ChangeTable({ plan: { changes, removals } }: { plan: Plan }): ReactElement | null {
  if (changes.length + removals.length === 0) return null;
  const hasSizes = changes.some(({ download }) => download);
  return (
    <ScrollingTable headings={["Change", "Package", "Version"]} sizeHeading={hasSizes ? "Download" : undefined}>
      {removals.map(({ name, version, orphan }) => (
        <tr key={`${name} ${version}`}>
          <td className="remove">− remove</td>
          <td>
            {name} {orphan && <small>no longer needed</small>}
          </td>
          <td colSpan={hasSizes ? 2 : 1}>
            <code>{version}</code>
          </td>
        </tr>
      ))}
      {changes.map(({ action, name, version, installed, file, download }) => (
        <tr key={`${name} ${version}`}>
          <td className={action}>{ACTIONS[action]}</td>
          <td>
            {name} {file?.source && <small>{describeSource(file)}</small>}
          </td>
          <td>
            <code>{installed && installed !== version ? `${installed} → ${version}` : version}</code>
          </td>
          {hasSizes && <td className="size">{download === 0 ? "at hand" : download && formatBytes(download)}</td>}
        </tr>
      ))}
    </ScrollingTable>
  );
}

export function PipCheck({ plan }: { plan: Pick<Plan, "unmet" | "unusable" | "warningDetails"> }): ReactElement {
  const { unmet, unusable, warningDetails } = plan;
  const silence = warningDetails.some(isBreak) ? "not notice: it reads only metadata" : "find nothing broken";
  if (unmet.length + unusable.length === 0) return <p className="muted">pip check will {silence}.</p>;
  // What this plan breaks must not be among those that are folded away.
  const worstFirst = [...unmet].sort((a, b) => Number(b.cause === "install") - Number(a.cause === "install"));
  return (
    <section className="stack">
      <h3>pip check will report {count(unmet.length + unusable.length, "fault")}</h3>
      <Sentences
        items={[
          ...worstFirst.map((each): Sentence => [describeUnmet(each), each.cause === "install" ? "red" : "amber"]),
          ...unusable.map((each): Sentence => [describeUnusable(each), "amber"]),
        ]}
      />
    </section>
  );
}

type Sentence = [text: string, colour: string];

function Sentences({ items }: { items: Sentence[] }): ReactElement {
  return (
    <Few items={items} limit={4}>
      {([text, colour]) => (
        <p key={text} className={`callout ${colour}`}>
          {text}
        </p>
      )}
    </Few>
  );
}
