import type { Rating } from "./severity";
import type { Span } from "./spans";

/** What one record, or several that are aliases, say of one project. */
export interface Flaw extends Rating {
  id: string;
  aliases: string[];
  summary?: string;
  /** Only for a record that has no page at OSV. */
  url?: string;
  spans: Span[];
  /** Why `spans` may lack some versions. It follows the id in a sentence. */
  doubt?: string;
}

export const HAS_PAGE_AT_OSV = /^(?:GHSA|PYSEC|MAL|OSV)(?:-[a-z\d]+)+$/;

export const idsOf = ({ id, aliases }: Pick<Flaw, "id" | "aliases">): string[] => [id, ...aliases];
