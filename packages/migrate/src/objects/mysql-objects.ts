import { DatabaseError } from '@athanor/core';
import { inDependencyOrder, type ObjectName, sequenceClauses, type TableSchema } from '@athanor/core/internal';
import type { Channel } from '../channel.js';
import { tableDefinition, withoutSchema } from '../reflect/mysql-text.js';
import { GARBLED } from '../reflect/mysql-values.js';
import { isSameName, labelOf, type Note, type Snapshot } from '../reflect/snapshot.js';
import { statedNumbers } from './sequences.js';
import type { Inventory, StoredObject } from './stored-object.js';

const DEFINER = /^(CREATE\s+(?:ALGORITHM=\w+ )?)DEFINER=(`(?:[^`]|``)*`(?:@`(?:[^`]|``)*`)?) /;

const LISTS = {
  routine:
    'SELECT routine_name AS name, routine_type AS word, NULL AS owner FROM information_schema.routines WHERE routine_schema = ? ORDER BY 1',
  trigger: `SELECT trigger_name AS name, 'TRIGGER' AS word, event_object_table AS owner FROM information_schema.triggers
    WHERE event_object_schema = ? ORDER BY event_object_table, action_order, 1`,
  event:
    "SELECT event_name AS name, 'EVENT' AS word, NULL AS owner FROM information_schema.events WHERE event_schema = ? ORDER BY 1",
  sequence:
    "SELECT table_name AS name, 'SEQUENCE' AS word, NULL AS owner FROM information_schema.tables WHERE table_schema = ? AND table_type = 'SEQUENCE' ORDER BY 1",
};

class Reader {
  readonly notes: Note[] = [];
  readonly #channel: Channel;
  readonly #snapshot: Snapshot;
  readonly #user: string;

  constructor(channel: Channel, snapshot: Snapshot, user: string) {
    this.#channel = channel;
    this.#snapshot = snapshot;
    this.#user = user;
  }

  /** What SHOW CREATE gives, as a statement for any database and user, with the settings that it was made under. */
  async shown(word: string, id: ObjectName): Promise<Pick<StoredObject, 'create' | 'drop' | 'settings'> | undefined> {
    const { ddl, quote } = this.#channel.dialect;
    const name = ddl.name(id);
    const [row = {}] = await this.#channel
      .rows<Record<string, string | null>>(`SHOW CREATE ${word} ${name}`)
      .catch((error) => {
        if (error?.constructor === DatabaseError) return [];
        throw error;
      });
    const text = Object.entries(row).find(([key]) => /^(Create [A-Z]|SQL Original)/.test(key))?.[1];
    if (!text) {
      this.notes.push({
        table: labelOf(id),
        message: `The ${word.toLowerCase()} is left out, as this user may not read it.`,
      });
      return undefined;
    }
    const definer = DEFINER.exec(text)?.[2].replaceAll('`', '');
    if (definer !== undefined && definer !== this.#user) {
      this.notes.push({
        table: labelOf(id),
        message: `Its definer is ${definer}. A new one is defined by whoever makes it.`,
      });
    }
    const own = withoutSchema(text.replace(DEFINER, '$1'), this.#snapshot);
    const create = id.schema === undefined ? own : own.replace(`${word} ${quote(id.name)}`, () => `${word} ${name}`);
    const { sql_mode, time_zone, character_set_client, collation_connection } = row;
    // The text is sent as UTF-8, so another character set can be claimed only for ASCII.
    const isLegible = /^utf8/.test(character_set_client ?? '') || /^\p{ASCII}*$/u.test(create);
    const settings = Object.entries({
      sql_mode,
      time_zone,
      ...(isLegible && { character_set_client, collation_connection }),
    });
    const stated = settings.filter((entry): entry is [string, string] => typeof entry[1] === 'string');
    return { create, drop: `DROP ${word} ${name}`, settings: Object.fromEntries(stated) };
  }

  async sequence(id: ObjectName): Promise<Pick<StoredObject, 'create' | 'drop' | 'options'>> {
    const { dialect } = this.#channel;
    const name = dialect.ddl.name(id);
    const [numbers] = await this.#channel.rows<object>(
      `SELECT start_value AS start, increment, minimum_value AS min, maximum_value AS max, cache_size AS cache, cycle_option AS cycle FROM ${name}`,
    );
    const options = statedNumbers(numbers, dialect);
    return {
      create: `CREATE SEQUENCE ${name}${sequenceClauses(options, dialect)}`,
      drop: `DROP SEQUENCE ${name}`,
      options,
    };
  }

  async table(table: TableSchema): Promise<StoredObject> {
    const { ddl, quote } = this.#channel.dialect;
    const { name, schema } = table;
    // The counter of an empty table says where it is to start. Any other only counts rows.
    const hasRows = (await this.#channel.rows(`SELECT 1 FROM ${ddl.name(table)} LIMIT 1`)).length > 0;
    const shown = withoutSchema(await tableDefinition(this.#channel, table), this.#snapshot)
      .replace(`TABLE ${quote(name)}`, () => `TABLE ${ddl.name(table)}`)
      .replace(/(\n\) ENGINE=\w+) AUTO_INCREMENT=\d+/, hasRows ? '$1' : '$&');
    // The server shows an emoji in a label or default as "?", which reflection has read in another way.
    const lines = shown.split('\n').map((line) => {
      const column = table.columns.find((one) => line.startsWith(`  ${quote(one.name)} `));
      const exact = column && GARBLED.test(line) ? ddl.columnClause(column, table) : '';
      return /\P{ASCII}/u.test(exact) ? `  ${exact}${line.endsWith(',') ? ',' : ''}` : line;
    });
    // With the checks off, linked tables can come and go in any order.
    const isParent = this.#snapshot.tables.some(({ foreignKeys }) =>
      foreignKeys.some(({ target }) => isSameName(target, table)),
    );
    const settings = isParent || table.foreignKeys.length > 0 ? { foreign_key_checks: 'OFF' } : undefined;
    return { kind: 'table', name, schema, create: lines.join('\n'), drop: `DROP TABLE ${ddl.name(table)}`, settings };
  }
}

/** Reads routines, triggers, events and sequences, and with `isWhole` the tables and views too. */
export async function readMysqlObjects(channel: Channel, snapshot: Snapshot, isWhole: boolean): Promise<Inventory> {
  const { ddl } = channel.dialect;
  const reader = new Reader(channel, snapshot, String(await channel.value('SELECT CURRENT_USER()')));
  const objects: StoredObject[] = [];
  for (const schema of snapshot.read.map((one) => (one === snapshot.defaultSchema ? undefined : one))) {
    if (schema !== undefined) {
      objects.push({ kind: 'schema', name: schema, create: ddl.prepare([], [{ name: schema, schema }])[0], drop: '' });
    }
    for (const [kind, list] of Object.entries(LISTS)) {
      const rows = await channel.rows<{ name: string; word: string; owner: string | null }>(list, [
        schema ?? snapshot.defaultSchema,
      ]);
      for (const { name, word, owner } of rows) {
        const id = { name, schema };
        const read = await (kind === 'sequence' ? reader.sequence(id) : reader.shown(word, id));
        const where = `event_schema = ${schema ? ddl.literal(schema) : 'DATABASE()'} AND event_name = ${ddl.literal(name)}`;
        const exists = kind === 'event' ? `SELECT 1 FROM information_schema.events WHERE ${where}` : undefined;
        if (read)
          objects.push({ kind, ...(owner === null ? id : { name, on: { name: owner, schema } }), ...read, exists });
      }
    }
  }
  for (const table of isWhole ? snapshot.tables : []) {
    const view = table.view && (await reader.shown('VIEW', table));
    if (view) objects.push({ kind: 'view', name: table.name, schema: table.schema, ...view });
    else if (!table.view) objects.push(await reader.table(table));
  }
  const ordered = inDependencyOrder(
    objects,
    (one) => ({ ...one, sql: one.kind === 'view' ? [one.create] : [] }),
    'mysql',
  );
  return { objects: ordered, notes: reader.notes };
}
