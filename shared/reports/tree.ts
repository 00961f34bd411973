// pipdeptree's text and its two JSON shapes.
import { UnknotError } from "../errors";
import type { Graph } from "../model/graph";
import { type Branch, branchesOf, byName, rootsOf, toBranch } from "../model/tree";

export interface TreeOptions {
  reverse: boolean;
  /** The packages to start from, in place of the usual roots. */
  packages?: string[];
  depth?: number;
}

/** A package in pipdeptree's `json-tree`. */
export interface TreeEntry {
  key: string;
  package_name: string;
  installed_version: string;
  required_version: string;
  dependencies: TreeEntry[];
}

interface Node extends Branch {
  children: Node[];
}

/** A package is repeated under each of its dependents, so a dense graph makes an endless tree. */
const MAX_NODES = 1_000_000;

function keptBranches(graph: Graph, name: string, reverse: boolean): Branch[] {
  return branchesOf(graph, name, reverse).filter(({ state }) => state !== "dropped");
}

function grow(graph: Graph, { reverse, packages, depth = Infinity }: TreeOptions): Node[] {
  const branches = new Map(graph.names().map((name) => [name, keptBranches(graph, name, reverse)]));
  let size = 0;
  const visit = (branch: Branch, above: string[]): Node => {
    if (++size > MAX_NODES)
      throw new UnknotError(
        "the tree has over a million lines; limit it with --depth or --packages, or use --format json",
      );
    const chain = [...above, branch.name];
    const next = above.length < depth ? (branches.get(branch.name) ?? []) : [];
    return { ...branch, children: next.filter(({ name }) => !chain.includes(name)).map((each) => visit(each, chain)) };
  };
  return (packages?.map((name) => toBranch(name, [])) ?? rootsOf(graph, reverse)).map((root) => visit(root, []));
}

function identity(graph: Graph, key: string): { key: string; package_name: string; installed_version: string } {
  const { displayName = key, version = "?" } = graph.packages.get(key) ?? {};
  return { key, package_name: displayName, installed_version: version };
}

export function treeText(graph: Graph, options: TreeOptions): string {
  const lines: string[] = [];
  const write = ({ name, required, children }: Node, lead: string, indent: string, parent?: string): void => {
    const { package_name: shown, installed_version: version } = identity(graph, name);
    if (parent === undefined) lines.push(`${shown}==${version}`);
    else if (options.reverse) lines.push(`${lead}${shown}==${version} [requires: ${parent}${required}]`);
    else lines.push(`${lead}${shown} [required: ${required || "Any"}, installed: ${version}]`);
    for (const child of children) {
      const isLast = child === children.at(-1);
      write(child, `${indent}${isLast ? "└── " : "├── "}`, `${indent}${isLast ? "    " : "│   "}`, shown);
    }
  };
  for (const root of grow(graph, options)) write(root, "", "");
  return lines.map((line) => `${line}\n`).join("");
}

export function treeJson(graph: Graph, options: TreeOptions): TreeEntry[] {
  const toJson = ({ name, required, children }: Node, isRoot: boolean): TreeEntry => ({
    ...identity(graph, name),
    required_version: isRoot ? identity(graph, name).installed_version : required || "Any",
    dependencies: children.sort(byName).map((child) => toJson(child, false)),
  });
  return grow(graph, options).map((root) => toJson(root, true));
}

/** Each package once, with its direct links. */
export function flatJson(graph: Graph, { reverse, packages }: TreeOptions): object[] {
  const names = new Set(packages ?? graph.names());
  for (const name of names) for (const branch of keptBranches(graph, name, reverse)) names.add(branch.name);
  return [...names]
    .filter((name) => reverse || graph.packages.has(name))
    .sort()
    .map((name) => ({
      package: identity(graph, name),
      dependencies: keptBranches(graph, name, reverse)
        .sort(byName)
        .map((each) => ({ ...identity(graph, each.name), required_version: each.required || "Any" })),
    }));
}
