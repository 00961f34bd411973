// Goes through a module's syntax tree, and notes each name that it binds and each that it uses.
import type { Node } from "web-tree-sitter";
import { Scope } from "./scope";
import { extended, FUNCTION, type Reference, type Use } from "./summary";
import { chainOf, childrenOf, endsWith, importedBy, nameIn, namesIn } from "./syntax";

interface Place {
  scope: Scope;
  when: Use["when"] | "guarded";
  isAnnotation?: boolean;
}

/** A dotted name. What its first name stands for is known only once its scope has been read to the end. */
export interface Mention extends Place {
  kind: Use["kind"] | "patch";
  chain: string[];
  /** For an import. */
  of?: Reference;
  line: number;
}

/** A condition in a function that may well be about what is installed: a version, a platform or a feature flag. */
const TESTS_SURROUNDINGS =
  /version|platform|\bos\.name\b|\b(?:has|get)attr\b|\bdir\(|\b_*(?:has|have|is|use|can|supports?)_|_(?:[gl][et]|under|available|installed)|\b(?:old|new|legacy)|\bv\d|_v?\d/i;
const CONSTANT = /\b_*[A-Z][A-Z\d_]{2,}\b/;
const TESTS_PLATFORM = /\bplatform\b|\bos\.name\b/;
const EXPECTS_ERRORS = /suppress|ignor|raises|except|optional|safe|try|import/i;
const COMPREHENSION = /_comprehension$|^generator_expression$/;

function testsSurroundings(condition: Node | null | undefined): boolean {
  const text = condition?.text ?? "";
  return TESTS_SURROUNDINGS.test(text) || CONSTANT.test(text);
}

export class Walk {
  readonly module = new Scope("module");
  readonly mentions: Mention[] = [];
  readonly stars: string[] = [];
  /** Names that `del` takes away for good. */
  readonly deleted = new Set<string>();
  /** Attributes that it tests for before it uses them. */
  readonly tested = new Set<string>();
  /** What each assignment to `__all__` lists, where that is plain. */
  readonly exports: (string[] | undefined)[] = [];
  postponesAnnotations = false;

  /** `home` is the package that a leading dot stands for. */
  constructor(
    root: Node,
    private readonly home: string,
  ) {
    this.block(root, { scope: this.module, when: undefined });
  }

  private block(block: Node | null | undefined, start: Place): void {
    let place = start;
    for (const statement of childrenOf(block ?? null)) {
      this.visit(statement, place);
      if (place.when !== "guarded" && guardsWhatFollows(statement, place)) place = guarded(place);
    }
  }

  private children(node: Node, place: Place): void {
    for (const child of node.namedChildren) this.visit(child, place);
  }

  private visit(node: Node | null | undefined, place: Place): void {
    if (!node) return;
    const field = (name: string): Node | null => node.childForFieldName(name);
    const { type } = node;
    if (type === "block") this.block(node, place);
    else if (type === "identifier" || type === "attribute") this.dotted(node, place);
    else if (type === "call") this.call(node, place);
    else if (type === "keyword_argument") this.visit(field("value"), place);
    else if (type === "assignment" || type === "augmented_assignment") this.assignment(node, place);
    else if (type === "import_statement" || type === "import_from_statement") this.imports(node, place);
    else if (type === "future_import_statement") this.future(node, place);
    else if (type === "function_definition" || type === "lambda") this.function(node, place);
    else if (type === "class_definition") this.class(node, place);
    else if (type === "if_statement" || type === "while_statement") this.branches(node, place);
    else if (type === "conditional_expression" || type === "boolean_operator") this.choice(node, place);
    else if (type === "try_statement") this.try(node, place);
    else if (type === "with_statement") this.with(node, place);
    else if (type === "for_statement" || COMPREHENSION.test(type)) this.loop(node, place);
    else if (type === "match_statement") this.children(node, guarded(place));
    else if (type === "case_pattern") for (const name of node.descendantsOfType("identifier")) this.bind(name, place);
    else if (type === "as_pattern_target") this.bind(node, place);
    else if (type === "named_expression") this.walrus(node, place);
    else if (type === "type_alias_statement") this.bind(field("left")?.descendantsOfType("identifier")[0], place);
    else if (type === "global_statement" || type === "nonlocal_statement") this.declare(node, place);
    else if (type === "delete_statement") this.delete(node, place);
    else if (type === "assert_statement") this.visit(childrenOf(node)[0], place);
    else this.children(node, place);
  }

  private mention(kind: Mention["kind"], chain: string[], node: Node, place: Place, of?: Reference): void {
    this.mentions.push({ ...place, kind, chain, of, line: node.startPosition.row + 1 });
  }

  private dotted(node: Node, place: Place, kind: Use["kind"] = place.isAnnotation ? "annotation" : "attribute"): void {
    const chain = chainOf(node);
    if (!chain) this.visit(node.childForFieldName("object"), place);
    else if (chain.length > 1 || place.when === undefined) this.mention(kind, chain, node, place);
  }

  private bind(target: Node | null | undefined, place: Place, binding?: string): void {
    if (target?.type === "identifier") this.bindName(target.text, place, binding);
    else if (target?.type === "subscript") this.visit(target, place);
    else if (target?.type !== "attribute") for (const part of childrenOf(target ?? null)) this.bind(part, place);
    else {
      const chain = chainOf(target);
      if (chain) this.mention("patch", chain, target, place);
      this.visit(target.childForFieldName("object"), place);
    }
  }

  private bindName(name: string, { scope }: Place, binding?: string): void {
    scope.bind(name, binding);
    if (scope === this.module) this.deleted.delete(name);
  }

  private assignment(node: Node, place: Place): void {
    const [left, right] = [node.childForFieldName("left"), node.childForFieldName("right")];
    const isPlain = node.type === "assignment";
    if (place.scope === this.module && left?.text === "__all__") this.exports.push(namesIn(right));
    const [first = "", ...attributes] = (isPlain && chainOf(right)) || [];
    const aliased = place.scope === this.module ? this.module.names.get(first) : undefined;
    this.visit(right, place);
    this.bind(left, place, aliased?.includes(":") ? extended(aliased, attributes) : undefined);
    if (place.scope.kind !== "function") this.visit(node.childForFieldName("type"), { ...place, isAnnotation: true });
  }

  private walrus(node: Node, place: Place): void {
    let { scope } = place;
    while (scope.kind === "comprehension" && scope.parent) scope = scope.parent;
    this.bind(node.childForFieldName("name"), { ...place, scope });
    this.visit(node.childForFieldName("value"), place);
  }

  private declare(node: Node, { scope }: Place): void {
    for (const { text } of childrenOf(node)) {
      if (node.type === "nonlocal_statement") scope.parent?.bind(text);
      else this.module.bind(text);
      if (scope !== this.module) scope.globals.add(text);
    }
  }

  private delete(node: Node, { scope, when }: Place): void {
    const targets = childrenOf(node).flatMap((each) => (each.type === "expression_list" ? childrenOf(each) : each));
    if (scope === this.module && when === undefined) for (const { text } of targets) this.deleted.add(text);
  }

  private imports(statement: Node, place: Place): void {
    for (const { module, name, alias, node } of importedBy(statement, this.home)) {
      const of = `${module}:${name === "*" ? "" : (name ?? "")}`;
      this.mention("import", [], node, place, of);
      const [top = ""] = module.split(".");
      if (name === "*") this.stars.push(module);
      else this.bindName(alias ?? name ?? top, place, alias || name ? of : `${top}:`);
    }
  }

  private future(statement: Node, place: Place): void {
    this.postponesAnnotations ||= statement.text.includes("annotations");
    for (const name of statement.descendantsOfType("identifier")) this.bind(name, place);
  }

  private call(node: Node, place: Place): void {
    const callee = node.childForFieldName("function");
    if (callee?.type === "identifier" && /^(?:set|has|get)attr$/.test(callee.text)) {
      const [object, attribute] = childrenOf(node.childForFieldName("arguments"));
      const chain = callee.text === "setattr" && chainOf(object);
      if (chain) this.mention("patch", [...chain, nameIn(attribute) ?? "*"], node, place);
      else this.tested.add(nameIn(attribute) ?? "");
    }
    this.children(node, place);
  }

  /** The scope of a definition's type parameters, if it has any. */
  private withTypeParameters(definition: Node, place: Place): Place {
    const names = definition.childForFieldName("type_parameters")?.descendantsOfType("identifier");
    if (!names) return place;
    const inner = { ...place, scope: new Scope("comprehension", place.scope) };
    for (const name of names) this.bind(name, inner);
    // A scope inside a class's body would not see that class's names, as these do.
    return place.scope.kind === "class" ? guarded(inner) : inner;
  }

  private function(node: Node, outer: Place): void {
    const place = this.withTypeParameters(node, outer);
    const inner: Place = {
      scope: new Scope("function", place.scope),
      when: place.when === "guarded" ? "guarded" : "call",
    };
    const annotation = { ...place, isAnnotation: true };
    for (const parameter of childrenOf(node.childForFieldName("parameters"))) {
      this.bind(/^(?:typed|default)_/.test(parameter.type) ? parameter.firstNamedChild : parameter, inner);
      this.visit(parameter.childForFieldName("value"), place);
      this.visit(parameter.childForFieldName("type"), annotation);
    }
    this.visit(node.childForFieldName("return_type"), annotation);
    this.bind(node.childForFieldName("name"), outer, node.parent?.type === "decorated_definition" ? "" : FUNCTION);
    this.visit(node.childForFieldName("body"), inner);
  }

  private class(node: Node, outer: Place): void {
    const place = this.withTypeParameters(node, outer);
    const bases = childrenOf(node.childForFieldName("superclasses"));
    // A metaclass may take anything for a base.
    const isPlain = bases.every(({ type }) => type !== "keyword_argument");
    for (const base of bases) {
      if (isPlain && chainOf(base)) this.dotted(base, place, "base-class");
      else this.visit(base, place);
    }
    this.visit(node.childForFieldName("body"), { ...place, scope: new Scope("class", place.scope) });
    this.bind(node.childForFieldName("name"), outer);
  }

  private branches(node: Node, place: Place): void {
    const others = node.childrenForFieldName("alternative");
    const [first, ...later] = [node, ...others].map((clause) => clause.childForFieldName("condition"));
    const inner = underCondition(place, [first, ...later]);
    this.visit(first, place);
    this.visit(node.childForFieldName("consequence") ?? node.childForFieldName("body"), inner);
    for (const clause of others) this.children(clause, inner);
  }

  private choice(node: Node, place: Place): void {
    const parts = childrenOf(node);
    const [condition] = parts.splice(node.type === "boolean_operator" ? 0 : 1, 1);
    this.visit(condition, place);
    for (const part of parts) this.visit(part, underCondition(place, [condition]));
  }

  private loop(node: Node, outer: Place): void {
    const isStatement = node.type === "for_statement";
    const parts = childrenOf(node);
    const clauses = isStatement ? [node] : parts.filter(({ type }) => type === "for_in_clause");
    const scope = isStatement ? outer.scope : new Scope("comprehension", outer.scope);
    const inner = underCondition(
      { ...outer, scope },
      parts.filter(({ type }) => type === "if_clause"),
    );
    for (const clause of clauses) {
      this.bind(clause.childForFieldName("left"), inner);
      this.visit(clause.childForFieldName("right"), clause === clauses[0] ? outer : inner);
    }
    for (const part of isStatement ? parts.slice(2) : parts) if (!clauses.includes(part)) this.visit(part, inner);
  }

  private try(node: Node, place: Place): void {
    const [body, ...clauses] = childrenOf(node);
    const handlers = clauses.filter(({ type }) => type.startsWith("except"));
    const onlyRaises = handlers.every((handler) => endsWith(childrenOf(handler).at(-1), "raise_statement"));
    const caught: Place = onlyRaises && place.when === undefined ? { ...place, when: "required" } : guarded(place);
    this.block(body, handlers.length ? caught : place);
    for (const clause of clauses) this.children(clause, clause.type === "finally_clause" ? place : guarded(place));
  }

  private with(node: Node, place: Place): void {
    const [managers] = childrenOf(node);
    this.visit(managers, place);
    this.visit(node.childForFieldName("body"), EXPECTS_ERRORS.test(managers?.text ?? "") ? guarded(place) : place);
  }
}

function guarded(place: Place): Place {
  return { ...place, when: "guarded" };
}

/** Nothing under a condition is certain. What a call may reach stays suspect, unless the condition looks like a guard. */
function underCondition(place: Place, conditions: readonly (Node | null | undefined)[]): Place {
  return place.when === "call" && !conditions.some(testsSurroundings) ? place : guarded(place);
}

/** Whether a statement leaves early, in some surroundings or in all. */
function guardsWhatFollows(statement: Node, { when }: Place): boolean {
  const { type } = statement;
  if (type === "raise_statement") return true;
  if (type === "try_statement" && when === "call")
    return statement.descendantsOfType("return_statement").length > 0 && /\bimport\b/.test(statement.text);
  if (type !== "if_statement" && type !== "assert_statement") return false;
  const condition = statement.childForFieldName("condition") ?? childrenOf(statement)[0];
  const leaves =
    type === "assert_statement" ||
    endsWith(statement.childForFieldName("consequence"), "raise_statement", "return_statement");
  return leaves && (when === "call" ? testsSurroundings(condition) : TESTS_PLATFORM.test(condition?.text ?? ""));
}
