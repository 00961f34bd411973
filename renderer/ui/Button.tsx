import type { ComponentProps, ReactElement } from "react";
import { classes } from "./classes";

interface Props extends ComponentProps<"button"> {
  /** Marks the main action of its dialog or pane. */
  primary?: boolean;
}

/** Submits a form only if it is given `type="submit"`. */
export function Button({ primary, className, ...rest }: Props): ReactElement {
  return <button type="button" className={classes(className, { primary }) || undefined} {...rest} />;
}

/** A button that looks like a link. */
export function LinkButton({ className, ...rest }: ComponentProps<"button">): ReactElement {
  return <Button className={classes("link", className)} {...rest} />;
}
