import { ParseError } from "../../../../shared/errors";
import type { ParsePython } from "./parser";
import { type PythonFile, summarize } from "./summarize";
import type { Depth, ModuleSummary } from "./summary";

export type Job = PythonFile & { depth: Depth };

/** A string says why there is no summary. */
export type Outcome = ModuleSummary | string;

export function outcomeOf(job: Job, parse: ParsePython): Outcome {
  try {
    return summarize(job, job.depth, parse);
  } catch (error) {
    if (error instanceof RangeError) return "it is nested too deeply";
    if (error instanceof ParseError) return error.message;
    throw error;
  }
}
