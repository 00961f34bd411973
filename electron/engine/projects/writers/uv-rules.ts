// Unknot's rules in the words of [tool.uv].
import { unique } from "../../../../shared/collections";
import { UnknotError } from "../../../../shared/errors";
import {
  describeRule,
  parseRule,
  type Resolution,
  type Rule,
  type RulesMoved,
  TomlText,
  tomlValue,
} from "../../../../shared/model";
import { formatRequirement, isPin, parseMarker } from "../../../../shared/packaging";
import { lineEndOf, withoutCredentials } from "../../../../shared/text";

const UV = ["tool", "uv"];

export interface RulesAtWork {
  /** The result under the rules. */
  resolution: Resolution;
  /** The names that the manifest asks for, in any extra or group. */
  declared: ReadonlySet<string>;
}

type Item = { key: string; value: unknown };

/** The items that say the same, or why there are none. */
function itemsFor(rule: Rule, { resolution: { dependencies }, declared }: RulesAtWork): Item[] | string {
  const { kind, subject, from, when } = parseRule(rule);
  const { name } = subject;
  if (rule.enabled === false) return "it is turned off";
  if (withoutCredentials(describeRule(rule)) !== describeRule(rule))
    return "its URL has a login, and pyproject.toml is meant to be shared";
  if (!/^\w{2,}[\w+]*:\/\/(?!.*\$\{)/.test(rule.url ?? subject.url ?? "https://"))
    return "uv takes only a whole URL here, with no variable";
  if (kind === "no-deps" || kind === "ignore-python") return `uv has nothing like ${kind}`;
  if (kind === "constrain") return [{ key: "constraint-dependencies", value: formatRequirement(subject) }];
  if (subject.marker) return "on other targets uv would drop the dependency, or not find it";
  const edges = dependencies.filter((each) => each.to === name && (!from || each.from === from));
  const isDirect = !from && (declared.has(name) || edges.some((each) => each.from === null));
  if (kind === "index")
    return isDirect ? [{ key: "index", value: rule.url }] : "uv ties only the project's own dependencies to an index";
  if (when.length > 1 || (when.length && !isPin(when)))
    return "uv can limit it to one version of a package, and not to a range";
  const scoped = (declarer: string | null | undefined, value: string): unknown =>
    declarer
      ? { package: { name: declarer, version: when[0]?.text.replace(/^=+/, "") }, dependencies: [value] }
      : value;
  if (kind === "ignore")
    return isDirect
      ? "uv would drop your own requirement too"
      : [{ key: "exclude-dependencies", value: scoped(from, name) }];

  // To relax is to override just the declarations that are in the way.
  const overruled = edges.filter(
    ({ state, rules }) => state === "overruled" && rules?.map(describeRule).includes(describeRule(rule)),
  );
  const declarers = kind === "override" ? [from] : unique(overruled.map((each) => each.from));
  if (declarers.length === 0) return "uv can only replace a range, and this rule overrules none now";
  return declarers.map((declarer) => {
    // uv's override takes the place of the extras and the marker too.
    const own = edges.filter((each) => !declarer || each.from === declarer);
    const [marker, ...others] = unique(own.map((each) => each.marker));
    const isOfPlatform = declarer && marker && others.length === 0 && !/python|extra/.test(marker);
    const requirement = {
      ...subject,
      extras: unique(own.flatMap(({ extras = [] }) => extras)),
      marker: isOfPlatform ? parseMarker(marker) : undefined,
    };
    return { key: "override-dependencies", value: scoped(declarer, formatRequirement(requirement)) };
  });
}

function withItem(toml: TomlText, { key, value }: Item, rule: Rule): string | undefined {
  const comment = rule.reason ? `# ${rule.reason.replace(/[\s\p{Cc}]+/gu, " ")}${lineEndOf(toml.text)}` : "";
  if (key !== "index") return toml.append([...UV, key], `${comment && `${comment}    `}${tomlValue(value)}`);
  const { name } = parseRule(rule).subject;
  const known = toml.keysIn([...UV, "index"]).find((i) => toml.get([...UV, "index", i, "url"]) === value);
  const listed = known && toml.get([...UV, "index", known, "name"]);
  const index = listed || `${name}-index`;
  const text = listed
    ? toml.text
    : toml.withTable(
        `${comment}[[tool.uv.index]]`,
        `name = ${tomlValue(index)}`,
        `url = ${tomlValue(value)}`,
        "explicit = true",
      );
  return TomlText.of(text)?.set([...UV, "sources", name], tomlValue({ index }));
}

export function withRulesInUv(
  text: string,
  file: string,
  rules: readonly Rule[],
  atWork: RulesAtWork,
): RulesMoved & { text: string } {
  const outcome: RulesMoved & { text: string } = { file, text, moved: [], kept: [] };
  for (const rule of rules) {
    const items = itemsFor(rule, atWork);
    if (typeof items === "string") {
      outcome.kept.push({ rule, reason: items });
      continue;
    }
    for (const item of items) {
      const toml = TomlText.of(outcome.text);
      const edited = toml && withItem(toml, item, rule);
      if (!edited || !TomlText.of(edited))
        throw new UnknotError(`${file} was not changed: its layout could not be kept. Make this change in an editor`);
      outcome.text = edited;
    }
    outcome.moved.push(rule);
  }
  return outcome;
}
