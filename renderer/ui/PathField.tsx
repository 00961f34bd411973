import type { ComponentProps, ReactElement } from "react";
import { call } from "../backend/connection";
import { useStore } from "../store";
import { Button } from "./Button";
import { Field } from "./Field";

export interface Browsing {
  /** What the desktop's own dialog may choose for it. Windows has none that takes both. */
  browses?: readonly ("file" | "folder")[];
}

interface Props extends ComponentProps<typeof Field>, Browsing {
  /** By default, `onChange`. */
  onChosen?(path: string): void;
}

export function PathField({ browses = [], onChosen, ...field }: Props): ReactElement {
  const { welcome, attempt } = useStore.getState();
  const browse = (kind: "file" | "folder"): Promise<void> =>
    attempt(async () => {
      const path = await call("browse", kind);
      if (path !== null) (onChosen ?? field.onChange)(path);
    });
  return (
    <Field {...field}>
      {welcome?.canBrowse &&
        browses.map((kind) => (
          <Button key={kind} onClick={() => browse(kind)}>
            {kind === "file" ? "File…" : "Folder…"}
          </Button>
        ))}
    </Field>
  );
}
