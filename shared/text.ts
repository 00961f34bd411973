export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${amount} ${amount === 1 ? singular : plural}`;
}

/** "a", "a and b", "a, b and c". */
export function listOf(items: readonly string[], conjunction = "and"): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} ${conjunction} ${items.at(-1)}`;
}

/** The same, with "and 12 more" in place of all but the first few. */
export function someOf(items: readonly string[], most = 8): string {
  return listOf(items.length > most + 1 ? [...items.slice(0, most), `${items.length - most} more`] : items);
}

export function formatBytes(bytes: number): string {
  const units = ["B", "kB", "MB", "GB"];
  let value = bytes;
  let unit = 0;
  for (; value >= 999.5 && unit < units.length - 1; unit++) value /= 1000;
  return `${value.toFixed(unit > 0 && value < 10 ? 1 : 0)} ${units[unit]}`;
}

/** Orders by code unit, so that output is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

const CONTROL = /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Text from packages and indexes must not drive a terminal. The escapes are JSON's, so JSON stays valid. */
export function inert(text: string): string {
  return text.replace(CONTROL, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** No secret: the user `git`, a variable in the secret's place, or the user of an ssh URL. */
const PUBLIC_LOGIN = /^(?:[\w+]*:\/\/(?:git|(?:[^:]*:)?\$\{\w+\})|(?:\w+\+)?ssh:\/\/[^:]*)@$/;

/** Takes the user name and password out of every URL in a text. */
export function withoutCredentials(text: string): string {
  if (!text.includes("@")) return text;
  return text.replace(/([\w+]{0,12}:\/\/)[^\s/]*@/g, (start, scheme) => (PUBLIC_LOGIN.test(start) ? start : scheme));
}

/** Takes out all that is before a URL's host, secret or not. */
export function withoutLogin(url: string): string {
  return url.replace(/(?<=:\/\/)[^/]*@/, "");
}

const URLS = /[a-z][a-z\d+.-]*:\/\/\S*/gi;

/** Takes out the query of every URL too, since that may be a token or a signature. */
export function withoutSecrets(text: string): string {
  return withoutCredentials(text).replace(URLS, (url) => url.replace(/\?[^#]*/, ""));
}

/** Gives each URL of `bare` back what `strip` took from the same URL in `original`. */
export function withSecretsOf(original: string, bare: string, strip = withoutSecrets): string {
  return bare.replace(URLS, (url) => original.match(URLS)?.find((each) => strip(each) === url) ?? url);
}

/** A copy of plain data with every text in it edited. */
export function withTexts<T>(data: T, edit: (text: string) => string): T {
  return JSON.parse(JSON.stringify(data, (_key, value) => (typeof value === "string" ? edit(value) : value)));
}

export function indent(lines: readonly string[]): string {
  return lines.map((line) => `   ${line}`).join("\n");
}

/** Nothing at all, if there are no lines. */
export function section(heading: string, lines: readonly string[]): string[] {
  return lines.length ? [heading, ...lines.map((line) => `  ${line}`)] : [];
}

export function lineEndOf(text: string): string {
  return /\r\n?|\n/.exec(text)?.[0] ?? "\n";
}

/** Each with its line end. */
export function splitLines(text: string): string[] {
  return text === "" ? [] : text.split(/(?<=\n|\r(?!\n))/);
}

/** `*` stands for any text, and `?` for one character. */
export function matchesGlob(text: string, pattern: string): boolean {
  // By hand, since a regular expression with many stars can take very long.
  let reached = [0];
  for (const character of pattern) {
    const [first] = reached;
    if (first === undefined) return false;
    reached =
      character === "*"
        ? Array.from({ length: text.length - first + 1 }, (_, i) => first + i)
        : reached.flatMap((at) => (at < text.length && (character === "?" || text[at] === character) ? at + 1 : []));
  }
  return reached.includes(text.length);
}
