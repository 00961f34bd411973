import { unique } from "../../../../shared/collections";
import { ParseError, tryParse } from "../../../../shared/errors";
import { isWithin, parentOf } from "../code/modules";
import { dynamicsOf } from "./dynamics";
import { codeOf, outlineOf, REST } from "./outline";
import type { ParsePython } from "./parser";
import { isBuiltin, isStandard } from "./standard-names";
import {
  type Depth,
  extended,
  FUNCTION,
  type ModuleSummary,
  type Reference,
  splitReference,
  UNKNOWN,
  type Use,
} from "./summary";
import { type Mention, Walk } from "./walk";

const MAX_SOURCE_LINE = 200;

export interface PythonFile {
  /** Its dotted name. */
  module: string;
  /** Whether it is an `__init__`. */
  isPackage: boolean;
  bytes: Uint8Array;
}

/** Throws a ParseError. */
export function summarize(file: PythonFile, depth: Depth, parse: ParsePython): ModuleSummary {
  const bytes = Buffer.from(file.bytes.buffer, file.bytes.byteOffset, file.bytes.length);
  if (bytes.includes(0)) throw new ParseError("it is not text");
  const source = bytes
    .toString("utf8")
    .replace(/^\ufeff/, "")
    .replace(/\r\n?/g, "\n")
    .replaceAll("\f", "");
  const code = codeOf(source);
  const { statements, rest } = outlineOf(code);
  const home = file.isPackage ? file.module : parentOf(file.module);
  const walkOf = (text: string): Walk => parse(text, (root) => new Walk(root, home));
  // After a star import from elsewhere, any name in a class or a decorator may be another package's.
  const stars = statements.match(/(?<=^from )\w+(?=[\w.]* import \*)/gm) ?? [];
  const mayOutline = depth === "outline" && stars.every((top) => isStandard(top) || isWithin(home, top));
  const walk = (mayOutline && tryParse(() => walkOf(statements + rest))) || walkOf(source);
  const lines = depth === "whole" ? source.split("\n") : undefined;
  const mentions = walk.mentions.map((mention) => ({ mention, of: rootOf(mention, walk, file.module) }));
  const uses = mentions.flatMap(({ mention, of }) => (of && toUse(mention, of, walk, lines)) || []);
  return {
    names: namesOf(walk),
    stars: unique(walk.stars),
    exported: isListedPlainly(walk, code) ? walk.exports.flatMap((names) => names ?? []) : undefined,
    ...dynamicsOf(code, statements, walk.module.names.has("__getattr__")),
    uses: firstOfEach(uses),
    patches: unique(
      mentions.flatMap(({ mention: { kind, chain }, of }) =>
        of && kind === "patch" ? extended(of, chain.slice(1)) : [],
      ),
    ),
  };
}

/** What a mention starts from, if that is another package's or may be. */
function rootOf({ of, chain: [first = ""], scope, when }: Mention, walk: Walk, module: string): Reference | undefined {
  const binding = of ?? scope.lookUp(first);
  if (binding === undefined) return walk.stars.length && !when && !isBuiltin(first) ? `${module}:${first}` : undefined;
  return binding.includes(":") && !isStandard(splitReference(binding)[0]) ? binding : undefined;
}

function toUse(mention: Mention, root: Reference, walk: Walk, lines?: readonly string[]): Use | undefined {
  const { kind, when, line, chain, scope } = mention;
  if (kind === "patch" || when === "guarded" || (when === "required" && kind !== "import")) return undefined;
  if ((kind === "annotation" && walk.postponesAnnotations) || chain.some((name) => walk.tested.has(name)))
    return undefined;
  // No import has vouched for a name that a star import is to supply, so it is looked for as an attribute is.
  const isFromStar = kind !== "import" && scope.lookUp(chain[0] ?? "") === undefined;
  const [of, attributes] = isFromStar ? [root.replace(/:.*/, ":"), chain] : [root, chain.slice(1)];
  if (attributes.length === 0 && kind !== "import" && kind !== "base-class") return undefined;
  const place = lines && { line, source: lines[line - 1]?.trim().slice(0, MAX_SOURCE_LINE) };
  return { kind, of, attributes: attributes.join(".") || undefined, when, ...place };
}

function firstOfEach(uses: readonly Use[]): Use[] {
  const seen = new Set<string>();
  return uses.filter(({ kind, of, attributes, when }) => {
    const key = `${kind} ${of} ${attributes} ${when}`;
    return !seen.has(key) && seen.add(key);
  });
}

function namesOf({ module, mentions, deleted, exports, stars }: Walk): ModuleSummary["names"] {
  // A function that is given attributes may stand in for a class, as typing's NamedTuple does.
  const patched = new Set(mentions.flatMap(({ kind, chain }) => (kind === "patch" ? chain.slice(0, 1) : [])));
  const listed = exports.flatMap((names) => names ?? []).filter((name) => !module.names.has(name));
  return [
    ...[...module.names]
      .filter(([name]) => name !== REST && !deleted.has(name))
      .map(([name, binding]): ModuleSummary["names"][number] => [
        name,
        binding === FUNCTION && (stars.length > 0 || patched.has(name)) ? UNKNOWN : binding,
      ]),
    // What a module says that it exports is taken on trust.
    ...unique(listed).map((name): ModuleSummary["names"][number] => [name, `?:${name}`]),
  ];
}

/** Whether nothing but plain assignments touches `__all__`. A decorator may add to it from another module. */
function isListedPlainly({ exports }: Walk, code: string): boolean {
  const isPlain = exports.length > 0 && exports.every((names) => names?.length);
  return isPlain && code.split("__all__").length === exports.length + 1 && !/@[\w.]*(?:public|export)/.test(code);
}
