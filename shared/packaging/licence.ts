// A release's licence as SPDX, wherever its metadata says enough. No version and no AND or OR is ever guessed.
import current from "spdx-license-ids/index.json";
import { unique } from "../collections";

export interface Licence {
  /** An SPDX expression, or else the package's own short words. */
  license?: string;
  /** Whether `license` is an SPDX expression. */
  isSpdx?: boolean;
}

/** A longer License field is a licence's text, and not its name. */
const MAX_NAME_LENGTH = 60;
const MAX_EXPRESSION_LENGTH = 500;

/** SPDX has retired these, but they alone leave "only" or "or later" open, as many packages do. */
const RETIRED = ["GPL-2.0", "GPL-3.0", "LGPL-2.0", "LGPL-2.1", "LGPL-3.0", "AGPL-3.0"];

const FAMILIES = [/GPL|General Public/i, /\bMPL|Mozilla/i, /BSD/i, /Apache/i, /\bMIT\b/i, /Proprietary/i];

const SHORT_FORMS: [RegExp, string][] = [
  [/affero general public|affero gpl/, "agpl"],
  [/(?:library or lesser|lesser|library) general public|lesser gpl/, "lgpl"],
  [/general public/, "gpl"],
  [/mozilla public/, "mpl"],
  [/eclipse public/, "epl"],
  [/european union public/, "eupl"],
  [/zope public/, "zpl"],
  [/academic free/, "afl"],
  [/boost software/, "bsl"],
  [/python software foundation|\bpsfl\b/, "psf"],
  [/historical permission notice and disclaimer/, "hpnd"],
  [/mit no attribution/, "mit 0"],
  [/(?:new|modified|revised) bsd/, "bsd 3 clause"],
  [/simplified bsd/, "bsd 2 clause"],
  [/universal.*public domain dedication/, ""],
  [/\+/, " or later"],
];

/** The words that tell one licence from another: "Apache License, Version 2.0" and "Apache-2.0" have the same. */
function wordsOf(name: string): string[] {
  // A last word in brackets only repeats the name, as in "ISC License (ISCL)".
  const plain = name.toLowerCase().replace(/(?<=\S) \((?:[a-z]+|[a-z]+[ v-][\d.]+\+?)\)$/, (short) => {
    return /\d/.test(short) && !/\d/.test(name.slice(0, -short.length)) ? short : "";
  });
  return SHORT_FORMS.reduce((text, [long, short]) => text.replace(long, short), plain)
    .replace(/v\.?(?=\d)|(?<=gpl|apache|mpl)(?=\d)/g, " ")
    .split(/[\s,()_-]+/)
    .filter((word) => !/^(?:|the|gnu|licen[cs]e|software|version)$/.test(word))
    .map((word) => word.replace(/(?<=\d)\.0$/, ""));
}

const keyOf = (name: string): string => wordsOf(name).sort().join(" ");

let known: { byId: Map<string, string>; byKey: Map<string, string> } | undefined;

function lookUp(): NonNullable<typeof known> {
  if (known) return known;
  const ids = [...current, ...RETIRED];
  // People write "LGPLv2" for both 2.0 and 2.1.
  const plain = ids.filter((id) => !id.startsWith("LGPL-2.0"));
  known = {
    byId: new Map(ids.map((id) => [id.toLowerCase(), id])),
    byKey: new Map(plain.map((id) => [keyOf(id), id])),
  };
  return known;
}

function idOf(name: string): string | undefined {
  const { byId, byKey } = lookUp();
  return byId.get(name.toLowerCase()) ?? byKey.get(keyOf(name));
}

/** Works an SPDX expression out from its ids. Undefined if it is none, or if `id` refuses one. */
export function foldExpression<T>(
  text: string,
  fold: { id(id: string, exception?: string): T | undefined; join(operator: "AND" | "OR", parts: T[]): T },
): T | undefined {
  if (text.length > MAX_EXPRESSION_LENGTH) return undefined;
  const tokens = text.match(/[()]|[^\s()]+/g) ?? [];
  let at = 0;
  const takes = (token: string): boolean => tokens[at]?.toUpperCase() === token && ++at > 0;
  const name = (): string | undefined => /^[a-z\d][a-z\d.-]*\+?$/i.exec(tokens[at++] ?? "")?.[0];
  function term(): T | undefined {
    if (takes("(")) {
      const inner = joined("OR");
      return takes(")") ? inner : undefined;
    }
    const id = name();
    const exception = takes("WITH") ? (name() ?? null) : undefined;
    return id && exception !== null ? fold.id(id, exception) : undefined;
  }
  function joined(operator: "AND" | "OR"): T | undefined {
    const parts: T[] = [];
    do {
      const part = operator === "OR" ? joined("AND") : term();
      if (part === undefined) return undefined;
      parts.push(part);
    } while (takes(operator));
    return parts.length > 1 ? fold.join(operator, parts) : parts[0];
  }
  const result = joined("OR");
  return at === tokens.length ? result : undefined;
}

/** In one spelling. With `isDeclared`, an id that is newer than our list passes. */
function expressionIn(text: string, isDeclared = false): string | undefined {
  return foldExpression<string>(text, {
    id(written, exception) {
      const id = idOf(written) ?? (isDeclared || written.startsWith("LicenseRef-") ? written : undefined);
      return id && (exception ? `${id} WITH ${exception}` : id);
    },
    join: (operator, parts) =>
      parts.map((part) => (operator === "AND" && part.includes(" OR ") ? `(${part})` : part)).join(` ${operator} `),
  });
}

/** Of a whole text only the title counts, which ends at a copyright line or at the licence's date. */
function fieldAsSpdx(field: string): string | undefined {
  const whole = field.length <= MAX_NAME_LENGTH ? idOf(field) : undefined;
  const title = /^(.{3,60}?),? (?:Copyright|January 2004|\d* ?June \d{4})/.exec(
    field.slice(0, 400).replace(/\s+/g, " "),
  );
  return whole ?? expressionIn(field) ?? (title?.[1] ? idOf(title[1]) : undefined);
}

/** Whether the expression has the classifier's licence or, if that names no version, one of its family. */
function covers(expression: string, classifier: string): boolean {
  const ids = expression.split(/[\s()]+/).map((id) => wordsOf(id.replace(/^0BSD$/, "BSD").replace(/^Python-/, "PSF-")));
  const wanted = wordsOf(classifier.replace(/ or later|\+/g, "")).map((word) => word.replace(/\.\d+$/, ""));
  return ids.some((words) => wanted.every((word) => words.some((each) => each.replace(/\.\d+$/, "") === word)));
}

/** License-Expression comes first. Otherwise the classifiers and the License field have to agree. */
export function licenceIn(headers: ReadonlyMap<string, readonly string[]>): Licence {
  const [declared] = headers.get("license-expression") ?? [];
  if (declared) {
    const expression = expressionIn(declared, true);
    return expression ? { license: expression, isSpdx: true } : { license: declared.slice(0, MAX_EXPRESSION_LENGTH) };
  }
  const classifiers = unique(
    (headers.get("classifier") ?? []).flatMap(
      (each) => /^License :: (?:.* :: )?(?!OSI Approved$|DFSG approved$)([^:]{1,100})$/.exec(each)?.[1] ?? [],
    ),
  );
  const [field = ""] = headers.get("license") ?? [];
  const stated = field ? fieldAsSpdx(field) : undefined;
  const others = classifiers.filter((each) => !stated || !covers(stated, each));
  if (stated && others.length === 0) return { license: stated, isSpdx: true };

  const short = field.length <= MAX_NAME_LENGTH && field !== "UNKNOWN" ? field : "";
  // Beside classifiers, a field that is no SPDX adds nothing, unless it names a family that they do not.
  const addsFamily = FAMILIES.some((family) => family.test(short) && !others.some((each) => family.test(each)));
  const own = others.length === 0 || addsFamily ? short : "";
  const names = unique([stated ?? own, ...others.map((each) => idOf(each) ?? each)].filter(Boolean));
  const [only = ""] = names;
  return {
    license: names.join(", ") || undefined,
    isSpdx: (names.length === 1 && idOf(only) === only) || undefined,
  };
}
