import { type ReactElement, useLayoutEffect, useRef } from "react";
import { ConflictPanel } from "../conflicts/ConflictPanel";
import { EdgePanel } from "../package/EdgePanel";
import { Overview } from "../package/Overview";
import { PackagePanel } from "../package/PackagePanel";
import { useStore } from "../store";
import { currentConflict, selectedName } from "../store/view";
import { Contained } from "../ui/Contained";
import { PlanPanel } from "../upgrade/PlanPanel";

/** The right pane: whatever is selected, in words. */
export function Details(): ReactElement {
  const graph = useStore((state) => state.graph);
  const previewed = useStore((state) => state.preview?.change?.after);
  const selection = useStore((state) => state.selection);
  const name = useStore(selectedName);
  const conflict = useStore(currentConflict);
  const edge = selection?.kind === "edge" && graph?.has(selection.from) ? selection : undefined;
  const isUpgrading = useStore((state) => state.arrangement.view === "upgrade" || state.preview?.isUpgrade);
  const fixes = useStore((state) => state.wishes.fixes.length);
  const showsPlan = isUpgrading && !(conflict && selection?.kind === "conflict");
  const subject = name ?? (edge && `${edge.from} ${edge.to}`) ?? (showsPlan ? fixes : conflict?.title);

  const pane = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    pane.current?.scrollTo(0, 0);
  }, [subject]);

  function content(): ReactElement | undefined {
    if (!graph) return undefined;
    const isPreview = Boolean(name && previewed?.has(name));
    if (name)
      return (
        <PackagePanel key={name} graph={isPreview && previewed ? previewed : graph} name={name} isPreview={isPreview} />
      );
    if (edge) return <EdgePanel key={subject} graph={graph} from={edge.from} to={edge.to} />;
    if (showsPlan) return <PlanPanel graph={graph} />;
    return conflict ? <ConflictPanel graph={graph} conflict={conflict} /> : <Overview graph={graph} />;
  }
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must be able to reach it
    <aside ref={pane} className="pane right" aria-label="Details" data-pane tabIndex={0}>
      <Contained>{content()}</Contained>
    </aside>
  );
}
