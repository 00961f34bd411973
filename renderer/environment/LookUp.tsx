import type { ReactElement } from "react";
import { useStore } from "../store";
import { LinkButton } from "../ui/Button";

/** Whether an environment is open, and the user has not asked for the index. */
export function useIsLocal(): boolean {
  return useStore((state) => state.project?.kind === "environment" && !state.question?.lookUp);
}

export function LookUp(): ReactElement | null {
  if (!useIsLocal()) return null;
  return (
    <LinkButton title="Asks the index about the packages that are installed here" onClick={useStore.getState().lookUp}>
      Look up releases on the index
    </LinkButton>
  );
}
