// The overview is drawn in the window and in a report, so it knows no store. Each says what picking a package does.
import { createContext, type ReactElement, useContext } from "react";
import { LinkButton } from "../ui/Button";

interface Picking {
  picked?: string;
  pick(name: string): void;
}

export const PickingContext = createContext<Picking>({ pick() {} });

export function Name({ name }: { name: string }): ReactElement {
  const { pick } = useContext(PickingContext);
  return <LinkButton onClick={() => pick(name)}>{name}</LinkButton>;
}
