import { count, formatBytes } from "../text";

export type Progress =
  | { phase: "resolve"; picked: number; current: string; reading?: Reading }
  /** `current` is a sentence, such as "Building docopt-0.6.2.tar.gz". */
  | { phase: "source"; current: string }
  | { phase: "download" | "unpack" | "commit"; done: number; total: number; current: string };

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
  if (progress.phase === "source") return progress.current;
  const doing = { download: "Downloading", unpack: "Checking and unpacking", commit: "Installing" }[progress.phase];
  return `${doing}: ${progress.done} of ${progress.total}${progress.current ? ` (${progress.current})` : ""}`;
}
