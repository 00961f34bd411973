import { count, formatBytes } from "../text";

const COUNTED_PHASES = {
  list: "Reading the lists of files",
  download: "Downloading",
  unpack: "Checking and unpacking",
  compile: "Compiling",
  commit: "Moving into place",
  verify: "Checking files",
  import: "Importing",
  read: "Reading code",
  advisories: "Reading the advisories",
  matrix: "Resolving each bundle",
  prepare: "Checking wheels",
  pack: "Writing the packages",
  base: "Copying Python",
};
type CountedPhase = keyof typeof COUNTED_PHASES;

export type Progress =
  | { phase: "resolve"; picked: number; current: string; reading?: Reading }
  /** `current` is a sentence, such as "Building docopt-0.6.2.tar.gz". */
  | { phase: "source" | "waiting" | "recovered"; current: string }
  | { phase: CountedPhase; done: number; total: number; current: string };

/** What a solve took from the network. */
export interface Traffic {
  requests: number;
  bytes: number;
}

/** The network's side of a solve that is under way. */
export interface Reading extends Traffic {
  /** Some of the pages and files that are awaited. */
  fetching: string[];
  /** The size of the wheels whose metadata has been read. */
  wheelBytes: number;
}

export function describeTraffic({ requests, bytes }: Traffic, wheelBytes: number): string {
  if (requests === 0) return "No network needed";
  if (bytes === 0) return `${count(requests, "request")}, nothing new read`;
  const spared = wheelBytes > bytes ? ` instead of ${formatBytes(wheelBytes)} of wheels` : "";
  return `Read ${formatBytes(bytes)} in ${count(requests, "request")}${spared}`;
}

export function describeProgress(progress: Progress): string {
  if (progress.phase === "resolve") return `Resolving: ${progress.picked} picked, reading ${progress.current}`;
  if (!("done" in progress)) return progress.current;
  const doing = COUNTED_PHASES[progress.phase];
  return `${doing}: ${progress.done} of ${progress.total}${progress.current ? ` (${progress.current})` : ""}`;
}

/** Announces a phase, and returns what to call as each of its parts is done. Every `step`th is reported. */
export function counter(
  phase: CountedPhase,
  total: number,
  { onProgress }: { onProgress?(progress: Progress): void },
  step = 1,
): (current: string) => void {
  let done = 0;
  if (total > 0) onProgress?.({ phase, done, total, current: "" });
  return (current) => {
    if (++done % step === 0 || done === total) onProgress?.({ phase, done, total, current });
  };
}
