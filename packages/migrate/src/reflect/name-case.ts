import type { ObjectName } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { readSchema } from './read-schema.js';
import type { Snapshot } from './snapshot.js';

/** Reads the schemas that `declared` tables and objects are in, with their names spelled as they are declared. */
export async function readSchemaOf(channel: Channel, declared: readonly ObjectName[]): Promise<Snapshot> {
  const schemas = declared.flatMap(({ schema }) => schema ?? []);
  if (!channel.dialect.capabilities.foldsTableNames) return readSchema(channel, schemas);
  return spellLike(
    await readSchema(
      channel,
      schemas.map((schema) => schema.toLowerCase()),
    ),
    declared,
  );
}

/**
 * For a server that ignores case in the names of tables, and lists `BlogPosts` as `blogposts`: spells each as the
 * models do. A migration that is written from the result then also runs on a server where case matters.
 */
function spellLike(snapshot: Snapshot, declared: readonly ObjectName[]): Snapshot {
  const speller = (names: readonly string[]) => {
    const spellings = new Map(names.map((name) => [name.toLowerCase(), name]));
    return (name: string): string => spellings.get(name.toLowerCase()) ?? name;
  };
  const tableName = speller(declared.map(({ name }) => name));
  const schemaName = speller(declared.flatMap(({ schema }) => schema ?? []));
  const named = [
    ...snapshot.tables.flatMap((table) => [table, ...table.foreignKeys.map(({ target }) => target)]),
    ...snapshot.triggers.map(({ owner }) => owner),
  ];
  // They are changed in place, since the snapshot's sets know its parts by identity.
  for (const one of named)
    Object.assign(one, { name: tableName(one.name), schema: one.schema && schemaName(one.schema) });
  return { ...snapshot, schemas: snapshot.schemas.map(schemaName), read: snapshot.read.map(schemaName) };
}
