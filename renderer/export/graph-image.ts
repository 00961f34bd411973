// The drawn graph as a picture that stands alone, always on white.
import { present } from "../../shared/collections";
import { UnknotError } from "../../shared/errors";
import { arrowOf, boxAt, curveOf, enclosing, type Layout, NODE_HEIGHT, NODE_WIDTH, type Size } from "../graph/geometry";
import type { Picture, Tone } from "../graph/picture";
import { isDashed, printable, TONE_COLOURS } from "./graph-text";

const MARGIN = 28;
/** Within what every browser's canvas can hold. */
const MAX_SIDE = 16_000;
const MAX_PIXELS = 100e6;

function text(content: string, room: number, size: number, attributes: string): string {
  const escaped = printable(content).replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
  // Nothing can be hovered over here, so a long text is made smaller in place of being cut.
  const fitted = Math.min(size, room / (content.length * 0.62)).toFixed(1);
  return `<text font-size="${fitted}" ${attributes}>${escaped}</text>`;
}

export function toSvg({ nodes, edges }: Picture, { positions, routes, direction }: Layout): Size & { svg: string } {
  const stroke = (tone: Tone): string =>
    `stroke="${TONE_COLOURS[tone]}" stroke-width="${tone === "plain" ? 1 : 2}"${isDashed(tone) ? ' stroke-dasharray="6 4"' : ""}`;
  const ink = (tone: Tone): string => `fill="${tone === "plain" ? "#5b667a" : TONE_COLOURS[tone]}"`;
  const routed = edges.map((edge) => ({ ...edge, route: present(routes.get(edge.id)) }));
  const lines = routed.flatMap(({ route, tone }) => [
    `<path d="${curveOf(route, direction)}" fill="none" ${stroke(tone)}/>`,
    `<path d="${arrowOf(route, direction)}" fill="${TONE_COLOURS[tone]}"/>`,
  ]);
  const labels = routed.flatMap(({ route: { label: box }, label, tone }) =>
    box && label
      ? [
          `<rect x="${box.x}" y="${box.y}" width="${box.width}" height="${box.height}" rx="5" fill="#fff" stroke="#dde1e8"/>`,
          text(
            label,
            box.width - 8,
            11,
            `x="${box.x + box.width / 2}" y="${box.y + 13}" text-anchor="middle" font-family="monospace" ${ink(tone)}`,
          ),
        ]
      : [],
  );
  const boxes = nodes.flatMap(({ name, caption, tone, requested, demand, folded }) => {
    const { x, y } = present(positions.get(name));
    const room = NODE_WIDTH - 18;
    return [
      `<rect x="${x}" y="${y}" width="${NODE_WIDTH}" height="${NODE_HEIGHT}" rx="8" fill="#fff" ${stroke(tone)}/>`,
      requested ? `<rect x="${x + 2}" y="${y + 6}" width="3" height="${NODE_HEIGHT - 12}" fill="#2457d6"/>` : [],
      text(name, room, 13, `x="${x + 10}" y="${y + 19}" font-weight="600" fill="#1b2230"`),
      text(folded ? `${caption} (+${folded})` : caption, room, 12, `x="${x + 10}" y="${y + 36}" ${ink(tone)}`),
      demand
        ? text(`you ask ${demand}`, room, 11, `x="${x + NODE_WIDTH}" y="${y - 4}" text-anchor="end" ${ink(tone)}`)
        : [],
    ].flat();
  });
  const bounds = enclosing([
    ...nodes.map(({ name }) => boxAt(present(positions.get(name)))),
    ...routed.flatMap(({ route }) =>
      [route.label ?? [], enclosing(route.points.map((point) => ({ ...point, width: 0, height: 0 })))].flat(),
    ),
  ]);
  const [x, y] = [bounds.x - MARGIN, bounds.y - MARGIN];
  const [width, height] = [Math.ceil(bounds.width) + 2 * MARGIN, Math.ceil(bounds.height) + 2 * MARGIN];
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="${x} ${y} ${width} ${height}" font-family="sans-serif">`,
    `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="#fff"/>`,
    ...lines,
    ...labels,
    ...boxes,
    "</svg>\n",
  ].join("\n");
  return { svg, width, height };
}

export async function toPng({ svg, width, height }: ReturnType<typeof toSvg>): Promise<Blob> {
  const scale = Math.min(2, MAX_SIDE / width, MAX_SIDE / height, Math.sqrt(MAX_PIXELS / (width * height)));
  if (scale < 0.5)
    throw new UnknotError("This graph is too large for a readable PNG. Export it as SVG, or show less of it.");
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const canvas = new OffscreenCanvas(Math.floor(width * scale), Math.floor(height * scale));
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}
