import TinyQueue from "tinyqueue";
import { present } from "../../../../shared/collections";
import type { Incompatibility, Literal } from "./incompatibility";
import { ANYTHING, implies, isPositive, only, type Term, type VersionSet } from "./term";

/** A decision, or a derivation if it has a cause. */
export interface Assignment<P, O> {
  slot: Slot<P, O>;
  /** All that is known of the package once this assignment is made. */
  known: Term;
  /** The number of real choices so far. Taking the one version that is left is none, so a backjump seldom undoes it. */
  level: number;
  position: number;
  cause: Incompatibility<P, O> | undefined;
  previous: Assignment<P, O> | undefined;
  /** No other assignment has the same, though one that is taken back gives up its object to a later one. */
  serial: number;
}

/** All that the solver holds about one package, so that its inner loops look nothing up. */
export class Slot<P, O> {
  latest: Assignment<P, O> | undefined = undefined;
  known: Term = ANYTHING;
  version: number | undefined = undefined;
  /** The incompatibilities that mention it. */
  readonly watchers: Incompatibility<P, O>[] = [];
  /** Whether its watchers have yet to hear of a change. */
  isUnpropagated = false;
  /** Whether its place in the queue has yet to be worked out. */
  isUnranked = false;
  /** Its current entry in the queue. */
  entry: QueueEntry<P, O> | undefined = undefined;

  constructor(readonly pkg: P) {}

  /** Whether it must be chosen, and has no version yet. */
  get isPending(): boolean {
    return this.version === undefined && isPositive(this.known);
  }

  /** The earliest assignment after which `term` holds. It must hold now. */
  satisfier(term: Term): Assignment<P, O> {
    let assignment = present(this.latest);
    while (assignment.previous && implies(assignment.previous.known, term)) assignment = assignment.previous;
    return assignment;
  }
}

interface QueueEntry<P, O> {
  slot: Slot<P, O>;
  priority: number;
}

/** What a provider may see of the solver's state. */
export interface SolverView<P> {
  /** The number of decisions. */
  readonly size: number;
  /** In the order that they were made. */
  decisions(): Map<P, number>;
  versionOf(pkg: P): number | undefined;
  known(pkg: P): Term;
}

export class PartialSolution<P, O> implements SolverView<P> {
  level = 0;
  size = 0;
  private readonly slots = new Map<P, Slot<P, O>>();
  /** Those from `length` on have been taken back. Using them again spares the garbage collector most of its work. */
  private readonly trail: Assignment<P, O>[] = [];
  private length = 0;
  /** By position, for those that stand. */
  private readonly serials: number[] = [];
  private lastSerial = 0;
  private readonly unranked: Slot<P, O>[] = [];
  /** Holds stale entries too, which `next` skips. */
  private queue = newQueue<P, O>();

  constructor(private readonly order: { priority(pkg: P, allowed: VersionSet): number }) {}

  slotOf(pkg: P): Slot<P, O> {
    let slot = this.slots.get(pkg);
    if (!slot) {
      slot = new Slot(pkg);
      this.slots.set(pkg, slot);
    }
    return slot;
  }

  known(pkg: P): Term {
    return this.slots.get(pkg)?.known ?? ANYTHING;
  }

  versionOf(pkg: P): number | undefined {
    return this.slots.get(pkg)?.version;
  }

  decisions(): Map<P, number> {
    const decisions = new Map<P, number>();
    for (const { slot, cause } of this.trail.slice(0, this.length))
      if (!cause) decisions.set(slot.pkg, present(slot.version));
    return decisions;
  }

  /** The pending package to decide next. */
  next(): Slot<P, O> | undefined {
    for (let slot = this.unranked.pop(); slot; slot = this.unranked.pop()) this.rank(slot);
    for (let first = this.queue.peek(); first; this.queue.pop(), first = this.queue.peek()) {
      const { slot } = first;
      if (slot.entry !== first) continue;
      if (slot.isPending) return slot;
      slot.entry = undefined;
    }
    return undefined;
  }

  /** Takes back every choice, as `backtrack` does, and asks for the priorities again. */
  restart(): number {
    const undone = this.backtrack(0);
    this.queue = newQueue();
    for (const slot of this.slots.values()) {
      slot.entry = undefined;
      this.setLatest(slot, slot.latest);
    }
    return undone;
  }

  /** Keeps nothing. */
  clear(): void {
    this.backtrack(-1);
    this.restart();
  }

  decide(slot: Slot<P, O>, version: number): void {
    if (slot.known !== only(version)) this.level++;
    this.size++;
    slot.version = version;
    this.push(slot, only(version), undefined);
  }

  /** What is left of `cause` says that the literal does not hold. */
  derive({ slot, opposite }: Literal<P, O>, cause: Incompatibility<P, O>): void {
    cause.idleWhile(this.push(slot, slot.latest ? slot.known & opposite : opposite, cause));
  }

  /** Whether one of its terms is known to be false still, so that nothing can follow from it. */
  isIdle({ idlePosition, idleSerial }: Incompatibility<P, O>): boolean {
    return idlePosition < this.length && this.serials[idlePosition] === idleSerial;
  }

  /** Keeps the first `level` choices and what follows from them. Returns how many decisions it took back. */
  backtrack(level: number): number {
    const { trail, size } = this;
    for (; this.length > 0; this.length--) {
      const last = trail[this.length - 1] as Assignment<P, O>;
      if (last.level <= level) break;
      if (!last.cause) {
        last.slot.version = undefined;
        this.size--;
      }
      this.setLatest(last.slot, last.previous);
    }
    this.level = Math.max(level, 0);
    return size - this.size;
  }

  private push(slot: Slot<P, O>, known: Term, cause: Incompatibility<P, O> | undefined): Assignment<P, O> {
    const position = this.length++;
    this.trail[position] ??= { slot, known, level: 0, position, cause, previous: undefined, serial: 0 };
    const assignment = this.trail[position];
    assignment.slot = slot;
    assignment.known = known;
    assignment.level = this.level;
    assignment.cause = cause;
    assignment.previous = slot.latest;
    assignment.serial = ++this.lastSerial;
    this.serials[position] = assignment.serial;
    this.setLatest(slot, assignment);
    return assignment;
  }

  private setLatest(slot: Slot<P, O>, assignment: Assignment<P, O> | undefined): void {
    slot.latest = assignment;
    slot.known = assignment ? assignment.known : ANYTHING;
    if (slot.isUnranked || slot.version !== undefined) return;
    slot.isUnranked = true;
    this.unranked.push(slot);
  }

  private rank(slot: Slot<P, O>): void {
    slot.isUnranked = false;
    if (!slot.isPending) return;
    const priority = this.order.priority(slot.pkg, slot.known);
    if (slot.entry?.priority === priority) return;
    slot.entry = { slot, priority };
    this.queue.push(slot.entry);
  }
}

function newQueue<P, O>(): TinyQueue<QueueEntry<P, O>> {
  return new TinyQueue<QueueEntry<P, O>>([], byPriority);
}

function byPriority(a: { priority: number }, b: { priority: number }): number {
  return a.priority - b.priority;
}
