// The metadata of a script (PEP 723): TOML in a block of comments.

export interface ScriptBlock {
  /** Without the comment marks. */
  toml: string;
  /** How many lines of the script come before it. */
  linesBefore: number;
  /** The script with other TOML in the block. */
  replaced(toml: string): string;
}

export function scriptBlock(script: string): ScriptBlock | undefined {
  const opening = /(?:^|[\r\n])# \/\/\/ script[ \t]*(?:\r\n?|\n)/.exec(script);
  if (!opening) return undefined;
  const start = opening.index + opening[0].length;
  const comments = /^(?:#.*(?:\r\n?|\n|$))*/.exec(script.slice(start))?.[0] ?? "";
  // A string in the TOML may hold such a line too, so the last one closes the block.
  const length = [...comments.matchAll(/^# \/\/\/[ \t]*$/gm)].at(-1)?.index;
  if (length === undefined) return undefined;
  const commented = (toml: string): string =>
    toml.replace(/(.*)(\r\n?|\n)/g, (_, line, end) => `#${line && " "}${line}${end}`);
  return {
    toml: comments.slice(0, length).replace(/^# ?/gm, ""),
    linesBefore: script.slice(0, start).split(/\r\n?|\n/).length - 1,
    replaced: (toml) => script.slice(0, start) + commented(toml) + script.slice(start + length),
  };
}
