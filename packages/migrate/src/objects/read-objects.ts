import { OBJECTS_TABLE } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { hasTable } from '../reflect/read-schema.js';
import type { Snapshot } from '../reflect/snapshot.js';
import { readMysqlObjects } from './mysql-objects.js';
import { readPostgresObjects } from './postgres-objects.js';
import { readSqliteObjects } from './sqlite-objects.js';
import type { Inventory, StoredObject } from './stored-object.js';

/** Reads a database's objects. Without `isWhole`, tables and views may be missing from them. */
export function readObjects(channel: Channel, snapshot: Snapshot, isWhole = false): Promise<Inventory> {
  const read = { postgres: readPostgresObjects, mysql: readMysqlObjects, sqlite: readSqliteObjects };
  return read[channel.dialect.name](channel, snapshot, isWhole);
}

/** Each `sqlObject` that is recorded as made. */
export async function readRecords(channel: Channel): Promise<StoredObject[]> {
  if (!(await hasTable(channel, OBJECTS_TABLE))) return [];
  const rows = await channel.rows<Record<'name' | 'create_sql' | 'drop_sql', string>>(
    `SELECT * FROM ${OBJECTS_TABLE} ORDER BY name`,
  );
  return rows.map(({ name, create_sql, drop_sql }) => ({ kind: 'sql', name, create: create_sql, drop: drop_sql }));
}
