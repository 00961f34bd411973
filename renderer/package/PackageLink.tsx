import type { ReactElement } from "react";
import { useStore } from "../store";

export function PackageLink({ name }: { name: string }): ReactElement {
  return (
    <button type="button" className="link" onClick={() => useStore.getState().select({ kind: "package", name })}>
      {name}
    </button>
  );
}
