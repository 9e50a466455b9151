import type { ObjectName } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { keyword, textOf, tokenize } from '../sql/tokens.js';

// MySQL shows definitions through a character set without emoji, and puts a character set before each string in them.

/** A quoted name, or a string with the character set that may be before it. */
const QUOTED = /`[^`]*`|(?:\b_([a-z\d]+))?('(?:[^'\\]|''|\\.)*')/gs;
/** MySQL mostly writes -1 as -(1). Names and strings are matched only to be passed over. */
const NEGATIVE = /`[^`]*`|'(?:[^'\\]|\\.)*'|-\(([\d.]+(?:e[-+]?\d+)?)\)/gis;

/** The bytes of a table's definition, in which each string of an expression is in its own character set. */
async function definitionBytes(channel: Channel, table: ObjectName): Promise<Buffer> {
  await channel.run('SET character_set_results = binary');
  try {
    const [row] = await channel.rows<object>(`SHOW CREATE TABLE ${channel.dialect.ddl.name(table)}`);
    return Buffer.from(Object.values(row)[1]);
  } finally {
    await channel.run('SET character_set_results = utf8mb4');
  }
}

/** A table's definition with strings that mean the same when they are sent back. */
async function withExactStrings(channel: Channel, table: ObjectName): Promise<string> {
  // As latin1, each byte is one character.
  const bytes = (await definitionBytes(channel, table)).toString('latin1');
  const exact = bytes.replace(QUOTED, (all, charset: string | undefined, quoted: string) => {
    if (charset === undefined) return all;
    const { value } = tokenize(quoted, 'mysql')[0];
    if (charset === 'utf8mb4')
      return `'${value.replaceAll('\\', '\\\\').replaceAll("'", "''").replaceAll('\0', '\\0')}'`;
    const isLegible = /^utf8/.test(charset) || !/[\x80-\xff]/.test(value);
    return isLegible ? all : `_${charset} 0x${Buffer.from(value, 'latin1').toString('hex')}`;
  });
  return Buffer.from(exact, 'latin1').toString();
}

/** A table's CREATE statement. */
export async function tableDefinition(channel: Channel, table: ObjectName): Promise<string> {
  const { ddl, system } = channel.dialect;
  const [row] = await channel.rows<object>(`SHOW CREATE TABLE ${ddl.name(table)}`);
  const shown = String(Object.values(row)[1]);
  if (system === 'mariadb') return shown;
  const exact = /\b_[a-z\d]+'/.test(shown) ? await withExactStrings(channel, table) : shown;
  return exact.replace(NEGATIVE, (all, digits) => (digits === undefined ? all : `-${digits}`));
}

/** SQL without the name of the connection's database, which the server writes before tables and would tie it to this one. */
export function withoutSchema(sql: string, { defaultSchema }: { readonly defaultSchema: string }): string {
  const own = `\`${defaultSchema.replaceAll('`', '``')}\`.`;
  // A whole dotted name is taken at once, as a table may have the name of its database.
  return sql.replace(/'(?:[^'\\]|\\.)*'|`(?:[^`]|``)*`(?:\.`(?:[^`]|``)*`)*/gs, (name) =>
    name.startsWith(own) ? name.slice(own.length) : name,
  );
}

/** A view's query. The catalog has "?" for an emoji, which MySQL's SHOW CREATE VIEW does not. */
export async function viewDefinition(channel: Channel, view: ObjectName, defaultSchema: string): Promise<string> {
  const listed = String(
    await channel.value(
      'SELECT view_definition FROM information_schema.views WHERE table_schema = ? AND table_name = ?',
      [view.schema ?? defaultSchema, view.name],
    ),
  );
  if (channel.dialect.system === 'mariadb' || !listed.includes('?')) return listed;
  const [row] = await channel.rows<object>(`SHOW CREATE VIEW ${channel.dialect.ddl.name(view)}`);
  const tokens = tokenize(String(Object.values(row)[1]), 'mysql');
  const query = textOf(tokens.slice(tokens.findIndex((token) => keyword(token) === 'AS') + 1));
  return query.replace(/ WITH (CASCADED|LOCAL) CHECK OPTION$/, '');
}
