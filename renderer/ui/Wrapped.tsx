import type { ReactElement } from "react";
import { classes } from "./classes";

/** Beyond this, breaking only at hyphens would need a third line. */
const LONG = 26;

/** A name on up to two lines of one row. Cut short, the packages of one family would all look the same. */
export function Wrapped({ text }: { text: string }): ReactElement {
  return <span className={classes("wrapped", { long: text.length > LONG })}>{text}</span>;
}
