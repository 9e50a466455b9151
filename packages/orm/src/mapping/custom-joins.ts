import {
  attributeValue,
  type ColumnDefinition,
  type ColumnNode,
  callThunk,
  conditionNode,
  type Expr,
  replaceColumns,
} from '@athanor/core/internal';
import type { Through } from './joins.js';
import { copiedColumn, statedForeignKey } from './key-joins.js';
import type { JoinColumns } from './links.js';
import { rebind } from './rebind.js';
import type { Relationship } from './relationship.js';
import type { View } from './view.js';

/** Tells the owner's columns from the target's in the expressions of a relationship's options. */
export class JoinSides {
  readonly own: View;
  readonly target: View;
  readonly #relationship: Relationship;

  constructor(relationship: Relationship) {
    const { owner, target } = relationship;
    this.#relationship = relationship;
    this.own = owner.view.aliased();
    this.target = target.view.aliased();
  }

  /** Whose column this is. In a relationship from `Node` to `Node`, `Node.c.name` means the target's. */
  of(column: ColumnNode): 'own' | 'target' | undefined {
    if (this.own.holds(column)) return 'own';
    if (this.target.holds(column) || this.target.mapper.view.holds(column)) return 'target';
    return this.own.mapper.view.holds(column) ? 'own' : undefined;
  }

  /** Moves an option's expressions to the sources of one query. */
  adapt<T>(tree: T, views: { own?: View; target: View; through?: Through | undefined }): T {
    return this.#rebind(tree, (column) => {
      const side = this.of(column);
      const holder = side ? views[side] : this.isLink(column) ? views.through : undefined;
      return holder?.column(column.definition as ColumnDefinition);
    });
  }

  /** The columns that an option reads of the rows around it, leaving out those that its subqueries provide. */
  outerColumns(tree: unknown): ColumnNode[] {
    const columns: ColumnNode[] = [];
    this.#rebind(tree, (column) => void columns.push(column));
    return columns;
  }

  /** Whether a column is one of the link table of a many-to-many. */
  isLink({ definition, range }: ColumnNode): boolean {
    const table = this.#relationship.junction?.table;
    return !!table && definition?.table === table && range === table.range;
  }

  #rebind<T>(tree: T, move: (column: ColumnNode) => ColumnNode | undefined): T {
    return rebind(tree, {
      isGiven: (column) => this.own.holds(column) || this.target.holds(column),
      isNamed: (column) => !!this.of(column) || this.isLink(column),
      move,
    });
  }
}

/** Splits an `on` condition into the pairs of equal columns, which a flush can write, and the other terms. */
export function joinByCondition(
  relationship: Relationship,
  sides: JoinSides,
): { joinColumns: JoinColumns | undefined; rest: Expr[] } {
  const { owner, field, label } = relationship;
  const stated = conditionNode(
    callThunk(() => (field.options.on as CallableFunction)(sides.own.c, sides.target.c), label),
  );
  const on = replaceColumns(stated, (column) => {
    const copy = column.definition && !sides.of(column) ? copiedColumn(relationship, column.definition) : undefined;
    return copy && copy !== column.definition ? sides.own.column(copy) : undefined;
  });
  const terms = on.kind === 'logical' && on.operator === 'and' ? on.terms : [on];
  const chosen = statedForeignKey(relationship);
  const pairs: [own: ColumnDefinition, target: ColumnDefinition][] = [];
  let rest = terms.filter((term) => {
    if (term.kind !== 'compare' || term.operator !== '=' || term.left.kind !== 'column' || term.right.kind !== 'column')
      return true;
    const [a, b] = [term.left.definition, term.right.definition] as ColumnDefinition[];
    const [first, second] = [sides.of(term.left), sides.of(term.right)];
    if (first && second && first !== second) return !pairs.push(first === 'own' ? [a, b] : [b, a]);
    if (!owner.view.holds(term.left) || !owner.view.holds(term.right) || first !== 'target') return true;
    const isChild = (column: ColumnDefinition): boolean =>
      chosen ? chosen.includes(column) : !column.primaryKey && !column.unique;
    if (a !== b && isChild(a) === isChild(b))
      relationship.refuse(
        'joins a table to itself, so say which side is which: on: (own, target) => own.parentId.eq(target.id)',
      );
    return !pairs.push(isChild(a) === (field.type !== 'oneToMany') ? [a, b] : [b, a]);
  });
  if (pairs.length === 0) return { joinColumns: undefined, rest };
  const [own, theirs] = [0, 1].map((at) => pairs.map((pair) => pair[at]));
  const holdsKey = chosen
    ? chosen.every((column) => own.includes(column))
    : own.some((column) => column.references) || !own.every((column) => column.primaryKey);
  const toParent = field.type === 'manyToOne' || (field.type === 'oneToOne' && holdsKey);
  const fixed: [string, unknown][] = [];
  rest = rest.filter((term) => {
    if (term.kind !== 'compare' || term.operator !== '=' || term.left.kind !== 'column' || term.right.kind !== 'param')
      return true;
    if (sides.of(term.left) !== (toParent ? 'own' : 'target')) return true;
    const value = attributeValue(term.left.type, term.right.value);
    return value === null || !fixed.push([(term.left.definition as ColumnDefinition).key, value]);
  });
  return {
    joinColumns: { toParent, childColumns: toParent ? own : theirs, parentColumns: toParent ? theirs : own, fixed },
    rest,
  };
}
