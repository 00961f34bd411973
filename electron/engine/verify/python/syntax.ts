// Small questions about tree-sitter's nodes.
import type { Node } from "web-tree-sitter";

export function childrenOf(node: Node | null): Node[] {
  return node?.namedChildren.filter((child) => child.type !== "comment") ?? [];
}

/** The names of `a.b.c`, or undefined for any other expression. */
export function chainOf(node: Node | null | undefined): string[] | undefined {
  const names: string[] = [];
  let at = node;
  for (; at?.type === "attribute"; at = at.childForFieldName("object"))
    names.push(at.childForFieldName("attribute")?.text ?? "");
  return at?.type === "identifier" ? [at.text, ...names.reverse()] : undefined;
}

/** The value of a string that is just a name. */
export function nameIn(node: Node | undefined): string | undefined {
  return node?.type === "string" ? /^u?(["'])([\p{ID_Continue}.]+)\1$/u.exec(node.text)?.[2] : undefined;
}

/** The values of a list or tuple that holds only such strings. */
export function namesIn(node: Node | null): string[] | undefined {
  if (!node || !["list", "tuple", "expression_list"].includes(node.type)) return undefined;
  const names = childrenOf(node).map(nameIn);
  return names.every((name) => name !== undefined) ? names : undefined;
}

/** Whether a block's last statement is of one of these types. */
export function endsWith(block: Node | null | undefined, ...types: string[]): boolean {
  return types.includes(childrenOf(block ?? null).at(-1)?.type ?? "");
}

export interface Imported {
  module: string;
  /** Absent for `import module`, and "*" for a star import. */
  name?: string;
  alias?: string;
  node: Node;
}

/** What an import statement of either form brings in. `home` is the package that a leading dot stands for. */
export function importedBy(statement: Node, home: string): Imported[] {
  const spelt = (node: Node | null): string => node?.text.replace(/[\s\\]/g, "") ?? "";
  const items = statement.childrenForFieldName("name").map((node) => {
    const alias = node.childForFieldName("alias")?.text;
    return { name: spelt(alias ? node.childForFieldName("name") : node), alias, node };
  });
  if (statement.type === "import_statement") return items.map(({ name, ...item }) => ({ module: name, ...item }));
  const [, dots = "", below = ""] = /^(\.*)(.*)$/.exec(spelt(statement.childForFieldName("module_name"))) ?? [];
  const above = dots && home ? home.split(".").slice(0, 1 - dots.length || undefined) : [];
  // Too many dots name no module at all.
  const module = dots && above.length === 0 ? "?" : [...above, below].filter(Boolean).join(".");
  return items.length ? items.map((item) => ({ module, ...item })) : [{ module, name: "*", node: statement }];
}
