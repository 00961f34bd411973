import { writeFile } from "node:fs/promises";
import { describeProgress, type Progress } from "../../shared/model";
import type { CallOptions } from "../../shared/protocol/api";
import { inert } from "../../shared/text";
import { conceal, withVariables } from "../engine/system";

export const EXIT = { success: 0, finding: 1, failure: 2 } as const;

const CLEAR_LINE = "\r\x1b[K";

function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
}

export function print(result: string): void {
  clearProgress();
  process.stdout.write(inert(withVariables(result)));
}

export async function deliver(result: string, output: string | undefined): Promise<void> {
  if (output === undefined) print(result);
  else await writeFile(output, inert(result));
}

export function toJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** Prints `json` if that is the format, and else `text`. */
export function report({ format }: { format: string }, json: object, text = ""): void {
  print(format === "json" ? toJson({ schema: 1, ...json }) : text);
}

export function note(message: string): void {
  clearProgress();
  process.stderr.write(`${inert(conceal(message))}\n`);
}

export function warn(warnings: readonly string[]): void {
  for (const warning of warnings) note(`warning: ${warning}`);
}

function showProgress(progress: Progress): void {
  const { isTTY, columns } = process.stderr;
  // Under `script`, and in some CI systems, a terminal reports no width.
  const width = columns || 80;
  // That someone's code is run, a repository fetched or an install rolled back belongs in a log too.
  if (progress.phase !== "resolve" && !("done" in progress)) note(progress.current);
  else if (isTTY) process.stderr.write(CLEAR_LINE + inert(describeProgress(progress)).slice(0, width - 1));
}

/** Fires on Ctrl+C or a polite kill, in place of ending the process, so that an install can roll back. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => controller.abort());
  return controller.signal;
}

export function canAsk(): boolean {
  return Boolean(process.stdin.isTTY && process.stderr.isTTY);
}

/** Anything but a yes is a no. */
export async function confirm(question: string, signal: AbortSignal): Promise<boolean> {
  const { createInterface } = await import("node:readline");
  clearProgress();
  process.stderr.write(`${inert(question)} [y/N] `);
  const lines = createInterface({ input: process.stdin, terminal: false, signal });
  const { value } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  signal.throwIfAborted();
  return /^y(?:es)?$/i.test(String(value).trim());
}

/** Shows an operation's progress, and stops it on Ctrl+C. */
export function terminalCall(): Required<Pick<CallOptions, "signal" | "onProgress">> {
  return { signal: interruption(), onProgress: showProgress };
}
