import type { LucideIcon } from "lucide-react";
import type { ReactElement } from "react";

interface Props {
  icon: LucideIcon;
  label: string;
  disabled?: boolean;
  onClick(): void;
}

export function IconButton({ icon: Icon, label, disabled, onClick }: Props): ReactElement {
  return (
    <button
      type="button"
      className="icon"
      title={label}
      aria-label={label}
      disabled={disabled}
      onClick={() => onClick()}
    >
      <Icon size={16} aria-hidden />
    </button>
  );
}
