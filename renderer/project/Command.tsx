import "./project.css";
import { Copy } from "lucide-react";
import type { ReactElement, ReactNode } from "react";
import { useStore } from "../store";
import { IconButton } from "../ui/IconButton";

export function copy(text: string, notice = "Copied."): Promise<void> {
  const { attempt, notify } = useStore.getState();
  return attempt(async () => {
    await navigator.clipboard.writeText(text);
    notify({ text: notice });
  });
}

/** A command to run elsewhere. `children` lead up to it. */
export function Command({
  text,
  notice,
  children,
}: {
  text: string;
  notice?: string;
  children: ReactNode;
}): ReactElement {
  return (
    <p className="command">
      <span>{children}</span>
      <code>{text}</code>
      <IconButton icon={Copy} label="Copy the command" onClick={() => copy(text, notice)} />
    </p>
  );
}
