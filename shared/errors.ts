/** A failure whose message is written for the user, and is shown without a stack trace. */
export class UnknotError extends Error {}

/** Text that does not follow a packaging standard. Callers add where it came from. */
export class ParseError extends UnknotError {
  /** `offset` is where in the text the fault starts. */
  constructor(
    message: string,
    readonly offset = 0,
  ) {
    super(message);
  }
}

/** Parses a part of a text that starts at `offset`, so that an error points into the whole. */
export function within<T>(offset: number, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof ParseError ? new ParseError(error.message, offset + error.offset) : error;
  }
}

/** Puts `verdict`, such as "x.whl was refused", before the cause of a ParseError. */
export function withVerdict<T>(verdict: string, reading: Promise<T>): Promise<T> {
  return reading.catch((error: unknown) => {
    throw error instanceof ParseError ? new UnknotError(`${verdict}: ${error.message}`) : error;
  });
}

/** A build back end failed. */
export class BuildFailed extends UnknotError {
  /** `log` is the end of what it printed. */
  constructor(
    message: string,
    readonly log: string,
  ) {
    super(message);
  }
}

/** What the user is asked before a source's own code is run. */
export interface BuildQuestion {
  /** What the answer is about, and is remembered under: a project and the place that it comes from. */
  subject: string;
  /** The file, folder or revision at hand. */
  source: string;
}

/** Something has to be built, and may not be. With a question, that is only because the user has not been asked. */
export class BuildRefused extends UnknotError {
  constructor(
    message: string,
    readonly question?: BuildQuestion,
  ) {
    super(message);
  }
}

/** The project would use something of the user's, and the user has not agreed to that. */
export class NeedsConsent extends UnknotError {
  /** Each is a phrase that follows "This project wants to", and is remembered as it stands. */
  constructor(readonly permissions: string[]) {
    super(`this project wants to ${permissions.join("; ")}`);
  }
}

/** An interpreter that its distributor has marked by PEP 668. */
export class ExternallyManaged extends UnknotError {
  constructor(executable: string, ownMessage: string) {
    const said = ownMessage.trim() && ` It says:\n\n${ownMessage.trim().replace(/^(?=.)/gm, "  ")}\n`;
    super(
      `${executable} is managed by the system's package manager. Unknot does not change it, but can make a virtual environment with it.${said}`,
    );
  }
}

/** The environment is no longer the one that the plan was made for. */
export class StalePlan extends UnknotError {
  constructor(environment: string) {
    super(`${environment} has changed since the plan was made; review it again`);
  }
}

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
