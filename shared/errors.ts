/** A failure whose message is written for the user, and is shown without a stack trace. */
export class UnknotError extends Error {}

/** Text that does not follow a packaging standard. Callers add where it came from. */
export class ParseError extends UnknotError {}

/** A server that could not be reached, or that gave no usable answer. */
export class UnreachableError extends UnknotError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The result of `parse`, or undefined if its text is not valid. */
export function tryParse<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof ParseError) return undefined;
    throw error;
  }
}

/** Whether work stopped because its AbortSignal fired. */
export function isCancellation(error: unknown): boolean {
  return error instanceof Error && error.name === "AbortError";
}
