import { type Dialect, parentsFirst, parentsOf, SUBCLASSES, type TableSchema } from '@athanor/core/internal';
import { type Channel, type Migratable, withChannel } from '../channel.js';
import { MigrationError } from '../errors.js';
import { type Operation, step } from '../operations/operation.js';
import { readSchemaOf } from '../reflect/name-case.js';
import { isSameName, labelOf } from '../reflect/snapshot.js';
import { alterTable } from './alter-table.js';
import { bystanders } from './bystanders.js';
import { compareColumns } from './columns.js';
import { Comparer } from './comparer.js';
import { compareConstraints, type TableChanges } from './constraints.js';
import { Declarations } from './declarations.js';
import { desiredTables } from './desired.js';
import { compareEnums, enumsIn } from './enums.js';
import { compareForeignKeys, type OwnedKey } from './foreign-keys.js';
import { renameLabels, withoutLabels } from './labels.js';
import { ObjectDiff } from './objects.js';
import { makeForeignKey, makeTable, operation, reversed } from './operations.js';
import { withObjects } from './order.js';
import { type LikelyRename, likelyRenames, pairTables, type Renames } from './renames.js';
import { storedForms } from './stored-forms.js';
import { subclassMoves, withMoves } from './subclass-moves.js';
import { withoutInherited } from './table-layout.js';
import { compareViews } from './views.js';

/** What a diff cannot tell by itself. */
export interface DiffOptions {
  /** New names by old: `{ users: 'people', 'people.name': 'full_name', 'tasks.state.pending': 'waiting' }`. */
  readonly renames?: Renames | undefined;
  /** Tables, views and objects that are not declared, and are to be dropped. Any other is left alone. */
  readonly drop?: readonly string[] | undefined;
}

/** The operations, and the renames that they may stand for. */
export interface Plan {
  readonly operations: Operation[];
  readonly likelyRenames: LikelyRename[];
  readonly warnings: string[];
  /** The tables of PostgreSQL that have partitions. */
  readonly partitioned: readonly string[];
  /** What the migration is to record of its models. */
  readonly declared: Readonly<Record<string, string>>;
}

/** Makes tables parents first. A key that closes a cycle is left for later, where the database needs that. */
function createTables(tables: readonly TableSchema[], dialect: Dialect): { made: Operation[]; later: OwnedKey[] } {
  const ordered = parentsFirst(tables, (table) =>
    tables.filter((other) => parentsOf(table).some((parent) => isSameName(parent, other))),
  );
  const later: OwnedKey[] = [];
  const made = ordered.map((table, at) => {
    const waiting = dialect.capabilities.alterForeignKeys
      ? table.foreignKeys.filter((key) => ordered.slice(at + 1).some((other) => isSameName(key.target, other)))
      : [];
    later.push(...waiting.map((key) => ({ table, key })));
    return makeTable({ ...table, foreignKeys: table.foreignKeys.filter((key) => !waiting.includes(key)) }, dialect);
  });
  return { made, later };
}

export async function planChanges(
  channel: Channel,
  db: Migratable,
  options: DiffOptions,
  declarations = new Declarations(),
): Promise<Plan> {
  const { dialect } = channel;
  if (!Array.isArray(db.tables)) throw new MigrationError('Expected a Database with models to compare.');
  const objects = new ObjectDiff(channel, db, declarations);
  const snapshot = await readSchemaOf(channel, [...db.tables, ...objects.declared]);
  const comparer = new Comparer(channel);
  const wanted = desiredTables(db, dialect, snapshot);
  const tablesIn = (all: readonly TableSchema[]): TableSchema[] => all.filter((table) => !table.view);
  const viewsIn = (all: readonly TableSchema[]): TableSchema[] => all.filter((table) => table.view);

  // A model may read a view as if it were a table, and a view may replace a table only if that is dropped.
  const storedViews = viewsIn(snapshot.tables);
  const isDropped = (table: TableSchema): boolean => !!options.drop?.includes(labelOf(table));
  const wantedTables = tablesIn(wanted).filter(
    (table) => !storedViews.some((view) => isSameName(view, table) && !isDropped(view)),
  );
  const { renames = {} } = options;
  const pairs = pairTables(tablesIn(snapshot.tables), wantedTables, withoutLabels(renames, wantedTables), dialect);
  const labels = renameLabels(pairs, renames, snapshot, dialect);
  const created = wantedTables.filter((table) => !pairs.some(({ after }) => after === table));
  const unknown = snapshot.tables.filter((table) =>
    table.view
      ? !viewsIn(wanted).some((view) => isSameName(view, table))
      : !pairs.some(({ before }) => before === table),
  );
  const removed = unknown.filter(isDropped);
  const others = (options.drop ?? []).filter((name) => !removed.some((table) => labelOf(table) === name));
  const objectChanges = await objects.compare(snapshot, pairs, removed, others);

  const leftAlone = unknown.filter((table) => !removed.includes(table));
  const taken = tablesIn(leftAlone).find((table) => viewsIn(wanted).some((view) => isSameName(view, table)));
  if (taken) {
    const name = labelOf(taken);
    throw new MigrationError(
      `${name} is a view in the models and a table in the database. Give the view another name, or pass --drop ${name}.`,
    );
  }

  const changes: TableChanges[] = [];
  for (const pair of pairs.map((one) => objects.tablePair(one))) {
    const columns = await compareColumns(pair, comparer, declarations, dialect);
    changes.push(await compareConstraints(pair, columns, snapshot, comparer, declarations, dialect));
  }
  const phases = changes.map((table) => alterTable(table, dialect));
  const foreignKeys = await compareForeignKeys(changes, removed, snapshot, declarations, dialect);
  const views = await compareViews(storedViews, viewsIn(wanted), viewsIn(removed), changes, comparer, dialect);
  const wantedEnums = dialect.name === 'postgres' ? enumsIn(wantedTables) : [];
  const managed = [
    ...pairs.map(({ before }) => before),
    ...removed,
    ...storedViews.filter((view) => !unknown.includes(view)),
  ];
  const enums = compareEnums(wantedEnums, wanted, managed, snapshot);
  const forms = await storedForms(changes, declarations, channel);
  const schemas = new Set([...wanted, ...wantedEnums, ...objectChanges.made].flatMap(({ schema }) => schema ?? []));
  const { made, later } = createTables(created, dialect);
  const bare = (table: TableSchema): TableSchema =>
    dialect.capabilities.alterForeignKeys ? { ...table, foreignKeys: [] } : table;

  const tableWork = [
    ...objectChanges.first,
    ...views.first,
    ...foreignKeys.dropped.map((key) => reversed(makeForeignKey(key))),
    ...tablesIn(removed).map((table) => reversed(makeTable(bare(table), dialect), true)),
    ...phases.flatMap((phase) => phase.clear),
    ...phases.flatMap((phase) => phase.rename),
    ...labels.operations,
    ...enums.first,
    ...phases.flatMap((phase) => [...phase.alter, ...phase.restore]),
    ...forms.operations,
    ...made,
  ];
  const moves = subclassMoves(db[SUBCLASSES] ?? [], changes, wantedTables, snapshot, dialect);
  const all = [...withMoves(tableWork, moves), ...[...foreignKeys.added, ...later].map(makeForeignKey), ...views.last];
  const operations = [
    ...[...schemas]
      .filter((name) => !snapshot.schemas.includes(name))
      .map((name) => operation(step('createSchema', name), step('dropSchema', name))),
    ...withObjects(withoutInherited(all, wanted, snapshot), objectChanges.changed, dialect),
    ...objectChanges.last,
    ...enums.last,
  ];
  return {
    operations,
    likelyRenames: [...likelyRenames(pairs, tablesIn(leftAlone), created, dialect), ...labels.likely],
    partitioned: snapshot.tables.filter(({ postgres }) => postgres?.partitionBy).map(labelOf),
    warnings: [
      ...bystanders(changes, leftAlone, objects.undeclared(snapshot.triggers), dialect),
      ...forms.warnings,
      ...objects.warnings,
    ],
    declared: declarations.changesFor(wanted, objects.declared, dialect),
  };
}

/**
 * Lists the operations that would make the database match its models. It is empty if it does.
 *
 * @example
 * for (const { description } of await diff(db)) console.log(description);
 */
export function diff(db: Migratable, options: DiffOptions = {}): Promise<Operation[]> {
  return withChannel(db, 'snapshot', async (channel) => (await planChanges(channel, db, options)).operations);
}
