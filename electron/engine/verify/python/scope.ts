import { type Binding, UNKNOWN } from "./summary";

/** The names of a module, a class's body, or a function or comprehension. */
export class Scope {
  readonly names = new Map<string, Binding>();
  /** Those that a `global` statement hands to the module. */
  readonly globals = new Set<string>();

  constructor(
    readonly kind: "module" | "class" | "function" | "comprehension",
    readonly parent?: Scope,
  ) {}

  /** A name that is bound in two ways may be either, so nothing is known of it. */
  bind(name: string, binding: Binding = UNKNOWN): void {
    if (this.globals.has(name)) return;
    this.names.set(name, (this.names.get(name) ?? binding) === binding ? binding : UNKNOWN);
  }

  /** Undefined if no scope has it. As in Python, what is inside a class's body does not see that class's names. */
  lookUp(name: string, isEnclosing = false): Binding | undefined {
    const own = isEnclosing && this.kind === "class" ? undefined : this.names.get(name);
    return own ?? this.parent?.lookUp(name, true);
  }
}
