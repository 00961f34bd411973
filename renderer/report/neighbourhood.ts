// Which part of the graph a report draws, and where. The window's layout engine is many times the size of a report.
import { Graph as Layout, layout } from "@dagrejs/dagre";
import { groupBy, unique } from "../../shared/collections";
import type { Dependency } from "../../shared/model";
import type { Graph } from "../../shared/model/graph";

/** More than this would be a hairball. */
export const MAX_WHOLE = 35;
/** Edges among a subject's neighbours are drawn unless there are more neighbours, or they need a wider picture. */
const MAX_INTERLINKED = { packages: 25, width: 900 };

export const NODE_HEIGHT = 40;

/** For each requirement that leads to a package, the shortest way there, as names. The shortest comes first. */
export function waysTo(graph: Graph, name: string): string[][] {
  const arriving = groupBy(graph.why(name, 1).steps, ({ to }) => to);
  const ways = new Map([[name, [name]]]);
  const found: string[][] = [];
  for (const [at, way] of ways) {
    const dependents = unique(arriving.get(at)?.map(({ from }) => from) ?? []);
    for (const from of dependents) {
      if (from === null) found.push(way);
      else if (!ways.has(from)) ways.set(from, [from, ...way]);
    }
  }
  return found;
}

const labelWidth = (text: string): number => 6.8 * text.length + 8;

type Point = { x: number; y: number };

export interface Picture {
  width: number;
  height: number;
  /** Places are of centres. */
  nodes: (Point & { name: string; width: number })[];
  edges: {
    key: string;
    points: Point[];
    label?: Point & { text: string; width: number };
    state: Dependency["state"];
    isOwn: boolean;
  }[];
  /** Whether every edge between the drawn packages is drawn. */
  isInterlinked: boolean;
}

/** With a subject: its dependents, its dependencies and the shortest way to it. Without one, everything. */
export function pictureOf(graph: Graph, subject: string | undefined): Picture {
  const [way = []] = subject ? waysTo(graph, subject) : [];
  const names = new Set(
    subject ? [...way, subject, ...graph.neededBy(subject), ...graph.needs(subject)] : graph.names(),
  );
  const whole = (!subject || names.size <= MAX_INTERLINKED.packages) && place(graph, { subject, way, names }, true);
  return whole && (!subject || whole.width <= MAX_INTERLINKED.width)
    ? whole
    : place(graph, { subject, way, names }, false);
}

interface Part {
  subject?: string;
  way: string[];
  names: Set<string>;
}

function place(graph: Graph, { subject, way, names }: Part, isInterlinked: boolean): Picture {
  const placing = new Layout();
  placing.setGraph({ rankdir: "LR", nodesep: 12, edgesep: 8, ranksep: 44, marginx: 24, marginy: 24 });
  const widthOf = (name: string): number =>
    30 + 7.8 * Math.max(8, name.length, graph.packages.get(name)?.version.length ?? 0);
  for (const name of names) placing.setNode(name, { width: widthOf(name), height: NODE_HEIGHT });

  const links = [...names].flatMap((from) =>
    graph.needs(from).flatMap((to) => {
      const isOwn = from === subject || to === subject;
      const isOnWay = way.includes(from) && way[way.indexOf(from) + 1] === to;
      if (!names.has(to) || !(isOwn || isOnWay || isInterlinked)) return [];
      const declared = graph.between(from, to);
      const state = declared.find((each) => each.state !== "met")?.state ?? "met";
      const specifier = unique(declared.flatMap((each) => each.specifier || [])).join(",");
      const marked = { met: isOwn ? specifier : "", unmet: `✕ ${specifier}`, overruled: `${specifier} overruled` };
      const text = marked[state].trim();
      placing.setEdge(from, to, text ? { width: labelWidth(text), height: 16, labelpos: "c" } : {});
      return { from, to, state, text, isOwn: isOwn || isOnWay || !subject };
    }),
  );
  layout(placing);
  const { width = 0, height = 0 } = placing.graph();
  return {
    width,
    height,
    isInterlinked,
    nodes: [...names].map((name) => ({ name, x: placing.node(name).x, y: placing.node(name).y, width: widthOf(name) })),
    edges: links.map(({ from, to, text, state, isOwn }) => {
      const { points, x, y } = placing.edge(from, to);
      // An edge leaves by a package's right side and enters by its left, so it crosses no neighbour.
      const sideOf = (name: string, toward: Point): Point => {
        const node = placing.node(name);
        return { x: node.x + (Math.sign(toward.x - node.x) * node.width) / 2, y: node.y };
      };
      const bends: Point[] = points.slice(1, -1);
      const ends = [sideOf(from, placing.node(to)), ...bends, sideOf(to, placing.node(from))];
      return {
        key: `${from} ${to}`,
        points: ends,
        label: text ? { x, y, text, width: labelWidth(text) } : undefined,
        state,
        isOwn,
      };
    }),
  };
}
