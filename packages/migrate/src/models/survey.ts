import { parentsFirst, type TableSchema } from '@athanor/core/internal';
import { type Connectable, withChannel } from '../channel.js';
import { MigrationError } from '../errors.js';
import { readSchema, whyUnmappable } from '../reflect/read-schema.js';
import { fitServerValues } from '../reflect/server-values.js';
import { addNote, labelOf, type Note } from '../reflect/snapshot.js';
import { fitSqliteValues } from '../reflect/sqlite-values.js';
import { mentions } from '../sql/tokens.js';
import { attributesOf, type Blueprint, blueprintOf } from './blueprint.js';
import { columnNotes } from './column-terms.js';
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
}

/** How to declare all that a database holds. */
export interface Survey {
  readonly blueprints: readonly Blueprint[];
  readonly notes: readonly Note[];
}

export function survey(db: Connectable, { schemas, camelCase = false }: ReflectOptions): Promise<Survey> {
  return withChannel(db, 'snapshot', async (channel) => {
    const { dialect } = channel;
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
        for (const note of columnNotes(column, table)) addNote(snapshot, table, note);
      }
      mappable.push(table);
    }
    const tables = await (dialect.name === 'sqlite' ? fitSqliteValues : fitServerValues)(mappable, snapshot, channel);
    const views = tables.filter((table) => table.view);
    const ordered = [
      ...tables.filter((table) => !table.view),
      ...parentsFirst(views, ({ view }) => views.filter(({ name }) => mentions(view?.query, name, dialect.name))),
    ];
    const attributes = new Map(tables.map((table) => [labelOf(table), attributesOf(table, camelCase)]));
    const attributesIn = (label: string) => attributes.get(label) as Map<string, string>;
    const blueprints = ordered.map((table) => blueprintOf(table, attributesIn, snapshot, dialect));
    for (const blueprint of blueprints) {
      const { table } = blueprint;
      if (table.view || table.primaryKey || isLinkTable(blueprint, blueprints)) continue;
      addNote(snapshot, table, 'It has no primary key, so it is a table without a class.');
    }
    const isWanted = (note: Note): boolean =>
      !byLabel.has(note.table) || chosen.has(byLabel.get(note.table) as TableSchema);
    return { blueprints, notes: snapshot.notes.filter(isWanted) };
  });
}
