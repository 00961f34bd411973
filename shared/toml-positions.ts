// The TOML parser gives no positions, so this walks a text that it has accepted.
import { getOrCreate } from "./collections";

const TOKEN =
  /#.*|"""(?:\\[\s\S]|[^\\])*?"{3,5}|'''[\s\S]*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|\[\[|[[\]{}=:,.]|[^\s[\]{}=:,.#]+/g;

export interface Position {
  line: number;
  column: number;
  /** The offset of its key or, in an array, of itself. */
  start: number;
  /** The offsets of a value that follows an = or stands in an array. */
  value?: [start: number, end: number];
  /** The offset just after the header of a table that has one. */
  afterHeader?: number;
}

/** Outside a string, TOML allows neither the spaces that web pages bring nor a lone carriage return. Offsets stay. */
export function tidied(text: string): string {
  const parts =
    /"""(?:\\[\s\S]|[^\\])*?"{3,5}|'''[\s\S]*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*|[\u00a0\u200b\u202f\ufeff]/g;
  return text.replace(/\r(?!\n)/g, "\n").replace(parts, (part) => (part.length === 1 && part !== "#" ? " " : part));
}

export function positionKey(keys: readonly PropertyKey[]): string {
  return keys.join("\0");
}

/** By `positionKey`, where each key and each item of an array first appears. */
export function tomlPositions(text: string): Map<string, Position> {
  const tokens: (Position & { text: string })[] = [];
  let [line, lineStart] = [1, 0];
  for (const { 0: token, index = 0 } of text.matchAll(TOKEN)) {
    for (let end = text.indexOf("\n", lineStart); end >= 0 && end < index; end = text.indexOf("\n", lineStart))
      [line, lineStart] = [line + 1, end + 1];
    const parts = token === "[[" ? ["[", "["] : token.startsWith("#") ? [] : [token];
    for (const [i, part] of parts.entries())
      tokens.push({ text: part, line, column: index - lineStart + 1, start: index + i });
  }

  const positions = new Map<string, Position>();
  const lengths = new Map<string, number>();
  let at = 0;
  const accept = (token: string): boolean => tokens[at]?.text === token && ++at > 0;
  const closes = (token: string): boolean => at >= tokens.length || accept(token);
  const reached = (): number => (tokens[at - 1]?.start ?? 0) + (tokens[at - 1]?.text.length ?? 0);
  function mark(
    path: PropertyKey[],
    { line, column, start } = tokens[at] ?? { line: 1, column: 1, start: 0 },
  ): Position {
    return getOrCreate(positions, positionKey(path), () => ({ line, column, start }));
  }

  function key(parent: PropertyKey[]): PropertyKey[] {
    const path = [...parent];
    do {
      // A header below an array of tables means the last of them.
      const length = lengths.get(positionKey(path));
      if (length) path.push(length - 1);
      path.push(tokens[at]?.text.replace(/^(["'])(.*)\1$/, "$2") ?? "");
      mark(path);
      at++;
    } while (accept("."));
    return path;
  }

  function value(path: PropertyKey[]): void {
    const [position, start] = [mark(path), tokens[at]?.start ?? 0];
    if (accept("[")) for (let i = 0; !closes("]"); i++, accept(",")) value([...path, i]);
    else if (accept("{")) for (; !closes("}"); accept(",")) pair(path);
    else {
      // A number or a date may be several tokens.
      const first = tokens[at++];
      while (tokens[at] && tokens[at]?.line === first?.line && !/^[,\]}]$/.test(tokens[at]?.text ?? "")) at++;
    }
    position.value = [start, reached()];
  }

  function pair(table: PropertyKey[]): void {
    const path = key(table);
    if (!accept("=")) accept(":");
    value(path);
  }

  if (tokens[0]?.text === "{") value([]);
  for (let table: PropertyKey[] = []; at < tokens.length; ) {
    const opener = tokens[at];
    if (!accept("[")) {
      pair(table);
      continue;
    }
    const isArray = accept("[");
    table = key([]);
    at += isArray ? 2 : 1;
    if (!isArray) {
      mark(table).afterHeader = reached();
      continue;
    }
    const length = lengths.get(positionKey(table)) ?? 0;
    lengths.set(positionKey(table), length + 1);
    table = [...table, length];
    mark(table, opener).afterHeader = reached();
  }
  return positions;
}
