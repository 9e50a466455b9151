import type { Dialect } from '../compiler/dialect.js';
import { QueryError } from '../errors/index.js';
import type { Expression, Operand, Typed } from '../expressions/expression.js';
import { nodeOf, type Subquery } from '../expressions/operands.js';
import { noMoreArguments, noMoreOperands } from '../expressions/options.js';
import { logical } from '../nodes/build.js';
import type { DeleteNode, Expr, InsertNode, OutputList, UpdateNode } from '../nodes/nodes.js';
import { Column } from '../schema/column.js';
import type { Context } from '../schema/column-builder.js';
import { Table } from '../schema/table.js';
import { describeValue, isPlainObject, NONE } from '../util/values.js';
import { STATE } from './clauses.js';
import { definitionsIn } from './conflict-targets.js';
import { addCriteria, type Criterion } from './criteria.js';
import { insertNodes } from './insert-batches.js';
import { keysOf, queryNode } from './select.js';
import { type FlatRow, leavesOf, namedOutputs, type Selected, type Selection, selectionOf } from './selection.js';
import { type Selectable, sourceOf } from './sources.js';
import { type SqlText, toSqlText } from './sql-text.js';
import {
  acceptRow,
  assignmentsOf,
  checkBounded,
  checkWritable,
  conflictNode,
  fillDefaults,
  insertFromSelect,
  type Values,
  type WriteState,
  writableOf,
} from './write-plans.js';

/** A table or model, as something to write to. */
export interface WriteTarget extends Selectable {
  /** For the type checker only. */
  readonly '~fields': unknown;
}

type ColumnKey<F, Without = never> = {
  [K in keyof F]: F[K] extends { readonly kind: 'column' | 'embedded'; readonly '~flags': infer Flags }
    ? [Flags & Without] extends [never]
      ? K
      : never
    : never;
}[keyof F];
type Given<X, As = '~patch'> = X extends { readonly kind: 'embedded' }
  ? X[As & keyof X]
  : X extends { readonly '~value': infer T }
    ? Operand<T>
    : never;

/** The values of a new row with the fields `F`. */
export type InsertValues<F> = { readonly [K in ColumnKey<F, 'optional'>]: Given<F[K], '~init'> } & UpdateValues<F>;

/** New values for some of the fields `F`. */
export type UpdateValues<F> = { readonly [K in ColumnKey<F, 'generated'>]?: Given<F[K]> | undefined };

type Excluded<F> = {
  readonly [K in ColumnKey<F>]: F[K] extends { readonly kind: 'embedded'; readonly parts: infer Parts }
    ? Excluded<Parts>
    : F[K] extends { '~value': infer T }
      ? Expression<T, never>
      : never;
};
type ColumnRef<F> = ColumnKey<F> | Typed;

/** A model's statements are planned by the orm, which knows its filters, versions and tables. */
export const PLAN: unique symbol = Symbol('athanor.plan');

/** The statements that carry out a write to a table. */
export function planWrite(
  state: WriteState,
  dialect: Dialect,
  context: Context,
  returning: OutputList | undefined,
): (InsertNode | UpdateNode | DeleteNode)[] {
  const { kind, target: source, where, lifted } = state;
  const table = checkWritable(source.owner as Table);
  const target = writableOf(table);
  if (kind !== 'insert') {
    checkBounded(state, table.name);
    const change = { target: source, where, lifted, returning };
    return [
      kind === 'delete'
        ? { kind, ...change }
        : { kind, ...change, assignments: assignmentsOf(target, state.values, context) },
    ];
  }
  const more = { conflict: state.conflict && conflictNode(target, state.conflict, context), returning };
  if (state.query) return [{ ...insertFromSelect(table, target, state.query, {}, context), ...more }];
  if (state.rows === NONE) throw new QueryError(`An insert into ${table.name} needs values() or fromSelect().`);
  const rows = state.rows.map((row, at) =>
    fillDefaults(target, acceptRow(target, row, state.rows.length > 1 ? [at] : NONE), context),
  );
  return insertNodes(table, rows, more, dialect.capabilities);
}

/** An INSERT, UPDATE or DELETE whose result rows are `Row`. Each method returns a new statement. */
export abstract class Write<Row = never> {
  readonly [STATE]: WriteState;
  /** For the type checker only. */
  declare readonly '~result': Row;

  constructor(state: WriteState) {
    this[STATE] = state;
  }

  protected derive(change: Partial<WriteState>): this {
    return new (this.constructor as new (state: WriteState) => this)({ ...this[STATE], ...change });
  }

  protected withReturning(selection: unknown, extra: readonly unknown[]): never {
    noMoreArguments(extra, 'returning()');
    return this.derive({ returning: selectionOf(selection ?? this[STATE].target.owner, 'returning()') }) as never;
  }

  /** The text and parameters for a dialect, which is SQLite's unless one is given. */
  toSQL(dialect?: Dialect | { readonly dialect: Dialect }): SqlText {
    const state = this[STATE];
    const plan = (state.target.owner as { [PLAN]?: typeof planWrite })[PLAN] ?? planWrite;
    return toSqlText((chosen) => {
      const nodes = plan(state, chosen, {}, state.returning && namedOutputs(leavesOf(state.returning)));
      if (nodes.length === 1) return nodes[0];
      throw new QueryError(
        `This ${state.kind} takes ${nodes.length} statements, so it has no one text. Run it with execute().`,
      );
    }, dialect);
  }
}

const keyOf = (column: unknown): string => (column instanceof Column ? column.key : (column as string));

const oneSource = (): QueryError => new QueryError('An insert takes values() or fromSelect(), not both. Write two.');

/** What an INSERT can do about a row that exists. */
export interface OnConflict<X extends WriteTarget, Row> {
  /** Chooses the partial unique index that was declared with this condition. */
  where(...criteria: Criterion<X['c']>[]): OnConflict<X, Row>;
  /** Skips the new row. */
  doNothing(): Insert<X, Row>;
  /** Changes the row that exists. `excluded` has the values of the new one. */
  doUpdate(
    values: UpdateValues<X['~fields']> | ((excluded: Excluded<X['~fields']>) => UpdateValues<X['~fields']>),
  ): Insert<X, Row>;
}

/** An INSERT. */
export class Insert<X extends WriteTarget = WriteTarget, Row = never> extends Write<Row> {
  /** Adds rows. Any number are split into statements as the database needs. */
  values(rows: InsertValues<X['~fields']> | readonly InsertValues<X['~fields']>[], ...extra: []): this {
    noMoreArguments(extra, 'values()');
    if (this[STATE].query) throw oneSource();
    const copies = [rows].flat().map((row) => (isPlainObject(row) ? { ...row } : row) as Values);
    return this.derive({ rows: this[STATE].rows.concat(copies) });
  }

  /** Inserts the rows of a query, whose keys name the columns unless a list does. */
  fromSelect(query: Subquery): this;
  fromSelect(columns: readonly ColumnRef<X['~fields']>[], query: Subquery): this;
  fromSelect(first: unknown, second?: unknown): this {
    if (this[STATE].rows.length > 0) throw oneSource();
    const node = queryNode(second ?? first, 'fromSelect()');
    return this.derive({ query: { keys: Array.isArray(first) ? first.map(keyOf) : keysOf(first), node } });
  }

  /**
   * Says what to do about a row that has the same values in these columns or expressions, which must be a unique key.
   *
   * @example
   * Agent.insert().values(rows).onConflict(Agent.c.email).where(Agent.c.deletedAt.isNull()).doNothing();
   */
  onConflict(...columns: (ColumnRef<X['~fields']> | readonly ColumnRef<X['~fields']>[])[]): OnConflict<X, Row> {
    const given = columns.flat();
    const expressions = given.flatMap((each) => (each instanceof Column ? [] : (nodeOf(each) ?? [])));
    const named = given.filter((each) => each instanceof Column || !nodeOf(each)).map(keyOf);
    const keys = [...new Set([...named, ...definitionsIn(expressions).map(({ key }) => key)])];
    if (expressions.length > 0 && keys.length === 0)
      throw new QueryError('An expression in onConflict() must be that of an index, built from its columns.');
    const actions = (conditions: readonly Expr[]): OnConflict<X, Row> => {
      const target = { keys, expressions, where: conditions.length > 0 ? logical('and', conditions) : undefined };
      return {
        where: (...criteria) => actions(addCriteria([...conditions], criteria, () => this[STATE].target)),
        doNothing: (...extra) => {
          noMoreArguments(extra, 'doNothing()');
          return this.derive({ conflict: { ...target, update: undefined } });
        },
        doUpdate: (update, ...extra) => {
          noMoreArguments(extra, 'doUpdate()');
          return this.derive({ conflict: { ...target, update: update ?? {} } });
        },
      };
    };
    return actions(NONE);
  }

  /** Lets `doUpdate` change a soft-deleted row, which is otherwise a `UniqueViolationError`. */
  withDeleted(...extra: []): this {
    noMoreArguments(extra, 'withDeleted()');
    return this.derive({ lifted: ['#deleted'] });
  }

  /** Gives these values of each new row, or all its columns. */
  returning<const S extends Selection = X>(selection?: S, ...extra: []): Insert<X, Returned<S>> {
    return this.withReturning(selection, extra);
  }
}

type Returned<S> = S extends Selectable ? FlatRow<S> : Selected<S>;

/** What an UPDATE and a DELETE share. */
export abstract class Change<X extends WriteTarget, Row> extends Write<Row> {
  /** Limits it to the rows that meet every condition. */
  where(...criteria: Criterion<X['c']>[]): this {
    const { where, target } = this[STATE];
    return this.derive({ where: addCriteria([...where], criteria, () => target) });
  }

  /** Confirms that it is meant to run with no condition. */
  allRows(...extra: []): this {
    noMoreArguments(extra, 'allRows()');
    return this.derive({ allRows: true });
  }

  /** Includes soft-deleted rows. */
  withDeleted(...extra: []): this {
    noMoreArguments(extra, 'withDeleted()');
    return this.derive({ lifted: [...(this[STATE].lifted ?? NONE), '#deleted'] });
  }

  /** Lifts the model's filters of these names, or all of them. */
  withoutFilters(...names: string[]): this {
    const lifted = names.length === 0 ? ['*'] : names.map((name) => `:${name}`);
    return this.derive({ lifted: [...(this[STATE].lifted ?? NONE), ...lifted] });
  }
}

/** An UPDATE. */
export class Update<X extends WriteTarget = WriteTarget, Row = never> extends Change<X, Row> {
  /** Adds new values, which may be expressions on the row as it was. */
  set(values: UpdateValues<X['~fields']>, ...extra: []): this {
    noMoreArguments(extra, 'set()');
    if (!isPlainObject(values))
      throw new QueryError(`set() needs an object of values, and got ${describeValue(values)}.`);
    return this.derive({ values: { ...this[STATE].values, ...values } });
  }

  /** The same as `set`. */
  values(values: UpdateValues<X['~fields']>, ...extra: []): this {
    return this.set(values, ...extra);
  }

  /** Gives these values of each changed row, or all its columns. */
  returning<const S extends Selection = X>(selection?: S, ...extra: []): Update<X, Returned<S>> {
    return this.withReturning(selection, extra);
  }
}

/** A DELETE. */
export class Delete<X extends WriteTarget = WriteTarget, Row = never> extends Change<X, Row> {
  /** Gives these values of each deleted row, or all its columns. */
  returning<const S extends Selection = X>(selection?: S, ...extra: []): Delete<X, Returned<S>> {
    return this.withReturning(selection, extra);
  }
}

/** The state of a write that has been told nothing but its target. */
export function newWriteState(kind: WriteState['kind'], target: unknown): WriteState {
  const source = sourceOf(target, `${kind}()`);
  if (!(source.owner instanceof Table) && !(PLAN in (source.owner as object))) {
    throw new QueryError(`Only a table or model can be written, and ${source.range.name} is neither.`);
  }
  return {
    kind,
    target: source,
    rows: NONE,
    query: undefined,
    conflict: undefined,
    values: {},
    where: NONE,
    allRows: false,
    lifted: undefined,
    returning: undefined,
  };
}

/** Starts an INSERT into a table or model. */
export function insert<X extends WriteTarget>(into: X, ...extra: []): Insert<X> {
  noMoreOperands(extra, 'insert()');
  return new Insert(newWriteState('insert', into));
}

/** Starts an UPDATE of a table or model. */
export function update<X extends WriteTarget>(target: X, ...extra: []): Update<X> {
  noMoreOperands(extra, 'update()');
  return new Update(newWriteState('update', target));
}

/** Starts a DELETE from a table or model. */
export function deleteFrom<X extends WriteTarget>(target: X, ...extra: []): Delete<X> {
  noMoreOperands(extra, 'deleteFrom()');
  return new Delete(newWriteState('delete', target));
}
