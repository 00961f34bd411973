import { type ReactElement, useState } from "react";
import { type SizeGroup, type Sizes, totalBytes } from "../../shared/model";
import { count, formatBytes } from "../../shared/text";
import { LinkButton } from "../ui/Button";
import { type Bar, Bars, barOf } from "./Bars";
import { Treemap } from "./Treemap";
import { SHARED } from "./tiles";

function toBar({ requirement, bytes, packages }: SizeGroup): Bar {
  const hasUnknown = packages.some((each) => each.bytes === undefined);
  return {
    label: requirement ?? SHARED,
    mark: <small>{count(packages.length, "package")}</small>,
    amount: bytes,
    figure: hasUnknown ? (bytes ? `≥ ${formatBytes(bytes)}` : "?") : formatBytes(bytes),
    members: packages.map(({ name, bytes: own, sharedBy }) => ({
      name,
      note: `${own === undefined ? "size unknown" : formatBytes(own)}${sharedBy ? `, for ${sharedBy} requirements` : ""}`,
    })),
  };
}

export function SizeTopic({ size }: { size: Sizes }): ReactElement {
  const [zoom, setZoom] = useState<{ of: Sizes; groups: SizeGroup[] }>();
  const [isList, setIsList] = useState(false);
  const zoomed = zoom?.of === size ? zoom.groups : undefined;
  const groups = zoomed ?? size.groups;
  const canDraw = size.bytes > 0;
  const drawn = groups.reduce((sum, { packages }) => sum + packages.length, 0);
  const whose = groups.length > 1 ? count(groups.length, "requirement") : groups[0]?.requirement;
  return (
    <>
      {canDraw && !isList ? (
        <Treemap groups={groups} onZoom={(next) => setZoom({ of: size, groups: next })} />
      ) : (
        <Bars bars={groups.map(toBar)} limit={10} />
      )}
      <div className="row top size-foot">
        <small className="gap" role="status">
          {zoomed
            ? `${count(drawn, "package")}, ${whose ? `for ${whose}` : "shared"}: ${formatBytes(totalBytes(groups))}.`
            : "Each requirement with what only it brings in. What several need is under Shared."}
        </small>
        {zoomed && <LinkButton onClick={() => setZoom(undefined)}>Zoom out</LinkButton>}
        {canDraw && <LinkButton onClick={() => setIsList(!isList)}>{isList ? "As a treemap" : "As a list"}</LinkButton>}
      </div>
      {canDraw && size.unknown.length > 0 && (
        <Bars bars={barOf("Not drawn, since their size is unknown", size.unknown)} scale={Infinity} />
      )}
    </>
  );
}
