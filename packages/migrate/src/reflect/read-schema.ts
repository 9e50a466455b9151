import {
  type ColumnSchema,
  type ForeignKeySchema,
  isIntegerType,
  isTextType,
  OBJECTS_TABLE,
  type ObjectName,
  type TableSchema,
} from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { readMysql, readOneMysql } from './mysql.js';
import { readOnePostgres, readPostgres } from './postgres.js';
import { addNote, deferralOf, HISTORY_TABLE, isSameName, labelOf, type Snapshot } from './snapshot.js';
import { readOneSqlite, readSqlite } from './sqlite.js';

function areAlike({ type: a }: ColumnSchema, { type: b }: ColumnSchema): boolean {
  const isEither = [isIntegerType, isTextType].some((is) => is(a) && is(b));
  return isEither || a.kind === b.kind || a.kind === 'custom' || b.kind === 'custom';
}

/** Why no model can be declared for this table or view, if none can. */
export function whyUnmappable({ name, columns }: TableSchema): string | undefined {
  if (name === '' || columns.some((column) => column.name === '')) return 'it has an empty name';
  const twin = columns.find((a) => columns.some((b) => a !== b && a.name.toLowerCase() === b.name.toLowerCase()));
  return twin && `its column ${twin.name} differs from another only in case`;
}

/** Why a model cannot declare this key, if it cannot. */
function objection(key: ForeignKeySchema, table: TableSchema, tables: readonly TableSchema[]): string | undefined {
  const target = tables.find((other) => isSameName(other, key.target) && !other.view);
  if (!target) return `there is no table ${labelOf(key.target)}`;
  if (whyUnmappable(target)) return `${labelOf(target)} has no model`;
  const sides = ({ columns, target, targetColumns }: ForeignKeySchema): string =>
    JSON.stringify([columns, labelOf(target), targetColumns]);
  if (table.foreignKeys.find((other) => sides(other) === sides(key)) !== key) return 'it repeats another';
  const own = table.columns.filter(({ name }) => key.columns.includes(name));
  if ([key.onDelete, key.onUpdate].includes('setNull') && own.some((column) => !column.nullable)) {
    return 'it sets a NOT NULL column to null';
  }
  for (const [at, name] of key.columns.entries()) {
    const column = own.find((one) => one.name === name);
    const parent = target.columns.find((one) => one.name === key.targetColumns[at]);
    if (!column || !parent) return `${labelOf(target)} has no such key`;
    if (!areAlike(column, parent)) return `${name} is ${column.sqlType}, and ${parent.name} is ${parent.sqlType}`;
  }
  return undefined;
}

/** Reads what the database holds. MySQL reads `schemas` besides the connection's; PostgreSQL reads them all. */
export async function readSchema(channel: Channel, schemas: readonly string[] = []): Promise<Snapshot> {
  const read = { sqlite: readSqlite, postgres: readPostgres, mysql: readMysql }[channel.dialect.name];
  const all = await read(channel, schemas);
  const tables = all.tables
    .filter(({ name }) => name !== HISTORY_TABLE && name !== OBJECTS_TABLE)
    .sort((a, b) => (labelOf(a) < labelOf(b) ? -1 : 1));
  const snapshot = { ...all, tables };
  for (const table of tables) {
    for (const key of table.foreignKeys) {
      const subject = `foreign key on ${key.columns.join(', ')}`;
      const reason = objection(key, table, tables);
      if (reason) {
        snapshot.unmapped.add(key);
        addNote(snapshot, table, `The ${subject} is left out, as ${reason}.`);
      } else if (deferralOf(key.extra).rest) {
        addNote(snapshot, table, `The model does not say that the ${subject} is ${deferralOf(key.extra).rest}.`);
      }
    }
  }
  return snapshot;
}

/** Whether the connection's default schema has one of Athanor's own tables. */
export async function hasTable(channel: Channel, name: string): Promise<boolean> {
  const queries = {
    sqlite: `SELECT count(*) FROM sqlite_schema WHERE name = '${name}'`,
    postgres: `SELECT count(*) FROM pg_tables WHERE schemaname = current_schema() AND tablename = '${name}'`,
    mysql: `SELECT count(*) FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = '${name}'`,
  };
  return Number(await channel.value(queries[channel.dialect.name])) > 0;
}

/** Reads one table, if it is there. */
export function readTable(channel: Channel, name: ObjectName): Promise<TableSchema | undefined> {
  return { sqlite: readOneSqlite, postgres: readOnePostgres, mysql: readOneMysql }[channel.dialect.name](channel, name);
}
