import type { ReactNode } from "react";

/** A sentence of the engine's, with what it has between backticks set as code. */
export function Prose({ text }: { text: string }): ReactNode {
  return text.split(/`([^`]+)`/).map((part, i) => (i % 2 ? <code key={i}>{part}</code> : part));
}
