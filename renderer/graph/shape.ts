// How much room each node and label needs. The sizes follow package-node.css.
import { getOrCreate } from "../../shared/collections";
import type { Form, Shape, ShapeEdge } from "./geometry";
import type { Picture, PictureEdge, PictureNode } from "./picture";

export const FONTS = {
  name: "620 13.5px Inter, system-ui, sans-serif",
  caption: "12.5px Inter, system-ui, sans-serif",
  label: '11.5px ui-monospace, "Cascadia Mono", Consolas, "DejaVu Sans Mono", monospace',
};
/** A card of this width has room for most captions, so that an edit seldom has to widen it. */
const CARD_WIDTH = 164;
/** Borders and padding, with the widest border. */
const FRAME = 23;

const rulers = new Map<string, { context: OffscreenCanvasRenderingContext2D | null; widths: Map<string, number> }>();

/** Until it is there, texts would be measured in another font. */
export function loadFont(): Promise<unknown> {
  return document.fonts.load(FONTS.name).catch(() => {});
}

/** Adds up the characters, which is quick. Kerning only makes a text narrower. */
export function textWidth(text: string, font: string): number {
  const { context, widths } = getOrCreate(rulers, font, () => {
    const context = new OffscreenCanvas(1, 1).getContext("2d");
    if (context) context.font = font;
    return { context, widths: new Map() };
  });
  let total = 0;
  for (const each of text) total += getOrCreate(widths, each, () => context?.measureText(each).width ?? 10);
  return total;
}

function tagWidth(text: string): number {
  return Math.ceil(textWidth(text, FONTS.label)) + 14;
}

function widthsOf({ name, caption, folded, demand }: PictureNode): Record<Form, number> {
  const first = textWidth(name, FONTS.name);
  const second = textWidth(caption, FONTS.caption) + (folded ? 22 + 8 * String(folded).length : 0);
  const asked = demand ? tagWidth(`you ask ${demand}`) : 0;
  return {
    card: Math.ceil(Math.max(CARD_WIDTH, FRAME + first, FRAME + second, asked + 10)),
    tile: Math.ceil(FRAME - 2 + Math.max(first, second, asked)),
    row: Math.ceil(FRAME + first + 5 + second + (asked && asked + 12)),
  };
}

export function shapeOf({ nodes, edges, pathsTo }: Picture): Shape {
  const edgeOf = ({ id, from, to, label, tone }: PictureEdge): ShapeEdge => {
    const isOptional = ["plain", "changed", "removed"].includes(tone) && to !== pathsTo;
    // Among many edges, long plain labels are cut, to keep the layers close.
    const labelWidth = label
      ? Math.min(tagWidth(label), isOptional && tone === "plain" && edges.length > 12 ? 112 : 280)
      : 0;
    return { id, from, to, labelWidth, need: tone === "breaks" ? "urgent" : isOptional ? "optional" : undefined };
  };
  return { nodes: nodes.map((node) => ({ name: node.name, widths: widthsOf(node) })), edges: edges.map(edgeOf) };
}
