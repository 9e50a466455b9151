import { NONE } from '@athanor/core/internal';
import type { Attribute } from '../mapping/attributes.js';
import { layoutOf } from '../mapping/configure.js';
import type { Link } from '../mapping/relationship.js';
import { inheritedValue } from '../state/foreign-keys.js';
import type { InstanceState } from '../state/instance-state.js';
import { tokenOf, type Values } from '../state/tokens.js';

/** Why one write must wait for another, and what can be done if they wait for each other. */
export interface Dependency {
  on: RowWrite;
  /**
   * `'later'`: the waiting row can hold null in `names` and get its values afterwards. `'sooner'`: the other row can
   * give up its values first. `'drop'`: the order is only a precaution. Without a way, the order is binding.
   */
  way: 'later' | 'sooner' | 'drop' | undefined;
  readonly names: readonly string[];
  /** The constraint, for a message. */
  readonly reason: string;
  /** Both rows may go into one INSERT, the needed one first. */
  readonly inline: boolean;
}

/** What an INSERT leaves to the database or to its key. Entities that lack the same attributes share one. */
export interface Omissions {
  readonly byServer: readonly Attribute[];
  readonly byKey: readonly Attribute[];
}

/**
 * A parent whose key a write takes, and the write's other such parents. It is no array, since the engine would learn to
 * put those among long-lived objects, where each would keep its whole session from being collected young.
 */
class Inheritance {
  readonly link: Link;
  readonly parent: InstanceState;
  next: Inheritance | undefined = undefined;

  constructor(link: Link, parent: InstanceState) {
    this.link = link;
    this.parent = parent;
  }
}

/** The write of one entity's row. It reads the entity as it was planned, whatever is assigned while the flush runs. */
export class RowWrite {
  readonly kind: 'insert' | 'update' | 'delete';
  readonly state: InstanceState;
  /** What an update sets. */
  attributes: readonly Attribute[] = NONE;
  omissions: Omissions | undefined = undefined;
  /** What the row holds until this write runs, where that differs from what is planned. */
  before: Map<string, unknown> | undefined = undefined;
  expressions: Map<string, unknown> | undefined = undefined;
  /** Parents whose keys this flush makes or changes. */
  parents: Inheritance | undefined = undefined;
  /** Attributes that are written as null for now, to break a cycle. */
  blanks: readonly string[] = NONE;
  /** For an extra update that breaks a cycle, the write that it belongs to. */
  main: RowWrite | undefined = undefined;
  /** It is an update that marks the row as deleted. */
  soft = false;
  /** For an insert that takes the key of a row which this flush deletes, that deletion, if one UPDATE does both. */
  replaces: RowWrite | undefined = undefined;
  /** For a deletion, that such an UPDATE does it. */
  isReplaced = false;
  dependencies: Dependency[] | undefined = undefined;
  // The schedule's bookkeeping.
  dependents: (readonly [RowWrite, Dependency])[] | undefined = undefined;
  waiting = 0;
  scheduled = false;
  done = false;

  constructor(kind: RowWrite['kind'], state: InstanceState) {
    this.kind = kind;
    this.state = state;
  }

  dependOn(dependency: Dependency): void {
    this.dependencies ??= [];
    this.dependencies.push(dependency);
  }

  /** What the row holds now. */
  held(name: string): unknown {
    const { before, done } = this.main ?? this;
    return !done && before?.has(name) ? before.get(name) : planned(this.state, name);
  }

  /** What this write stores. */
  written(name: string): unknown {
    if (this.blanks.length === 0 || !this.blanks.includes(name)) return planned(this.state, name);
    // A position that cannot be null steps aside to a negative number of its own.
    const isPosition = layoutOf(this.state.mapper).orderedIn.some(({ position }) => position === name);
    return isPosition ? inheritedValue(this.state, name, -1 - Number(this.held(name))) : null;
  }

  sets(names: readonly string[]): boolean {
    return this.kind === 'update' && this.attributes.some(({ name }) => names.includes(name));
  }

  heldValues(names: readonly string[]): Values {
    return Object.fromEntries(names.map((name) => [name, this.held(name)]));
  }

  heldToken(names: readonly string[]): unknown {
    return tokenOf(this.state.mapper, names, this.before ? this.heldValues(names) : this.state.values);
  }

  addParent(link: Link, parent: InstanceState): void {
    let last = this.parents;
    while (last?.next) last = last.next;
    if (last) last.next = new Inheritance(link, parent);
    else this.parents = new Inheritance(link, parent);
  }

  /** Whether a parent gives the attribute its value. */
  inherits(name: string): boolean {
    for (let each = this.parents; each; each = each.next) if (each.link.childNames.includes(name)) return true;
    return false;
  }

  parentAlong(link: Link): InstanceState | undefined {
    for (let each = this.parents; each; each = each.next) if (each.link === link) return each.parent;
    return undefined;
  }

  /** Copies the keys of its parents, as far as those are known. */
  inheritKeys(): void {
    const { state } = this;
    for (let each = this.parents; each; each = each.next) {
      const { parent } = each;
      const { childNames, parentNames } = each.link;
      for (let at = 0; at < childNames.length; at++) {
        const value = inheritedValue(state, childNames[at], planned(parent, parentNames[at]));
        if (value !== undefined) state.setStored(childNames[at], value);
      }
    }
  }
}

/** An attribute's value when the flush was planned. A later assignment keeps that one as the stored value. */
export const planned = ({ assigned, values }: InstanceState, name: string): unknown =>
  assigned?.has(name) ? assigned.get(name) : values[name];
