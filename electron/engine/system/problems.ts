import { unique } from "../../../shared/collections";
import { NeedsConsent, ParseError, UnknotError } from "../../../shared/errors";
import { describeOrigin, type Origin } from "../../../shared/model";
import { conceal } from "./variables";

/** An origin, or a way to find the one for an offset into the text at hand. */
export type Whereabouts = Origin | ((offset: number) => Origin) | undefined;

/** More than this, and the file is not a list of requirements at all. */
const MAX_REPORTED = 200;

/** The same error, of the same class, with the line that led to it in front. */
export function blamedOn(origin: Origin | undefined, error: unknown): unknown {
  if (!origin || !(error instanceof UnknotError)) return error;
  const message = `${describeOrigin(origin)}: ${error.message}`;
  return error instanceof ParseError
    ? new UnknotError(message)
    : Object.assign(Object.create(Object.getPrototypeOf(error)), error, { message });
}

export function blaming<T>(origin: Origin | undefined, work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) => Promise.reject(blamedOn(origin, error)));
}

/** Collects bad input, so that one run reports all of it. */
export class Problems {
  private readonly messages: string[] = [];
  private unshown = 0;

  add(origin: Origin | undefined, cause: string): void {
    this.messages.push(conceal(origin ? `${describeOrigin(origin)}: ${cause}` : cause));
  }

  /** Runs one step of reading, and notes its failure against `where`. */
  async check<T>(where: Whereabouts, step: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof UnknotError) || error instanceof NeedsConsent) throw error;
      // Finding a column takes a while, and only the first few are shown.
      if (this.messages.length > 2 * MAX_REPORTED) this.unshown++;
      else
        this.add(
          typeof where === "function" ? where(error instanceof ParseError ? error.offset : 0) : where,
          error.message,
        );
      return undefined;
    }
  }

  get first(): string | undefined {
    return this.messages[0];
  }

  toError(): UnknotError {
    const messages = unique(this.messages);
    const more = Math.max(0, messages.length - MAX_REPORTED) + this.unshown;
    return new UnknotError([...messages.slice(0, MAX_REPORTED), ...(more > 0 ? [`and ${more} more`] : [])].join("\n"));
  }

  throwIfAny(): void {
    if (this.messages.length) throw this.toError();
  }
}
