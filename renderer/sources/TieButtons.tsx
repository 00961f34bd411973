import type { ReactElement } from "react";
import { type ResolvedPackage, shortPlace } from "../../shared/model";
import { useStore } from "../store";
import { isCurrent } from "../store/view";
import { Button } from "../ui/Button";

/** One for each index that has the package. Each adds an index rule. */
export function TieButtons({ chosen: { name, index, alsoOn = [] } }: { chosen: ResolvedPackage }): ReactElement {
  const isReady = useStore(isCurrent);
  function tie(url: string): void {
    const { project, edit } = useStore.getState();
    edit({ rules: [...(project?.draft.rules ?? []), { kind: "index", package: name, url }] });
  }
  return (
    <>
      {[index ?? [], alsoOn].flat().map((url) => (
        <Button className="clip" key={url} title={url} disabled={!isReady} onClick={() => tie(url)}>
          Tie to {shortPlace(url)}
        </Button>
      ))}
    </>
  );
}
