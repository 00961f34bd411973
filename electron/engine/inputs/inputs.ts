import { UnknotError } from "../../../shared/errors";
import { describeOrigin, type Origin } from "../../../shared/model/resolution";
import type { Rule } from "../../../shared/model/rule";
import type { Requirement } from "../../../shared/packaging/requirement";
import { withoutCredentials } from "../../../shared/text";
import type { IndexSettings } from "../index/repository";

/** A requirement or constraint of the user's. */
export interface UserRequirement {
  requirement: Requirement;
  /** As written, less any credentials. */
  text: string;
  origin: Origin;
  /** From --hash, as "sha256:…". The chosen file must have one of them. */
  hashes: string[];
  /** A question, which no override may rewrite. */
  verbatim?: boolean;
}

export interface UserRule {
  rule: Rule;
  origin: Origin;
}

/** All that the user asks for, gathered from every file and flag. */
export interface Inputs {
  requirements: UserRequirement[];
  constraints: UserRequirement[];
  rules: UserRule[];
  indexes: IndexSettings;
  pre: boolean;
  noDeps?: boolean;
  ignoreRequiresPython?: boolean;
  /** In milliseconds since 1970. */
  excludeNewer?: number;
  warnings: string[];
}

export function emptyInputs(): Inputs {
  return {
    requirements: [],
    constraints: [],
    rules: [],
    indexes: { extraIndexUrls: [], findLinks: [], noIndex: false },
    pre: false,
    warnings: [],
  };
}

const MAX_REPORTED = 20;

/** Collects bad input, so that one run reports all of it. */
export class Problems {
  private readonly messages: string[] = [];

  add(origin: Origin | undefined, cause: string): void {
    this.messages.push(withoutCredentials(origin ? `${describeOrigin(origin)}: ${cause}` : cause));
  }

  /** Runs one step of reading, and notes its failure against `origin`. */
  async check<T>(origin: Origin | undefined, step: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof UnknotError)) throw error;
      this.add(origin, error.message);
      return undefined;
    }
  }

  throwIfAny(): void {
    const more = this.messages.length - MAX_REPORTED;
    const lines = [...this.messages.slice(0, MAX_REPORTED), ...(more > 0 ? [`and ${more} more`] : [])];
    if (lines.length) throw new UnknotError(lines.join("\n"));
  }
}
