// pipdeptree's text and its two JSON shapes, and the same packages as a drawing.
import { UnknotError } from "../errors";
import type { Graph } from "../model/graph";
import { licenceOf } from "../model/licence";
import { sizeOf } from "../model/size";
import { type Branch, branchesOf, byName, rootsOf, toBranch } from "../model/tree";
import { count, formatBytes } from "../text";
import type { Drawing } from "./graph-text";

export interface TreeOptions {
  reverse: boolean;
  /** The packages to start from, in place of the usual roots. */
  packages?: string[];
  depth?: number;
  /** Shows what a package needs only the first time. */
  fold?: boolean;
  size?: boolean;
  license?: boolean;
}

/** A package in pipdeptree's `json-tree`. */
export interface TreeEntry {
  key: string;
  package_name: string;
  installed_version: string;
  required_version: string;
  /** In bytes. These two are there if they are asked for and known. */
  size?: number;
  license?: string;
  dependencies: TreeEntry[];
}

interface Node extends Branch {
  children: Node[];
  isFolded?: boolean;
}

/** A package is repeated under each of its dependents, so a dense graph makes an endless tree. */
const MAX_NODES = 1_000_000;

function keptBranches(graph: Graph, name: string, reverse: boolean): Branch[] {
  return branchesOf(graph, name, reverse).filter(({ state }) => state !== "dropped");
}

function grow(graph: Graph, { reverse, packages, depth = Infinity, fold }: TreeOptions): Node[] {
  const branches = new Map(graph.names().map((name) => [name, keptBranches(graph, name, reverse)]));
  /** How many levels have been shown below each. */
  const shown = new Map<string, number>();
  let size = 0;
  const visit = (branch: Branch, above: string[]): Node => {
    if (++size > MAX_NODES)
      throw new UnknotError(
        "the tree has over a million lines; limit it with --depth or --packages, or use --fold or --format json",
      );
    const chain = [...above, branch.name];
    const levels = depth - above.length;
    const next = (levels > 0 ? (branches.get(branch.name) ?? []) : []).filter(({ name }) => !chain.includes(name));
    if (fold && next.length > 0 && (shown.get(branch.name) ?? 0) >= levels)
      return { ...branch, children: [], isFolded: true };
    if (next.length > 0) shown.set(branch.name, levels);
    return { ...branch, children: next.map((each) => visit(each, chain)) };
  };
  return (packages?.map((name) => toBranch(name, [])) ?? rootsOf(graph, reverse)).map((root) => visit(root, []));
}

function identity(
  graph: Graph,
  key: string,
  options: TreeOptions,
): Omit<TreeEntry, "required_version" | "dependencies"> {
  const found = graph.packages.get(key);
  const { displayName = key, version = "?" } = found ?? {};
  return {
    key,
    package_name: displayName,
    installed_version: version,
    ...(options.size && found && { size: sizeOf(found) }),
    ...(options.license && found && { license: licenceOf(found) }),
  };
}

function detailsOf(graph: Graph, name: string, options: TreeOptions): string[] {
  const { size, license = "licence unknown" } = identity(graph, name, options);
  const bytes = size === undefined ? "size unknown" : formatBytes(size);
  return graph.packages.has(name) ? [options.license ? license : [], options.size ? bytes : []].flat() : [];
}

export function treeText(graph: Graph, options: TreeOptions): string {
  const lines: string[] = [];
  let hasFolds = false;
  const write = ({ name, required, children, isFolded }: Node, lead: string, indent: string, parent?: string): void => {
    const { package_name: shown, installed_version: version } = identity(graph, name, options);
    const details = detailsOf(graph, name, options);
    const end = (details.length > 0 ? ` (${details.join(", ")})` : "") + (isFolded ? " (*)" : "");
    hasFolds ||= Boolean(isFolded);
    if (parent === undefined) lines.push(`${shown}==${version}${end}`);
    else if (options.reverse) lines.push(`${lead}${shown}==${version} [requires: ${parent}${required}]${end}`);
    else lines.push(`${lead}${shown} [required: ${required || "Any"}, installed: ${version}]${end}`);
    for (const child of children) {
      const isLast = child === children.at(-1);
      write(child, `${indent}${isLast ? "└── " : "├── "}`, `${indent}${isLast ? "    " : "│   "}`, shown);
    }
  };
  for (const root of grow(graph, options)) write(root, "", "");
  if (hasFolds) lines.push("(*) Its branches are shown above. --no-fold repeats them.");
  if (options.size) lines.push(describeTotal(graph, namesWithin(graph, options)));
  return lines.map((line) => `${line}\n`).join("");
}

function describeTotal(graph: Graph, names: readonly string[]): string {
  const sizes = names.flatMap((name) => graph.packages.get(name) ?? []).map(sizeOf);
  const unknown = sizes.filter((each) => each === undefined).length;
  const total = formatBytes(sizes.reduce((sum: number, each) => sum + (each ?? 0), 0));
  const known = unknown < sizes.length ? `: ${total} ${graph.isEnvironment ? "on disk" : "to download"}` : "";
  return `${count(sizes.length, "package")}${known}${unknown > 0 ? `; the size of ${unknown} is not known` : ""}.`;
}

/** Those that the tree has. */
function namesWithin(graph: Graph, { reverse, packages, depth = Infinity }: TreeOptions): string[] {
  const levels = new Map((packages ?? rootsOf(graph, reverse).map(({ name }) => name)).map((name) => [name, 0]));
  for (const [name, level] of levels)
    for (const next of level < depth ? keptBranches(graph, name, reverse) : [])
      if (!levels.has(next.name)) levels.set(next.name, level + 1);
  return [...levels.keys()].sort();
}

/** Each package of the tree once, with every link between them. */
export function treeDrawing(graph: Graph, options: TreeOptions): Drawing {
  const names = namesWithin(graph, options);
  const tones = { met: "plain", unmet: "conflict", overruled: "overruled", dropped: "removed" } as const;
  return {
    nodes: names.map((name) => {
      const { version = "missing", requested = false } = graph.packages.get(name) ?? {};
      const caption = [version, ...detailsOf(graph, name, options)].join(", ");
      return { name, caption, requested, tone: graph.packages.has(name) ? "plain" : "conflict" };
    }),
    edges: names.flatMap((from) =>
      keptBranches(graph, from, options.reverse)
        .filter(({ name }) => names.includes(name))
        .map(({ name: to, required, state }) => ({ from, to, label: required, tone: tones[state] })),
    ),
  };
}

export function treeJson(graph: Graph, options: TreeOptions): TreeEntry[] {
  const toJson = ({ name, required, children }: Node, isRoot: boolean): TreeEntry => ({
    ...identity(graph, name, options),
    required_version: isRoot ? identity(graph, name, options).installed_version : required || "Any",
    dependencies: children.sort(byName).map((child) => toJson(child, false)),
  });
  return grow(graph, options).map((root) => toJson(root, true));
}

/** Each package once, with its direct links. */
export function flatJson(graph: Graph, options: TreeOptions): object[] {
  const { reverse, packages } = options;
  const names = new Set(packages ?? graph.names());
  for (const name of names) for (const branch of keptBranches(graph, name, reverse)) names.add(branch.name);
  return [...names]
    .filter((name) => reverse || graph.packages.has(name))
    .sort()
    .map((name) => ({
      package: identity(graph, name, options),
      dependencies: keptBranches(graph, name, reverse)
        .sort(byName)
        .map((each) => ({ ...identity(graph, each.name, options), required_version: each.required || "Any" })),
    }));
}
