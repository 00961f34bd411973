import "./package.css";
import { X } from "lucide-react";
import { type ReactElement, useDeferredValue, useMemo } from "react";
import { describeMarker, describeSource, type Graph, type ResolvedPackage, shortPlace } from "../../shared/model";
import { count, formatBytes, listOf } from "../../shared/text";
import { NoAdvisories, PackageAdvisories } from "../advisories/PackageAdvisories";
import { useFacts } from "../backend/use-answer";
import { describeReleases, releasesIn } from "../graph/explained";
import { TieButtons } from "../sources/TieButtons";
import { useStore } from "../store";
import { currentConflict } from "../store/view";
import { LinkButton } from "../ui/Button";
import { IconButton } from "../ui/IconButton";
import { Section } from "../ui/Section";
import { BreakLinks } from "../verify/BreakLinks";
import { Declarations } from "./Declarations";
import { PackageActions } from "./PackageActions";
import { PackageLinks } from "./PackageLink";
import { originEntries, sizeOf, sourceOf, totalSize } from "./provenance";
import { Releases } from "./Releases";
import { Why } from "./Why";

interface Props {
  graph: Graph;
  name: string;
  isPreview: boolean;
}

/** With `isPreview`, the graph is one that has not been applied, so there is nothing to ask or to change. */
export function PackagePanel({ graph, name, isPreview }: Props): ReactElement {
  const { select, showConflict } = useStore.getState();
  const facts = useFacts(isPreview ? undefined : name);
  // What is below the fold follows a frame later, so that the answer does not wait for it.
  const isWhole = useDeferredValue(true, false);
  const chosen = graph.packages.get(name);
  // A lock or an environment is read without its index, which only the facts ask.
  const marker = chosen && (chosen.projectStatus ?? facts.answer?.projectStatus);
  return (
    <>
      <Section
        heading={isPreview ? "Package, as previewed" : "Package"}
        tools={<IconButton icon={X} label="Clear selection" onClick={select} />}
      >
        <h2>
          {name}
          {chosen?.extras.length ? `[${chosen.extras.join(",")}]` : ""} <span className="muted">{chosen?.version}</span>
        </h2>
        {chosen?.summary && <p className="muted">{chosen.summary}</p>}
        {!isPreview &&
          graph.resolution.conflicts.map(
            (conflict, index) =>
              conflict.package === name && (
                <LinkButton className="callout red" key={conflict.explanation} onClick={() => showConflict(index)}>
                  ✕ {conflict.title}
                </LinkButton>
              ),
          )}
        {!isPreview && chosen && <OtherReleases graph={graph} chosen={chosen} />}
        {!isPreview && <BreakLinks name={name} />}
        {marker && (
          <p className={marker.status === "quarantined" ? "callout red" : "callout"}>{describeMarker(name, marker)}</p>
        )}
        {chosen?.alsoOn && !isPreview && (
          <div className="callout amber stack">
            <p>
              It comes from {sourceOf(chosen)}, and the same name is on {listOf(chosen.alsoOn.map(shortPlace))}.
            </p>
            <TieButtons chosen={chosen} />
          </div>
        )}
        {!isPreview && <PackageActions graph={graph} name={name} />}
      </Section>
      <PackageAdvisories name={name} isPreview={isPreview} />
      <Why graph={graph} name={name} />
      {!isPreview && <Releases graph={graph} name={name} facts={facts} />}
      {isWhole && !isPreview && <NoAdvisories graph={graph} name={name} />}
      {isWhole && <Declarations graph={graph} name={name} facts={facts.answer} />}
      {isWhole && chosen && <Leaving graph={graph} name={name} orphans={facts.answer?.orphans} />}
      {isWhole && chosen && <Particulars chosen={chosen} python={facts.answer?.requiresPython} />}
    </>
  );
}

/** The graph draws a conflict with the releases of its explanation, which need not be the chosen one. */
function OtherReleases({ graph, chosen }: { graph: Graph; chosen: ResolvedPackage }): ReactElement | null {
  const conflict = useStore(currentConflict);
  const versions = conflict && !graph.isEnvironment ? releasesIn(conflict).get(chosen.name) : undefined;
  if (!conflict || !versions || versions.join() === chosen.version) return null;
  return (
    <p className="callout">
      The conflict over {conflict.package} is about {describeReleases(versions)}. What follows is about {chosen.version}
      , which stands in until that is fixed.
    </p>
  );
}

/** In an environment the engine says, since Uninstall goes by more than the graph holds. */
function Leaving({ graph, name, orphans }: { graph: Graph; name: string; orphans?: string[] }): ReactElement | null {
  const leaving = useMemo(() => (graph.isEnvironment ? orphans : graph.leavesWith(name)), [graph, name, orphans]);
  if (!leaving) return null;
  const bytes = totalSize([name, ...leaving].flatMap((each) => graph.packages.get(each) ?? []));
  const { length } = graph.neededBy(name);
  return (
    <Section heading="If it were removed">
      <p>
        {length > 0 && `${count(length, "package")} would lack it. `}
        {leaving.length ? `${count(leaving.length, "other")} would leave with it` : "Nothing else would leave"}
        {bytes > 0 && `, which saves ${formatBytes(bytes)}`}.
      </p>
      {leaving.length > 0 && <PackageLinks names={leaving} />}
    </Section>
  );
}

function Particulars({ chosen, python }: { chosen: ResolvedPackage; python?: string }): ReactElement | null {
  const size = sizeOf(chosen);
  const entries = [
    ["File", chosen.file?.filename],
    ["Size", size === undefined ? undefined : formatBytes(size)],
    [chosen.file ? "From" : "Installer", sourceOf(chosen)],
    ["Wheel", chosen.file && describeSource(chosen.file)],
    ...(chosen.installation ? originEntries(chosen.installation) : []),
    ["SHA-256", chosen.file?.hashes.sha256 ?? chosen.installation?.origin?.sha256],
    ["Python", python],
    ["Licence", chosen.license],
  ].filter(([, value]) => value);
  if (entries.length === 0) return null;
  return (
    <Section heading={chosen.file ? "The chosen file" : "Particulars"}>
      <dl className="particulars">
        {entries.map(([term, value]) => (
          <div key={term}>
            <dt>{term}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    </Section>
  );
}
