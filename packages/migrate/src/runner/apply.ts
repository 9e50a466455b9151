import { CommitUnknownError, type DriverResult, type Parameter, type Sql, type Statement, sql } from '@athanor/core';
import type { Channel } from '../channel.js';
import { MigrationError, messageOf } from '../errors.js';
import { HISTORY_TABLE } from '../reflect/snapshot.js';
import { keyword, tokenize } from '../sql/tokens.js';
import type { LoadedMigration } from './files.js';
import { createHistory, deleteRow, hasHistory, insertRow, readHistory, updateRow } from './history.js';
import { begin, checkGoingOn, type Patience } from './lock.js';
import { perform } from './perform.js';
import { executeWith, type Sink, sendTo } from './sink.js';
import { keepingKeys, withoutCascades } from './sqlite-keys.js';
import { describePartial } from './status.js';
import { TableWaits } from './table-waits.js';

const SHOWN_LENGTH = 200;

export function record(channel: Channel, statement: Sql): Promise<unknown> {
  return executeWith(channel, sendTo(channel), statement);
}

/** Sends a migration to the database. Without one transaction around it all, it keeps a journal of what took effect. */
class LiveSink implements Sink {
  readonly preview = false;
  readonly channel: Channel;
  readonly isAtomic: boolean;
  readonly waits: TableWaits;
  readonly #migration: LoadedMigration;
  readonly #patience: Patience;
  readonly #journal: string[] = [];

  constructor(channel: Channel, migration: LoadedMigration, patience: Patience) {
    this.channel = channel;
    this.isAtomic = migration.transaction && channel.dialect.capabilities.transactionalDdl;
    this.#migration = migration;
    this.#patience = patience;
    this.waits = new TableWaits(channel, patience);
    this.waits.canStartOver = this.isAtomic;
  }

  async emit(text: string): Promise<void> {
    if (!this.channel.dialect.capabilities.transactionalDdl) await this.commit();
    await this.waits.run(text, () => this.channel.run(text, [], this.#patience.signal));
    await this.#note(text);
  }

  async retract(text: string): Promise<void> {
    await this.waits.run(text, () => this.channel.run(text));
    this.#journal.pop();
    await this.#saveJournal();
  }

  configure(text: string): Promise<void> {
    return this.channel.run(text);
  }

  guard(): void {}

  async send(statement: Statement, parameters: readonly Parameter[]): Promise<DriverResult> {
    const { connection, dialect } = this.channel;
    const words = tokenize(statement.sql.slice(0, 2000), dialect.name).slice(0, 3).map(keyword);
    const [verb = ''] = words;
    const isControl = /^(BEGIN|START|COMMIT|END|ROLLBACK|ABORT)$/.test(verb) && !words.includes('TO');
    if (this.#migration.transaction && isControl) {
      throw new MigrationError(
        `It runs ${verb} inside its transaction. Remove that, or add: export const transaction = false;`,
      );
    }
    // MySQL commits at each change of schema, so a transaction there lasts from one such change to the next.
    if (!dialect.capabilities.transactionalDdl && this.#migration.transaction) {
      if (!/^(SELECT|WITH|INSERT|REPLACE|UPDATE|DELETE|SET|SHOW)$/.test(verb)) await this.commit();
      else if (connection.transaction === 'none') await connection.begin({});
    }
    const result = await this.waits.run(statement.sql, async () =>
      sendTo(this.channel, this.#patience.signal)(statement, parameters),
    );
    if (!/^(SELECT|SET|SHOW)$/.test(verb)) await this.#note(statement.sql);
    return result;
  }

  async together<T>(work: () => Promise<T>): Promise<T> {
    const { connection, dialect } = this.channel;
    if (connection.transaction !== 'none' || !dialect.capabilities.transactionalDdl) return work();
    for (const { length } = this.#journal; ; this.#journal.length = length) {
      await begin(this.channel, this.#patience);
      this.waits.canStartOver = true;
      try {
        const result = await work();
        await this.commit();
        return result;
      } catch (error) {
        if (!(await this.waits.gaveWay())) throw error;
      } finally {
        this.waits.canStartOver = this.isAtomic;
      }
    }
  }

  async commit(): Promise<void> {
    if (this.channel.connection.transaction !== 'none') await this.channel.connection.commit();
  }

  // The journal is written in the transaction of the statement, if it has one, so the two are kept or lost together.
  async #note(text: string): Promise<void> {
    const line = text.replace(/\s+/g, ' ').trim();
    const entry = line.length > SHOWN_LENGTH ? `${line.slice(0, SHOWN_LENGTH).toWellFormed()}...` : line;
    if (this.isAtomic || this.#journal.includes(entry)) return;
    this.#journal.push(entry);
    await this.#saveJournal();
  }

  async #saveJournal(): Promise<void> {
    const state = this.#migration.direction === 'up' ? 'applying' : 'reverting';
    await record(this.channel, updateRow(this.#migration, state, this.#journal));
  }
}

/** Says what a failure left behind, and takes back the record of a run that changed nothing. */
async function aftermath(channel: Channel, migration: LoadedMigration, madeTable: boolean): Promise<string> {
  const history = await readHistory(channel);
  const row = history.find(({ name }) => name === migration.name);
  if (row && row.progress.length > 0) return describePartial(row);
  if (madeTable && history.every((other) => other === row))
    await record(channel, sql.raw(`DROP TABLE IF EXISTS ${HISTORY_TABLE}`));
  else
    await record(channel, migration.direction === 'up' ? deleteRow(migration.name) : updateRow(migration, 'applied'));
  return 'It changed nothing.';
}

/** Runs one migration one way and records it. It gives `false` if another process has done so meanwhile. */
export function applyMigration(
  channel: Channel,
  migration: LoadedMigration,
  patience: Patience,
  listener: { onStart(): void; onStep(description: string): void },
): Promise<boolean> {
  const { connection, dialect } = channel;
  const { name, direction } = migration;
  const isUp = direction === 'up';
  const sink = new LiveSink(channel, migration, patience);
  let isStarted = false;
  const attempt = async (): Promise<boolean | 'again'> => {
    if (dialect.capabilities.transactionalDdl) await begin(channel, patience);
    let madeTable = false;
    try {
      madeTable = !(await hasHistory(channel));
      const history = await readHistory(channel);
      const partial = history.find(({ state }) => state !== 'applied');
      if (partial) throw new MigrationError(describePartial(partial));
      if (history.some((row) => row.name === name) === isUp) return false;
      if (madeTable) await record(channel, createHistory(dialect));
      await record(channel, isUp ? insertRow(migration, 'applying') : updateRow(migration, 'reverting'));
      if (!sink.isAtomic) await sink.commit();
      if (!isStarted) listener.onStart();
      isStarted = true;
      try {
        await keepingKeys(channel, () => perform(migration, sink, listener.onStep));
        await record(channel, isUp ? updateRow(migration, 'applied') : deleteRow(name));
        await sink.commit();
        return true;
      } catch (cause) {
        if (sink.isAtomic && (await sink.waits.gaveWay())) return 'again';
        await connection.rollback();
        const unknown = 'To see what it left, run: athanor migrate status';
        const left =
          cause instanceof CommitUnknownError
            ? unknown
            : sink.isAtomic
              ? 'It was rolled back, and changed nothing.'
              : await aftermath(channel, migration, madeTable).catch(() => unknown);
        throw new MigrationError(`The migration ${name} failed going ${direction}. ${messageOf(cause)}\n${left}`, {
          cause,
        });
      }
    } finally {
      if (connection.transaction !== 'none') await connection.rollback();
    }
  };
  return withoutCascades(channel, async () => {
    for (;;) {
      checkGoingOn(patience);
      const outcome = await attempt();
      if (outcome !== 'again') return outcome;
    }
  });
}
