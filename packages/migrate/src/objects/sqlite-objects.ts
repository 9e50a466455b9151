import { OBJECTS_TABLE } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { HISTORY_TABLE, type Snapshot } from '../reflect/snapshot.js';
import { fullTextTriggers, isNamed, sqliteObjects } from '../reflect/sqlite.js';
import type { Inventory, StoredObject } from './stored-object.js';

/** SQLite keeps the text of each object, and looks for what a view or trigger uses only when that runs. */
export async function readSqliteObjects(channel: Channel, { tables }: Snapshot): Promise<Inventory> {
  const { quote, ddl } = channel.dialect;
  const searches = tables.flatMap(({ indexes }) => indexes).filter(({ fullText }) => fullText);
  const implied = new Set(searches.flatMap(({ name }) => [name, ...fullTextTriggers(name)]));
  const objects = (await sqliteObjects(channel))
    .filter(({ owner }) => owner !== HISTORY_TABLE && owner !== OBJECTS_TABLE)
    .map(({ type, name, owner, sql }): StoredObject => {
      const belongs = type === 'index' || type === 'trigger';
      return {
        kind: /^CREATE VIRTUAL/i.test(sql) ? 'virtual table' : type,
        name,
        on: belongs ? { name: tables.find((table) => isNamed(table.name, owner))?.name ?? owner } : undefined,
        create: sql,
        drop: `DROP ${type.toUpperCase()} ${quote(name)}`,
        exists: `SELECT 1 FROM sqlite_schema WHERE name = ${ddl.literal(name)}`,
        implied: implied.has(name),
      };
    });
  // Triggers keep their order, which is the one that they fire in.
  const rank = ({ kind }: StoredObject): number => ['table', 'virtual table', 'index', 'view', 'trigger'].indexOf(kind);
  return { objects: objects.sort((a, b) => rank(a) - rank(b)), notes: [] };
}
