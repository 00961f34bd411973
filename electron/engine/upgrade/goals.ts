import { groupBy } from "../../../shared/collections";
import { ParseError, UnknotError } from "../../../shared/errors";
import type { UpgradeGoals } from "../../../shared/model";
import { normalizeName, parseRequirement, type Specifier } from "../../../shared/packaging";
import { DAY_MS } from "../../../shared/time";
import { conceal } from "../system";

export interface Goals extends Omit<UpgradeGoals, "packages" | "secure"> {
  /** With an empty specifier, any release will do. */
  named: ReadonlyMap<string, Specifier>;
  secure: boolean | ReadonlySet<string>;
  /** In milliseconds since 1970. */
  uploadedBy?: number;
}

export function parseGoals({ packages = [], secure = false, ...rest }: UpgradeGoals): Goals {
  const isSecure = secure === true || (secure !== false && secure.length > 0);
  if (packages.length === 0 && !isSecure && !rest.all && rest.toPython === undefined)
    throw new UnknotError("say what to upgrade: name packages, or give --secure, --to-python VERSION or --all");
  const named = [...groupBy(packages.map(parseNamed), ({ name }) => name)];
  return {
    ...rest,
    named: new Map(named.map(([name, alike]) => [name, alike.flatMap(({ specifier }) => specifier)])),
    secure: Array.isArray(secure) && isSecure ? new Set(secure.map(normalizeName)) : isSecure,
    uploadedBy: rest.minAgeDays ? Date.now() - rest.minAgeDays * DAY_MS : undefined,
  };
}

function parseNamed(text: string): { name: string; specifier: Specifier } {
  const refusal = (cause: string): UnknotError => new UnknotError(`cannot upgrade "${conceal(text)}": ${cause}`);
  if (/\.(?:txt|in|lock|toml)$/i.test(text)) throw refusal("it looks like a file; give that with -r or --lock");
  try {
    const { name, specifier, extras, marker, url } = parseRequirement(text);
    if (url || marker || extras.length > 0)
      throw refusal("a goal is a name, with or without a range; extras, markers and URLs go into your requirements");
    return { name, specifier };
  } catch (error) {
    throw error instanceof ParseError ? refusal(error.message) : error;
  }
}
