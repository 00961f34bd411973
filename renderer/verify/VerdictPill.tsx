import "./verify.css";
import type { ReactElement } from "react";
import type { Verdict } from "../../shared/model";
import { classes } from "../ui/classes";

/** "clear" has neither a tick nor a green, since it is no proof. */
const LOOKS: Record<Verdict | "awaited", [label: string, meaning: string]> = {
  breaks: ["✕ breaks", "An import is certain to fail"],
  suspect: ["? suspect", "A name is missing, but may never be needed"],
  clear: ["clear", "Nothing was found. That is no proof that it works"],
  unread: ["unread", "The code could not be read"],
  awaited: ["reading…", "The code is being read. None of it is run"],
};

export function VerdictPill({ verdict, detail }: { verdict: keyof typeof LOOKS; detail?: string }): ReactElement {
  const [label, meaning] = LOOKS[verdict];
  return (
    <span
      className={classes("pill verdict", verdict, { red: verdict === "breaks" })}
      title={detail ? `${meaning}. ${detail}` : meaning}
    >
      {label}
    </span>
  );
}
