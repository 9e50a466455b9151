import { type ColumnSchema, parentsFirst, type TableSchema } from '@athanor/core/internal';
import { type Connectable, withChannel } from '../channel.js';
import { MigrationError } from '../errors.js';
import { readObjects } from '../objects/read-objects.js';
import type { StoredObject } from '../objects/stored-object.js';
import { readSchema, whyUnmappable } from '../reflect/read-schema.js';
import { fitServerValues } from '../reflect/server-values.js';
import { addNote, isSameName, labelOf, type Note } from '../reflect/snapshot.js';
import { fitSqliteValues } from '../reflect/sqlite-values.js';
import { mentions } from '../sql/tokens.js';
import { attributesOf, type Blueprint, blueprintOf } from './blueprint.js';
import { columnNotes } from './column-terms.js';
import { type ObjectBlueprint, objectBlueprints } from './object-terms.js';
import { checkOwnTypes, type ReflectedType, withOwnType } from './own-types.js';
import { isLinkTable } from './relationships.js';

/** What to reflect, and how to name it. */
export interface ReflectOptions {
  /**
   * The schemas to read, with the tables that theirs refer to. The default is all on PostgreSQL, and the
   * connection's database on MySQL.
   */
  readonly schemas?: readonly string[] | undefined;
  /** Names attributes in camelCase, rather than as their columns. */
  readonly camelCase?: boolean | undefined;
  /** Column types of your own, which come before Athanor's. */
  readonly types?: readonly ReflectedType[] | undefined;
}

/** How to declare all that a database holds. */
export interface Survey {
  readonly blueprints: readonly Blueprint[];
  readonly objects: readonly ObjectBlueprint[];
  readonly notes: readonly Note[];
}

/** Says which required columns a trigger on INSERT may fill, since a model would ask for their values first. */
function triggerNote(
  table: TableSchema,
  { name, create }: StoredObject,
  all: readonly StoredObject[],
): string | undefined {
  if (!/\bBEFORE\s+INSERT\b/i.test(create)) return undefined;
  const called = /EXECUTE FUNCTION (?:\S+\.)?"?([^\s"(]+)/.exec(create)?.[1];
  const body = all.find((one) => one.kind === 'routine' && one.name === called)?.create ?? create;
  const assigned = [
    ...body.matchAll(
      /(?:(?:;|\b(?:BEGIN|THEN|ELSE|SET|INTO)|,)\s*NEW\.["`]?(\w+)["`]?\s*(?::?=|FROM)|tsvector_update_trigger\w*\('(\w+)')/gi,
    ),
  ];
  const filled = table.columns.filter(
    (column) =>
      !column.nullable &&
      column.default === undefined &&
      assigned.some((match) => (match[1] ?? match[2]) === column.name),
  );
  if (filled.length === 0) return undefined;
  return `The trigger ${name} sets ${filled.map((column) => column.name).join(', ')}. To leave that to it, add .serverUpdated() to the column.`;
}

export function survey(db: Connectable, { schemas, camelCase = false, types = [] }: ReflectOptions): Promise<Survey> {
  return withChannel(db, 'snapshot', async (channel) => {
    checkOwnTypes(types);
    const { dialect } = channel;
    const typed = (column: ColumnSchema): ColumnSchema => withOwnType(column, types, dialect);
    const snapshot = await readSchema(channel, schemas);
    const stranger = schemas?.find((name) => !snapshot.schemas.includes(name));
    if (stranger !== undefined) {
      throw new MigrationError(`There is no schema ${stranger}. Choose from: ${snapshot.schemas.join(', ')}.`);
    }
    const chosen = new Set(
      snapshot.tables.filter(({ schema }) => schemas?.includes(schema ?? snapshot.defaultSchema) ?? true),
    );
    const byLabel = new Map(snapshot.tables.map((table) => [labelOf(table), table]));
    for (const { foreignKeys } of chosen) {
      for (const parent of foreignKeys.flatMap(({ target }) => byLabel.get(labelOf(target)) ?? [])) chosen.add(parent);
    }
    const mappable: TableSchema[] = [];
    for (const table of snapshot.tables.filter((one) => chosen.has(one))) {
      const reason = whyUnmappable(table);
      if (reason) {
        addNote(snapshot, table, `It is left out, as ${reason}.`);
        continue;
      }
      for (const column of table.columns) {
        for (const note of columnNotes(typed(column), table)) addNote(snapshot, table, note);
      }
      mappable.push(table);
    }
    const fitted = await (dialect.name === 'sqlite' ? fitSqliteValues : fitServerValues)(mappable, snapshot, channel);
    const tables = fitted.map((table) => ({ ...table, columns: table.columns.map(typed) }));
    const views = tables.filter((table) => table.view);
    const ordered = [
      ...tables.filter((table) => !table.view),
      ...parentsFirst(views, ({ view }) => views.filter(({ name }) => mentions(view?.query, name, dialect.name))),
    ];
    const attributes = new Map(tables.map((table) => [labelOf(table), attributesOf(table, camelCase)]));
    const attributesIn = (label: string) => attributes.get(label) as Map<string, string>;
    const inventory = await readObjects(channel, snapshot);
    const blueprints = ordered.map((table) => blueprintOf(table, attributesIn, snapshot, inventory.objects, dialect));
    const wanted = inventory.objects.filter(
      ({ kind, on, schema }) =>
        on || kind === 'extension' || (schemas?.includes(schema ?? snapshot.defaultSchema) ?? true),
    );
    const objects = objectBlueprints(wanted, snapshot, new Set(attributes.keys()), dialect.name);
    for (const trigger of wanted.filter(({ kind }) => kind === 'trigger')) {
      const table = tables.find((one) => trigger.on && isSameName(one, trigger.on));
      const note = table && triggerNote(table, trigger, wanted);
      if (note) addNote(snapshot, table, note);
    }
    for (const blueprint of blueprints) {
      const { table } = blueprint;
      if (table.view || table.primaryKey || isLinkTable(blueprint, blueprints)) continue;
      addNote(snapshot, table, 'It has no primary key, so it is a table without a class.');
    }
    const isWanted = (note: Note): boolean =>
      !byLabel.has(note.table) || chosen.has(byLabel.get(note.table) as TableSchema);
    return { blueprints, objects, notes: [...snapshot.notes.filter(isWanted), ...inventory.notes] };
  });
}
