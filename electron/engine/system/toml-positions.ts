// The TOML parser gives no positions, so this walks a text that it has accepted.

const TOKEN =
  /#.*|"""(?:\\[\s\S]|[^\\])*?"{3,5}|'''[\s\S]*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|\[\[|[[\]{}=,.]|[^\s[\]{}=,.#]+/g;

export interface Position {
  line: number;
  column: number;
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
    for (const part of parts) tokens.push({ text: part, line, column: index - lineStart + 1 });
  }

  const positions = new Map<string, Position>();
  const lengths = new Map<string, number>();
  let at = 0;
  const accept = (token: string): boolean => tokens[at]?.text === token && ++at > 0;
  const closes = (token: string): boolean => at >= tokens.length || accept(token);
  function mark(path: PropertyKey[], token = tokens[at]): void {
    if (token && !positions.has(positionKey(path))) positions.set(positionKey(path), token);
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
    mark(path);
    if (accept("[")) for (let i = 0; !closes("]"); i++, accept(",")) value([...path, i]);
    else if (accept("{")) for (; !closes("}"); accept(",")) pair(path);
    else {
      // A number or a date may be several tokens.
      const first = tokens[at++];
      while (tokens[at] && tokens[at]?.line === first?.line && !/^[,\]}]$/.test(tokens[at]?.text ?? "")) at++;
    }
  }

  function pair(table: PropertyKey[]): void {
    const path = key(table);
    accept("=");
    value(path);
  }

  for (let table: PropertyKey[] = []; at < tokens.length; ) {
    const opener = tokens[at];
    if (!accept("[")) {
      pair(table);
      continue;
    }
    const isArray = accept("[");
    table = key([]);
    at += isArray ? 2 : 1;
    if (!isArray) continue;
    const length = lengths.get(positionKey(table)) ?? 0;
    lengths.set(positionKey(table), length + 1);
    table = [...table, length];
    mark(table, opener);
  }
  return positions;
}
