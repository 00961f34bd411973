import { memoize } from "../collections";

const VALID_NAME = /^[a-z0-9](?:[a-z0-9._-]*[a-z0-9])?$/i;

export function isValidName(name: string): boolean {
  return VALID_NAME.test(name);
}

/** The one spelling of a project or extra name (PEP 503, PEP 685). */
export const normalizeName = memoize((name) => name.replace(/[-_.]+/g, "-").toLowerCase());
