// ${VARIABLES} in the user's files. What they stand for is often a secret, so it is put back before anything is shown.
import { ParseError } from "../../../shared/errors";
import type { Rule } from "../../../shared/model";
import { formatRequirement, type Requirement, resolveUrl } from "../../../shared/packaging";
import { withoutCredentials, withTexts } from "../../../shared/text";

const VARIABLE = /\$\{([A-Z0-9_]+)\}/g;
const LOGIN = /:\/\/[^\s/]*\$\{[A-Z0-9_]+\}[^\s/]*@(?=[^\s/]+\/)/g;
const SECRET_NAME = /TOKEN|PASS|SECRET|KEY|AUTH|CRED|(?:^|_)(?:SIG|PAT|PW)(?:$|_)/;
/** A shorter value could be a part of a version or a hash by chance. */
const MIN_SECRET_LENGTH = 8;

/** From each secret to how it was written. It is the process's, as the environment is. */
const written = new Map<string, string>();

/** `used` gets the names. */
export function expandVariables(text: string, used?: Set<string>): string {
  if (!text.includes("${")) return text;
  for (const { 0: variable, 1: name = "", index } of text.matchAll(VARIABLE)) {
    const value = process.env[name];
    if (!value) throw new ParseError(`${variable} is ${value === "" ? "empty" : "not set"} in the environment`, index);
    used?.add(name);
  }
  const withLogins = text.replace(LOGIN, (login) => {
    // A password may hold a / or an @. One that its owner has escaped already stays as it is.
    const escaped = (_: string, name: string): string =>
      (process.env[name] ?? "").replace(/[^%:]+/g, encodeURIComponent);
    const expanded = login.replace(VARIABLE, escaped);
    const normal = resolveUrl(`http${expanded}host`)?.href.slice("http".length, -"host/".length);
    for (const form of [expanded, normal]) if (form?.endsWith("@")) written.set(form, login);
    return expanded;
  });
  const plainly = (part: string): string => part.replace(VARIABLE, (_, name: string) => process.env[name] ?? "");
  for (const { 0: variable, 1: name = "", index } of withLogins.matchAll(VARIABLE)) {
    const value = process.env[name] ?? "";
    if (isSecret(name, value, plainly(withLogins.slice(0, index))))
      for (const form of [value, encodeURI(value)]) written.set(form, variable);
  }
  return plainly(withLogins);
}

/** Only in the path or the query of a server's URL. Anywhere else it is a version, a revision or a folder, which must be exact. */
function isSecret(name: string, value: string, before: string): boolean {
  const [, vcs, path, query] = /(\w\+)?https?:\/\/[^\s/]*(\/[^\s?#]*)(\?[^\s#]*)?$/.exec(before) ?? [];
  if (path === undefined || (vcs && path.includes("@")) || value.length < MIN_SECRET_LENGTH) return false;
  const looksLikeToken = /^(?![0-9a-f]{40}$)(?=.*\d)\w{16,}$/.test(value);
  return query !== undefined || SECRET_NAME.test(name) || looksLikeToken;
}

/** Writes each secret that came from a variable as that variable again. */
export function withVariables(text: string): string {
  let result = text;
  // The longest first, since a login may hold another secret.
  for (const [secret, variable] of [...written].sort(([a], [b]) => b.length - a.length))
    result = result.replaceAll(secret, () => variable);
  return result;
}

/** A text that is fit to be shown, recorded or exported. */
export function conceal(text: string): string {
  return withoutCredentials(withVariables(text));
}

/** The same for every text in plain data. */
export function concealAll<T>(data: T): T {
  return written.size === 0 ? data : withTexts(data, conceal);
}

export function publicRequirement(requirement: Requirement): string {
  return conceal(formatRequirement(requirement));
}

export function publicRule({ rule }: { rule: Rule }): Rule {
  const { requirement, url } = rule;
  return { ...rule, ...(requirement && { requirement: conceal(requirement) }), ...(url && { url: conceal(url) }) };
}

/** A query may be a signature or a token, so none is recorded. */
export function publicUrl(url: string): string {
  return conceal(url).replace(/\?.*/, "");
}
