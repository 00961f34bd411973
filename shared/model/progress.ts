export type Progress =
  | { phase: "resolve"; picked: number; current: string }
  | { phase: "download" | "unpack" | "commit"; done: number; total: number; current: string };

/** What a solve took from the network. */
export interface Traffic {
  requests: number;
  bytes: number;
}

export function describeProgress(progress: Progress): string {
  if (progress.phase === "resolve") return `Resolving: ${progress.picked} picked, reading ${progress.current}`;
  const doing = { download: "Downloading", unpack: "Checking and unpacking", commit: "Installing" }[progress.phase];
  return `${doing}: ${progress.done} of ${progress.total}${progress.current ? ` (${progress.current})` : ""}`;
}
