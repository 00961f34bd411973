// What happened when the chosen releases were really imported, or the user's command was run with them.

/** In seconds: for each module that is imported, and for the user's command. */
export const DEFAULT_TIME_LIMITS = { import: 30, command: 1800 };

/** What the user is told before any of it runs. */
export const NO_SANDBOX =
  "This runs the packages' code with your rights. It is no sandbox: the code can reach your files and the network.";

/** A module that did not import. */
export interface ImportFailure {
  module: string;
  /** Such as "ImportError: cannot import name 'x' from 'y'". */
  error: string;
  /** Whether it is due to the releases that are beside the package. A time-out never is. */
  counts: boolean;
  /** Why it counts or does not, as a sentence. */
  why: string;
  /** The package that it is put down to, if that is known. */
  dependency?: string;
  traceback?: string;
  timedOut?: boolean;
}

export interface PackageTrial {
  /** How many of its modules imported. */
  imported: number;
  /** Those that count come first. */
  failures: ImportFailure[];
  /** How many modules were left untried, after repeated time-outs or crashes. */
  untried?: number;
}

export interface CommandTrial {
  words: string[];
  /** Null if it was killed, or ran out of time. */
  exitCode: number | null;
  /** The end of what it printed. */
  output: string;
  /**
   * With "breaks" it passes without the rules, and with "fails-anyway" it does not.
   * With "fails" there is nothing to compare it with, or it ran out of time.
   */
  verdict: "passes" | "breaks" | "fails-anyway" | "fails";
  /** The verdict as a sentence. */
  why: string;
  timedOut?: boolean;
}

export interface Trial {
  /** The version of the Python that ran. */
  python: string;
  /** Present if a command was run in place of the imports. */
  command?: CommandTrial;
  /** What failures were compared with, if they were: the releases that differ once the rules are set aside. */
  baseline?: { name: string; version: string }[];
}

/** Whether a command failed, and is not known to fail without the rules too. */
export function commandFails(trial?: Trial): boolean {
  return trial?.command?.verdict === "breaks" || trial?.command?.verdict === "fails";
}
