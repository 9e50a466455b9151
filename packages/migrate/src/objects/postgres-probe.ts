import { DatabaseError } from '@athanor/core';
import { headingOf, type ObjectName, type ObjectSchema, readName } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { isDenied } from '../diff/comparer.js';
import { keyword, normalize, type Token, tokenize } from '../sql/tokens.js';
import { type PostgresObject, readKind } from './postgres-objects.js';

function replaced(sql: string, tokens: readonly Token[], text: string): string {
  const last = tokens[tokens.length - 1];
  return sql.slice(0, tokens[0].start) + text + sql.slice(last.start + last.text.length);
}

/** The tokens that name where a statement makes its object: its table if it has one, and else the object itself. */
function placeIn({ kind, create, on }: ObjectSchema): readonly Token[] {
  if (!on || kind === 'partition') return headingOf(create, 'postgres')?.named ?? [];
  const tokens = tokenize(create, 'postgres');
  const at = tokens.findIndex((token) => keyword(token) === (kind === 'constraint' ? 'TABLE' : 'ON')) + 1;
  return readName(tokens, keyword(tokens[at]) === 'ONLY' ? at + 1 : at, 'postgres').named;
}

/** A definition that is equal for two objects if the server reads them alike, wherever they are. */
export function canonical(object: ObjectSchema): string {
  if (object.kind === 'partition') return JSON.stringify(object.options);
  return normalize(replaced(object.create, placeIn(object), 'here'), 'postgres');
}

/** The statement that makes an empty temporary twin of a table or view. */
async function twinOf(channel: Channel, table: ObjectName, isDivided: boolean): Promise<string> {
  const { ddl, quote } = channel.dialect;
  const [{ isView, key } = { isView: false, key: null }] = await channel.rows<{ isView: boolean; key: string | null }>(
    `SELECT relkind = 'v' AS "isView", pg_get_partkeydef(oid) AS key FROM pg_class WHERE oid = to_regclass($1)`,
    [ddl.name(table)],
  );
  return isView
    ? `CREATE TEMPORARY VIEW ${quote(table.name)} AS SELECT * FROM ${ddl.name(table)}`
    : `CREATE TEMPORARY TABLE ${quote(table.name)} (LIKE ${ddl.name(table)})${isDivided ? ` PARTITION BY ${key}` : ''}`;
}

/**
 * A declared object in the server's own words. It is made in the session's temporary schema, on a twin of its table, and
 * rolled back: nothing is stored, and no write to the real table waits. It gives nothing if the server refuses the SQL
 * today, as when that names a column that is yet to come.
 */
export async function probe(channel: Channel, object: ObjectSchema): Promise<PostgresObject | undefined> {
  const { connection, dialect } = channel;
  const { kind, on, name } = object;
  const temporary = (own: string): string => `pg_temp.${dialect.quote(own)}`;
  let create = replaced(object.create, placeIn(object), temporary(on && kind !== 'partition' ? on.name : name));
  if (on && kind === 'partition') {
    const tokens = tokenize(create, 'postgres');
    const parent = readName(tokens, tokens.findIndex((token) => keyword(token) === 'OF') + 1, 'postgres');
    create = replaced(create, parent.named, temporary(on.name));
  }
  await connection.begin({});
  try {
    await channel.run('SET LOCAL check_function_bodies = off');
    if (on) await channel.run(await twinOf(channel, on, kind === 'partition'));
    await channel.run(create);
    return (await readKind(channel, kind === 'partition' ? 'table' : kind, true)).find((one) => one.name === name);
  } catch (error) {
    if (error instanceof DatabaseError && error.constructor === DatabaseError && !isDenied(error)) return undefined;
    throw error;
  } finally {
    await connection.rollback();
  }
}
