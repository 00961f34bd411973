import type { ReactElement } from "react";
import { useStore } from "../store";
import { inputLines } from "../store/view";
import { Button } from "../ui/Button";

/** The way out of a target that the project or its lock forbids. */
export function WantedPython(): ReactElement | null {
  const wanted = useStore((state) => inputLines(state)?.wantedPython);
  const target = useStore((state) => state.project?.draft.target);
  if (!wanted) return null;
  const { version } = wanted;
  return (
    <Button primary onClick={() => useStore.getState().edit({ target: { ...target, python: version } })}>
      Use Python {version}
    </Button>
  );
}
