// Small changes to a TOML text that leave its comments, order, spacing and line ends as they are.
import { parse } from "smol-toml";
import { lineEndOf } from "../text";
import { type Position, positionKey, tidied, tomlPositions } from "../toml-positions";

export type Keys = readonly (string | number)[];

export function tomlKey(name: string): string {
  return /^[\w-]+$/.test(name) ? name : JSON.stringify(name);
}

/** A value on one line. Keys with no value are left out. */
export function tomlValue(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(tomlValue).join(", ")}]`;
  if (!(value instanceof Object)) return JSON.stringify(value);
  const pairs = Object.entries(value).flatMap(([key, each]) =>
    each === undefined ? [] : `${tomlKey(key)} = ${tomlValue(each)}`,
  );
  return `{ ${pairs.join(", ")} }`;
}

/** Each change gives the new text. */
export class TomlText {
  private readonly positions: Map<string, Position>;
  private readonly end: string;

  private constructor(
    readonly text: string,
    private readonly table: unknown,
  ) {
    this.positions = tomlPositions(tidied(text));
    this.end = lineEndOf(text);
  }

  /** Undefined if it is not valid. */
  static of(text: string): TomlText | undefined {
    try {
      return new TomlText(text, parse(tidied(text)));
    } catch {
      return undefined;
    }
  }

  get(keys: Keys): unknown {
    return keys.reduce(
      (value: unknown, key) => (typeof value === "object" && value ? Reflect.get(value, key) : undefined),
      this.table,
    );
  }

  keysIn(keys: Keys): string[] {
    const value = this.get(keys);
    return typeof value === "object" && value ? Object.keys(value) : [];
  }

  position(keys: Keys): Position | undefined {
    return this.positions.get(positionKey(keys));
  }

  /** Replaces a value, or adds it to its table. A table that is missing goes at the end. */
  set(keys: Keys, written: string): string {
    const own = this.position(keys)?.value;
    if (own) return this.splice(...own, written);
    const parent = keys.slice(0, -1);
    const pair = `${tomlKey(String(keys.at(-1)))} = ${written}`;
    const { value, afterHeader } = this.position(parent) ?? {};
    const siblings = this.keysIn(parent).flatMap((key) => this.position([...parent, key])?.value?.[1] ?? []);
    if (value)
      return siblings.length
        ? this.splice(Math.max(...siblings), Math.max(...siblings), `, ${pair}`)
        : this.splice(...value, `{ ${pair} }`);
    if (afterHeader === undefined) return this.withTable(`[${parent.map(String).map(tomlKey).join(".")}]`, pair);
    const at = this.lineEnd(Math.max(afterHeader, ...siblings));
    return this.splice(at, at, this.end + pair);
  }

  withTable(...lines: string[]): string {
    const body = this.text.trimEnd();
    return [...(body ? [body, ""] : []), ...lines, ""].join(this.end);
  }

  /** Adds an item to an array, laid out as the others are. */
  append(keys: Keys, written: string): string {
    const whole = this.position(keys);
    const last = this.position([...keys, this.keysIn(keys).length - 1]);
    const onOwnLine = ["[", `    ${written},`, "]"].join(this.end);
    if (!whole?.value || !last?.value) {
      const isInline = this.position(keys.slice(0, -1))?.value !== undefined;
      // An empty array may hold comments.
      return whole?.value && this.text.slice(...whole.value).includes("#")
        ? this.splice(whole.value[1] - 1, whole.value[1] - 1, `    ${written},${this.end}`)
        : this.set(keys, isInline ? `[${written}]` : onOwnLine);
    }
    const [start, end] = last.value;
    const indent = this.text.slice(this.lineStart(start), start);
    const lineEnd = this.lineEnd(end);
    if (indent.trim() || lineEnd >= whole.value[1]) return this.splice(end, end, `, ${written}`);
    const rest = this.text.slice(end, lineEnd);
    const hasComma = /^\s*,/.test(rest);
    return this.splice(
      end,
      lineEnd,
      `${hasComma ? "" : ","}${rest}${this.end}${indent}${written}${hasComma ? "," : ""}`,
    );
  }

  /** Takes out a pair, an item of an array, or a table with its header. */
  remove(keys: Keys): string {
    const { start: own = 0, value, afterHeader } = this.position(keys) ?? {};
    const before = this.text.slice(this.lineStart(own), own);
    const start = own - (/(?:(?:[\w-]+|"[^"]*"|'[^']*')[ \t]*\.[ \t]*)+$/.exec(before)?.[0].length ?? 0);
    const [first] = this.keysIn(keys);
    // Dotted keys need not lie together, so each goes by itself.
    if (!value && afterHeader === undefined && first !== undefined) {
      const text = this.remove([...keys, first]);
      const rest = TomlText.of(text);
      return rest?.get(keys) === undefined ? text : rest.remove(keys);
    }
    const inner = this.keysIn(keys).flatMap((key) => this.position([...keys, key])?.value?.[1] ?? []);
    const end = value ? value[1] : Math.max(afterHeader ?? 0, ...inner);
    const after = end + (/^\s*,[ \t]*/.exec(this.text.slice(end))?.[0].length ?? 0);
    const around = this.text.slice(this.lineStart(start), start) + this.text.slice(after, this.lineEnd(after));
    // An inline table may not end in a comma.
    const comma = /^\s*\}/.test(this.text.slice(end)) ? /,\s*$/.exec(this.text.slice(0, start))?.index : undefined;
    if (value && !/^\s*(?:#.*)?$/.test(around)) return this.splice(comma ?? start, after, "");
    return this.splice(this.lineStart(start), this.lineEnd(after) + this.end.length, "");
  }

  splice(start: number, end: number, written: string): string {
    return this.text.slice(0, start) + written + this.text.slice(end);
  }

  private lineStart(offset: number): number {
    return Math.max(this.text.lastIndexOf("\n", offset), this.text.lastIndexOf("\r", offset)) + 1;
  }

  private lineEnd(offset: number): number {
    return offset + this.text.slice(offset).search(/[\r\n]|$/);
  }
}
