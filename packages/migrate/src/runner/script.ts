import type { DriverResult, Parameter, Sql, Statement } from '@athanor/core';
import { type Channel, withChannel } from '../channel.js';
import type { Hazard } from '../edit/editor.js';
import { MigrationError, messageOf } from '../errors.js';
import { openDriver } from '../open-driver.js';
import { HISTORY_TABLE } from '../reflect/snapshot.js';
import { sqliteObjects } from '../reflect/sqlite.js';
import { comment } from '../source.js';
import { tokenize } from '../sql/tokens.js';
import type { LoadedMigration } from './files.js';
import { createHistory, deleteRow, insertRow } from './history.js';
import { perform } from './perform.js';
import { SCRIPT_DIALECTS } from './script-dialects.js';
import { executeWith, inlined, type Sink } from './sink.js';

/** Collects statements. With `isCopy`, the channel is to an empty copy, where changes of schema do run. */
class ScriptSink implements Sink {
  readonly preview = true;
  readonly channel: Channel;
  readonly lines: string[] = [];
  readonly #isCopy: boolean;
  #inTransaction = false;

  constructor(channel: Channel, isCopy: boolean) {
    this.channel = channel;
    this.#isCopy = isCopy;
  }

  async emit(sql: string): Promise<void> {
    this.#print(sql);
    if (this.#isCopy) await this.channel.run(sql);
  }

  // Nothing fails while a script is printed.
  async retract(): Promise<void> {}

  async configure(sql: string): Promise<void> {
    this.#print(sql);
  }

  async send({ sql, decimals }: Statement, parameters: readonly Parameter[]): Promise<DriverResult> {
    // The check of computed decimals is a function that only Athanor's connections have.
    const plain = decimals ? sql.replace(/athanor_exact\(\d+, /g, '(') : sql;
    const text = inlined(this.channel, plain, parameters);
    if (/^\s*(CREATE|ALTER|DROP)\b/i.test(text)) await this.emit(text);
    else this.#print(text);
    return { rows: [], columns: [], rowCount: 0 };
  }

  guard({ query, message }: Hazard): void {
    const { name, ddl } = this.channel.dialect;
    this.lines.push(SCRIPT_DIALECTS[name].guard(query, ddl.literal(message)));
  }

  async together<T>(work: () => Promise<T>): Promise<T> {
    const { name, capabilities } = this.channel.dialect;
    if (this.#inTransaction || !capabilities.transactionalDdl) return work();
    this.#inTransaction = true;
    this.lines.push('BEGIN;');
    const result = await work();
    this.lines.push(...SCRIPT_DIALECTS[name].commit);
    this.#inTransaction = false;
    return result;
  }

  #print(sql: string): void {
    const text = sql.trim().replace(/;$/, '');
    // MySQL's client would end a routine or trigger at the first semicolon of its body.
    const hasBody =
      this.channel.dialect.name === 'mysql' && tokenize(text, 'mysql').some((token) => token.text === ';');
    if (hasBody) this.lines.push('DELIMITER ;;', `${text}\n;;`, 'DELIMITER ;');
    else this.lines.push(`${text}${/--[^\n]*$/.test(text) ? '\n' : ''};`);
  }
}

/** Finds a migration that has been run its way, or with `isDone` false, one that has not. */
function finding({ name, direction }: LoadedMigration, isDone: boolean, { dialect }: Channel): Hazard {
  const isApplied = isDone === (direction === 'up');
  const row = `FROM ${HISTORY_TABLE} WHERE name = ${dialect.ddl.literal(name)}`;
  return isApplied
    ? { query: `SELECT 1 ${row}`, message: `${name} is applied.` }
    : { query: `SELECT count(*) ${row} HAVING count(*) = 0`, message: `${name} is not applied.` };
}

async function write(channel: Channel, migrations: readonly LoadedMigration[], isCopy: boolean): Promise<string> {
  const sink = new ScriptSink(channel, isCopy);
  const { lines } = sink;
  const record = (statement: Sql) => executeWith(channel, sink.send.bind(sink), statement);
  const remark = (text: string): void => void lines.push(`--${comment(text).slice(2)}`);
  const { client, start, end } = SCRIPT_DIALECTS[channel.dialect.name];
  remark(`Run this with a client that stops at the first error, such as ${client}.`);
  lines.push(...(await start(channel)));
  if (migrations[0].direction === 'up') await record(createHistory(channel.dialect));
  for (const [at, migration] of migrations.entries()) {
    const { name, direction } = migration;
    const run = async (): Promise<void> => {
      if (at > 0) sink.guard(finding(migrations[at - 1], false, channel));
      sink.guard(finding(migration, true, channel));
      await perform(migration, sink, remark).catch((cause) => {
        throw new MigrationError(
          `Cannot print the migration ${name}. ${messageOf(cause)}\nQueries give no rows here, which m.preview tells it.`,
          { cause },
        );
      });
      await sink.together(() => record(direction === 'up' ? insertRow(migration, 'applied') : deleteRow(name)));
      if (isCopy) lines.push('PRAGMA foreign_key_check;');
    };
    lines.push('');
    remark(`${name} (${direction})`);
    await (migration.transaction ? sink.together(run) : run());
  }
  lines.push(...end);
  return `${lines.join('\n').trim()}\n`;
}

/** The SQL of these migrations and of their records, as a script. The database is only read. */
export async function scriptOf(channel: Channel, migrations: readonly LoadedMigration[]): Promise<string> {
  if (migrations.length === 0) return '';
  if (channel.dialect.name !== 'sqlite') return write(channel, migrations, false);
  // A rebuild is written from the table as it is by then, so the steps are played on a copy of the schema.
  const objects = await sqliteObjects(channel);
  const driver = openDriver('sqlite::memory:');
  try {
    return await withChannel({ driver }, 'write', async (copy) => {
      await copy.run('PRAGMA foreign_keys = OFF');
      for (const { sql } of objects) await copy.run(sql);
      return write(copy, migrations, true);
    });
  } finally {
    await driver.close();
  }
}
