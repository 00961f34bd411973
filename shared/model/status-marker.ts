import { displayUrl } from "./source";

export const STATUS_MARKERS = ["archived", "deprecated", "quarantined"] as const;

/** What an index says of a project that is not active (PEP 792). */
export interface StatusMarker {
  status: (typeof STATUS_MARKERS)[number];
  /** In the index's words. */
  reason?: string;
  index: string;
}

const MEANINGS: Record<StatusMarker["status"], string> = {
  archived: "it expects no more releases",
  deprecated: "it is obsolete, and may have a successor",
  quarantined: "it is held to be unsafe, perhaps as malware",
};

export function describeMarker(name: string, { status, reason, index }: StatusMarker): string {
  return `${name} is ${status} on ${displayUrl(index)}: ${MEANINGS[status]}${reason ? ` ("${reason}")` : ""}.`;
}
