// What packages print or raise, made fit to be shown and recorded.
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { inert } from "../../../../shared/text";
import { conceal } from "../../system";
import type { Failure } from "./imports";
import type { Site } from "./site";

/** Paths start from site-packages, since the folder will be gone by the time that anyone reads them. */
export function shown(text: string, { interpreter: { paths } }: Site): string {
  const relative = text.replaceAll(paths.purelib + path.sep, "").replaceAll(paths.platlib + path.sep, "");
  return inert(conceal(stripVTControlCharacters(relative).replace(/\r\n?/g, "\n")));
}

/** In one line. */
export function errorOf(failure: Failure, site: Site): string {
  if (failure.kind === "time-out") return `No answer within ${failure.seconds} s`;
  if (failure.kind === "crash") {
    const { code } = failure;
    return code === null ? "Python was killed" : `Python ended with ${code < 0 ? `signal ${-code}` : `status ${code}`}`;
  }
  const [{ types, message }] = failure.raised;
  const text = shown(message.trim() ? `${types[0]}: ${message}` : `${types[0]}`, site).replace(/\s+/g, " ");
  return text.length > 400 ? `${text.slice(0, 400)}…` : text.trim();
}

export function tracebackOf(failure: Failure, site: Site): string | undefined {
  return failure.kind === "exception" ? shown(failure.stack, site) + errorOf(failure, site) : undefined;
}
