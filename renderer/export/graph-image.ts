// The drawn graph as a picture that stands alone, always on white.
import { present } from "../../shared/collections";
import { UnknotError } from "../../shared/errors";
import { isDashed, omittedNote, printable, TONE_COLOURS, type Tone } from "../../shared/reports";
import { arrowOf, boundsOf, curveOf, type Layout, type Size } from "../graph/geometry";
import type { Picture } from "../graph/picture";
import { FONTS, textWidth } from "../graph/shape";

const MARGIN = 28;
/** Within what every browser's canvas can hold. */
const MAX_SIDE = 16_000;
const MAX_PIXELS = 100e6;

function text(content: string, width: number, attributes: string): string {
  const escaped = printable(content).replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
  // The viewer may have other fonts, so each text is told how wide to be.
  return `<text textLength="${Math.ceil(width)}" lengthAdjust="spacingAndGlyphs" ${attributes}>${escaped}</text>`;
}

export function toSvg(picture: Picture, layout: Layout): Size & { svg: string } {
  const { nodes, edges } = picture;
  const { routes, direction, form } = layout;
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
            Math.min(box.width - 8, textWidth(label, FONTS.label)),
            `x="${box.x + box.width / 2}" y="${box.y + 13}" font-size="11" text-anchor="middle" font-family="monospace" ${ink(tone)}`,
          ),
        ]
      : [],
  );
  const boxes = nodes.flatMap(({ name, caption, tone, requested, demand, folded }) => {
    const { x, y, width, height } = present(layout.boxes.get(name));
    const nameWidth = textWidth(name, FONTS.name);
    const said = [caption, folded ? `(+${folded})` : [], demand && form === "row" ? `you ask ${demand}` : []]
      .flat()
      .join(" ");
    const [left, top] = form === "row" ? [17 + nameWidth, 18] : [10, height - 8];
    const asked = demand && form !== "row" && `you ask ${demand}`;
    return [
      `<rect x="${x}" y="${y}" width="${width}" height="${height}" rx="8" fill="#fff" ${stroke(tone)}/>`,
      requested ? `<rect x="${x + 2}" y="${y + 6}" width="3" height="${height - 12}" fill="#2457d6"/>` : [],
      text(
        name,
        nameWidth,
        `x="${x + 10}" y="${y + (form === "tile" ? 15 : 18)}" font-size="13" font-weight="600" fill="#1b2230"`,
      ),
      text(
        said,
        Math.min(width - left - 4, textWidth(said, FONTS.caption)),
        `x="${x + left}" y="${y + top}" font-size="12" ${ink(tone)}`,
      ),
      asked
        ? text(
            asked,
            Math.min(width, textWidth(asked, FONTS.caption)),
            `x="${x}" y="${y - 4}" font-size="11" ${ink(tone)}`,
          )
        : [],
    ].flat();
  });
  const drawn = boundsOf(
    nodes.map(({ name }) => present(layout.boxes.get(name))),
    routed.map(({ route }) => route),
  );
  const note = omittedNote(picture);
  const noteWidth = note ? textWidth(note, FONTS.caption) : 0;
  const bounds = { ...drawn, width: Math.max(drawn.width, noteWidth) };
  const [x, y] = [bounds.x - MARGIN, bounds.y - MARGIN];
  const [width, height] = [Math.ceil(bounds.width) + 2 * MARGIN, Math.ceil(bounds.height) + 2 * MARGIN];
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="${x} ${y} ${width} ${height}" font-family="Inter, Helvetica, Arial, sans-serif">`,
    `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="#fff"/>`,
    ...lines,
    ...labels,
    ...boxes,
    ...(note ? [text(note, noteWidth, `x="${bounds.x}" y="${y + height - 9}" font-size="12" ${ink("plain")}`)] : []),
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
