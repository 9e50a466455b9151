import type { Dialect, ObjectName, SubclassStorage, TableSchema } from '@athanor/core/internal';
import { compact } from '../operations/convert.js';
import { describeStep, label, type Operation, type Step, step, toName } from '../operations/operation.js';
import { isSameName, labelOf, type Snapshot } from '../reflect/snapshot.js';
import type { TableChanges } from './constraints.js';
import { storedName } from './desired.js';

/** The copying of a subclass's values between its parent's table and its own. */
export interface Move {
  readonly copies: Operation[];
  /** Whether a step drops where the values were, and so must wait for the copy. */
  isSource(operation: Operation): boolean;
}

const asOperation = (forward: Step, undo: Step[]): Operation => ({
  ...forward,
  description: describeStep(forward),
  destructive: false,
  undo,
});

/** Finds the subclasses that go from joined to single-table storage, or back. `all` has the tables of the models. */
export function subclassMoves(
  subclasses: readonly SubclassStorage[],
  changes: readonly TableChanges[],
  all: readonly TableSchema[],
  snapshot: Snapshot,
  dialect: Dialect,
): Move[] {
  const { ddl, quote } = dialect;
  const local = ({ name, schema }: ObjectName): ObjectName => storedName({ name, schema }, dialect, snapshot);
  const keyOf = (table: TableSchema): readonly string[] => table.primaryKey?.columns ?? [];
  const list = (names: readonly string[]): string => names.map(quote).join(', ');

  return subclasses.flatMap((subclass): Move | [] => {
    const parent = changes.find(({ after }) => isSameName(after, local(subclass.parent)));
    const root = all.find((table) => isSameName(table, local(subclass.discriminator.table)));
    if (!parent || !root || subclass.identities.length === 0) return [];
    const isOfClass = `${quote(subclass.discriminator.name)} IN (${subclass.identities.map((one) => ddl.literal(one)).join(', ')})`;
    const rows =
      root === parent.after
        ? isOfClass
        : `(${list(keyOf(parent.after))}) IN (SELECT ${list(keyOf(root))} FROM ${ddl.name(root)} WHERE ${isOfClass})`;

    const copy = (to: TableSchema, from: TableSchema, columns: readonly string[], where?: string): Step => {
      // Each table has an enum type of its own on PostgreSQL.
      const casts = to.columns
        .filter(({ name }) => dialect.name === 'postgres' && columns.includes(name))
        .map(
          (column) =>
            [column.name, ddl.columnType(column, to), from.columns.find(({ name }) => name === column.name)] as const,
        )
        .filter(
          ([, type, source]) =>
            source && ddl.columnType(source, from) !== type && JSON.stringify(source.type).includes('"enum"'),
        );
      const types = Object.fromEntries(casts.map(([name, type]) => [name, type]));
      return step('copyRows', toName(to), {
        from: toName(from),
        key: keyOf(to),
        fromKey: keyOf(from),
        columns,
        ...compact({ where, types }),
      });
    };
    /** Fills the subclass's table. One that was left from before may hold old values. */
    const outward = (own: TableSchema, shared: TableSchema, columns: readonly string[], hasRows: boolean): Step[] => {
      const isMissing = `(${list(keyOf(shared))}) NOT IN (SELECT ${list(keyOf(own))} FROM ${ddl.name(own)})`;
      const update = hasRows && columns.length > 0 ? [copy(own, shared, columns)] : [];
      return [...update, copy(own, shared, columns, hasRows ? `${rows} AND ${isMissing}` : rows)];
    };
    const among = (candidates: readonly { name: string }[], table: TableSchema): string[] =>
      candidates
        .map(({ name }) => name)
        .filter((name) => table.columns.some((one) => one.name === name && one.generated === undefined));

    if (subclass.table) {
      const own = all.find((table) => isSameName(table, local(subclass.table as ObjectName)));
      if (!own) return [];
      // A column that another subclass still uses stays in the parent's table, and is copied too.
      const isNew = !changes.some(({ after }) => after === own);
      const columns = among(isNew ? parent.before.columns : parent.columns.dropped, own).filter(
        (name) => !keyOf(own).includes(name),
      );
      if (columns.length === 0 && !(isNew && own.columns.length === keyOf(own).length)) return [];
      const shared = { ...parent.after, columns: parent.before.columns };
      const steps = outward(own, shared, columns, !isNew);
      const back = columns.length > 0 ? [copy(shared, own, columns)] : [];
      return {
        copies: steps.map((one, at) => asOperation(one, at === 0 ? back : [])),
        isSource: ({ kind, args }) =>
          kind === 'dropColumn' && label(args[0]) === labelOf(parent.after) && columns.includes(args[1]),
      };
    }
    const hasModel = (table: TableSchema): boolean => changes.some(({ before }) => isSameName(before, table));
    const isExtension = (table: TableSchema): boolean =>
      table.foreignKeys.some(
        ({ columns, target }) => isSameName(target, parent.before) && `${columns}` === `${keyOf(table)}`,
      );
    const added = parent.columns.added.filter(({ name }) => subclass.columns.includes(name));
    const own = snapshot.tables
      .filter((table) => !hasModel(table) && isExtension(table) && among(added, table).length > 0)
      .sort((a, b) => among(added, b).length - among(added, a).length)[0];
    if (!own) return [];
    const columns = among(
      subclass.columns.map((name) => ({ name })),
      own,
    ).filter((name) => !keyOf(own).includes(name));
    return {
      copies: [asOperation(copy(parent.after, own, columns), outward(own, parent.after, columns, true))],
      isSource: ({ kind, args }) => kind === 'dropTable' && label(args[0]) === labelOf(own),
    };
  });
}

/** Puts the copies after the steps that make their tables and columns, and the drops of their sources after them. */
export function withMoves(operations: readonly Operation[], moves: readonly Move[]): Operation[] {
  const waits = (operation: Operation): boolean => moves.some((move) => move.isSource(operation));
  return [
    ...operations.filter((one) => !waits(one)),
    ...moves.flatMap(({ copies }) => copies),
    // A table may hold more than was copied. A column's values are all kept.
    ...operations.filter(waits).map((one) => (one.kind === 'dropColumn' ? { ...one, destructive: false } : one)),
  ];
}
