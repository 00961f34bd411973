// A graph as DOT and Mermaid. Names and labels come from packages, so each is quoted and escaped.
import { count } from "../text";

export type Tone = "plain" | "conflict" | "breaks" | "overruled" | "changed" | "removed";

export interface Drawing {
  nodes: readonly { name: string; caption: string; tone: Tone; requested: boolean }[];
  edges: readonly { from: string; to: string; label: string; tone: Tone }[];
  /** How many edges between these nodes are not among `edges`. */
  omitted?: number;
}

export const TONE_COLOURS: Record<Tone, string> = {
  plain: "#7b8598",
  conflict: "#c4241a",
  breaks: "#c4241a",
  overruled: "#8f5a00",
  changed: "#6d35c7",
  removed: "#6d35c7",
};

export const isDashed = (tone: Tone): boolean => ["breaks", "overruled", "removed"].includes(tone);

export const printable = (text: string): string => text.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, " ");

export function omittedNote({ omitted }: Drawing): string | undefined {
  return omitted ? `Left out: ${count(omitted, "edge")} between these packages` : undefined;
}

export function toDot(drawing: Drawing): string {
  const { nodes, edges } = drawing;
  const note = omittedNote(drawing);
  const quoted = (...lines: string[]): string =>
    `"${lines.map((line) => printable(line).replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;")).join("\\n")}"`;
  const look = (tone: Tone, ...styles: string[]): string =>
    `color="${TONE_COLOURS[tone]}", style="${[...styles, isDashed(tone) ? "dashed" : "solid"].join(",")}"`;
  const lines = [
    "rankdir=LR",
    ...(note ? [`label=${quoted(note)}`] : []),
    'node [shape=box, fontname="sans-serif"]',
    'edge [fontname="monospace", fontsize=10]',
    ...nodes.map(
      ({ name, caption, tone, requested }) =>
        `${quoted(name)} [label=${quoted(name, caption)}, ${look(tone, "rounded")}${requested ? ", penwidth=2" : ""}]`,
    ),
    ...edges.map(
      ({ from, to, label, tone }) => `${quoted(from)} -> ${quoted(to)} [label=${quoted(label)}, ${look(tone)}]`,
    ),
  ];
  return `digraph dependencies {\n${lines.map((line) => `  ${line};\n`).join("")}}\n`;
}

export function toMermaid(drawing: Drawing): string {
  const { nodes, edges } = drawing;
  const note = omittedNote(drawing);
  // A name such as "end" or "click" is a keyword, so nodes go by number.
  const ids = new Map(nodes.map(({ name }, i) => [name, `n${i}`]));
  const escaped = (text: string): string =>
    printable(text).replace(/[^\w .,=+-]/gu, (character) => `#${character.codePointAt(0)};`);
  const stroke = (tone: Tone): string => `stroke:${TONE_COLOURS[tone]},stroke-width:2px`;
  const lines = [
    ...nodes.map(({ name, caption }) => `${ids.get(name)}["${escaped(name)}<br>${escaped(caption)}"]`),
    ...edges.map(
      ({ from, to, label, tone }) =>
        `${ids.get(from)} ${isDashed(tone) ? "-.->" : "-->"}${label && `|"${escaped(label)}"|`} ${ids.get(to)}`,
    ),
    ...nodes.flatMap(({ name, tone }) => (tone === "plain" ? [] : `style ${ids.get(name)} ${stroke(tone)}`)),
    ...edges.flatMap(({ tone }, i) => (tone === "plain" ? [] : `linkStyle ${i} ${stroke(tone)}`)),
  ];
  return `${note ? `---\ntitle: "${note}"\n---\n` : ""}flowchart LR\n${lines.map((line) => `  ${line}\n`).join("")}`;
}
