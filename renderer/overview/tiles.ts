// Where each requirement and each package lies in the treemap. What would be too small to read is folded together.
import { hierarchy, treemap, treemapSquarify } from "d3-hierarchy";
import { type SizeGroup, totalBytes } from "../../shared/model";
import { count } from "../../shared/text";
import type { Box } from "../graph/geometry";

export interface Tile extends Box {
  label: string;
  bytes: number;
  /** A heading lies above its group's packages. */
  role: "heading" | "package" | "folded";
  tone: number | "shared";
  /** Whose it is, in words. */
  owner?: string;
  /** A package's name, or the part to zoom in on. */
  leadsTo: string | SizeGroup[];
}

/** A little over the width of a letter of a name. */
export const CHARACTER = 7.2;
const HEADING = 20;
const MIN_AREA = 2400;
const TONES = 4;
/** With less of the whole than this, what is shared gets a corner and not a column. */
const COLUMN_SHARE = 0.12;
const COLUMN_GAP = 10;

export const SHARED = "Shared";

function place<T extends { bytes: number }>(items: readonly T[], box: Box, gap: number): [T, Box][] {
  type Node = { item?: T; children?: Node[] };
  const root = hierarchy<Node>({ children: items.map((item) => ({ item })) }).sum(({ item }) => item?.bytes ?? 0);
  const layout = treemap<Node>().tile(treemapSquarify.ratio(1.2));
  // Laid out in a narrower box and stretched, tiles come out wide, as names are.
  const stretch = 1.6;
  return layout
    .size([(box.width + gap) / stretch, box.height + gap])(root)
    .leaves()
    .flatMap(({ data: { item }, x0, y0, x1, y1 }): [T, Box][] => {
      const [left, right] = [Math.round(x0 * stretch), Math.round(x1 * stretch)];
      const [top, bottom] = [Math.round(y0), Math.round(y1)];
      const [width, height] = [Math.max(1, right - left - gap), Math.max(1, bottom - top - gap)];
      const [x, y] = [box.x + Math.min(left, box.width - width), box.y + Math.min(top, box.height - height)];
      return item ? [[item, { x, y, width, height }]] : [];
    });
}

/** `items` come largest first. The first is never folded, so zooming in always shows more. */
function split<T extends { bytes: number }>(items: readonly T[], bytesPerPixel: number): [T[], T[]] {
  const first = items.findIndex(({ bytes }, i) => i > 0 && bytes / bytesPerPixel < MIN_AREA);
  return first < 0 || first === items.length - 1 ? [[...items], []] : [items.slice(0, first), items.slice(first)];
}

function tilesOfGroup(group: SizeGroup, box: Box, tone: Tile["tone"]): Tile[] {
  const { requirement, bytes } = group;
  const label = requirement ?? SHARED;
  const sized = group.packages.flatMap((each) => (each.bytes ? { ...each, bytes: each.bytes } : []));
  if (sized.length === 1 && sized[0]?.name === requirement)
    return [{ ...box, label, bytes, tone, role: "package", leadsTo: label }];
  if (box.height < HEADING + 30 || box.width < Math.max(84, 10 + CHARACTER * label.length))
    return [{ ...box, label, bytes, tone, role: "folded", leadsTo: [group] }];

  const inner = { ...box, y: box.y + HEADING, height: box.height - HEADING };
  const [large, small] = split(sized, bytes / (inner.width * inner.height));
  const rest = { ...group, packages: small, bytes: totalBytes(small) };
  const items = [
    ...large.map(({ name, bytes, sharedBy }) => ({
      label: name,
      bytes,
      role: "package" as const,
      leadsTo: name,
      owner: requirement ? `for ${requirement}` : `shared by ${count(sharedBy ?? 0, "requirement")}`,
    })),
    ...(small.length
      ? [{ label: `${small.length} more`, bytes: rest.bytes, role: "folded" as const, leadsTo: [rest] }]
      : []),
  ];
  return [
    { ...box, height: HEADING, label, bytes, tone, role: "heading", leadsTo: [group] },
    ...place(items, inner, 1).map(([item, at]) => ({ ...item, ...at, tone })),
  ];
}

export function tilesOf(all: readonly SizeGroup[], width: number, height: number): Tile[] {
  const groups = all.filter(({ bytes }) => bytes > 0);
  const total = totalBytes(groups);
  const shared = groups.find(({ requirement }) => requirement === null);
  const own = groups.filter((each) => each !== shared);
  const [large, small] = split(own, total / (width * height));
  const hasColumn = shared && own.length > 0 && shared.bytes / total >= COLUMN_SHARE;
  const column = hasColumn ? Math.round(((width - COLUMN_GAP) * shared.bytes) / total) : 0;
  const blocks: { bytes: number; group?: SizeGroup }[] = [
    ...large.map((group) => ({ bytes: group.bytes, group })),
    ...(small.length ? [{ bytes: totalBytes(small) }] : []),
    ...(shared && !hasColumn ? [{ bytes: shared.bytes, group: shared }] : []),
  ];
  const main = { x: 0, y: 0, width: hasColumn ? width - column - COLUMN_GAP : width, height };
  const label = `${small.length} smaller requirements`;
  return [
    ...place(blocks, main, 3).flatMap(([{ group, bytes }, box], i): Tile[] =>
      group
        ? tilesOfGroup(group, box, group === shared ? "shared" : i % TONES)
        : [{ ...box, label, bytes, tone: i % TONES, role: "folded", leadsTo: small }],
    ),
    ...(hasColumn ? tilesOfGroup(shared, { x: width - column, y: 0, width: column, height }, "shared") : []),
  ];
}
