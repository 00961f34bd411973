import type { LucideIcon } from "lucide-react";
import type { ReactElement } from "react";
import { Button } from "./Button";

interface Props {
  icon: LucideIcon;
  label: string;
  disabled?: boolean;
  tabIndex?: number;
  onClick(): void;
}

export function IconButton({ icon: Icon, label, disabled, tabIndex, onClick }: Props): ReactElement {
  return (
    <Button
      className="icon"
      title={label}
      aria-label={label}
      disabled={disabled}
      tabIndex={tabIndex}
      onClick={() => onClick()}
    >
      <Icon size={16} aria-hidden />
    </Button>
  );
}
