import type { EventEmitter } from 'node:events';
import {
  type BeginOptions,
  type Connection,
  type DriverResult,
  LimitError,
  type Parameter,
  type Statement,
  type Target,
  ValidationError,
} from '@athanor/core';
import {
  driverErrors,
  ISOLATION_SQL,
  invalidSetting,
  type ServerRole,
  type Wire,
  type WireCursor,
} from '@athanor/core/driver';
import { Lru, NONE } from '@athanor/core/internal';
import mysql2 from 'mysql2';
import type { Callback, ClientError, Field, Header, MysqlClient, Prepared } from './client.js';
import { MysqlCursor } from './cursor.js';
import { cannotPrepare, endsConnection, isReadOnly, translateError } from './errors.js';
import { inlineParameters } from './inline.js';
import { collationsFor } from './narrow-charsets.js';
import { readingFor } from './reading.js';
import { FACTS_SQL, ROLE_SQL, readFacts, restoreSql, type SessionFacts, settingsSql } from './session.js';
import { headerResult, rowsResult, toPlain, toTyped } from './values.js';

const MAX_PARAMETERS = 65_535;
/** The server allows 16,382 by default, over all of its 151 connections. */
const PREPARED_STATEMENTS = 100;
const IN_TRANSACTION = 1;
const NO_BACKSLASH_ESCAPES = 512;
const FOUND_ROWS = 2;
/** MySQL answers such a statement as a success when it is stopped. */
const SLEEPS = /^\s*(select|do)\s+(sleep|benchmark)\s*\(/i;

/** A reset leaves the current database and role as they are. */
const CHANGES_LOGIN = /(?:^|[\s/])(?:use(?!\s+(?:index|key)\b)|set\s+role)[\s`]/i;

/** How a statement travels: prepared, as text, or as text with collations stated on some of its values. */
type Form = 'prepared' | 'text' | ((value: Parameter) => string | undefined);

/** What is kept about a client, which if borrowed gets a new wire for each use. */
export interface ClientState {
  facts: SessionFacts | undefined;
  readonly prepared: Lru<string, Prepared>;
}

/** What the connections of one driver share. */
export interface WireContext {
  readonly target: Target;
  readonly prepare: boolean;
  readonly clients: WeakMap<MysqlClient, ClientState>;
  onFacts(facts: SessionFacts): void;
  /** Stops the statement of a session, over another connection. It first calls `onSemiSync` if commits wait there. */
  killQuery(facts: SessionFacts, onSemiSync: (() => void) | undefined): Promise<void>;
}

function plain(sql: string): Statement {
  return { sql, mode: 'typed', named: false, smallIntegers: false, reusable: false };
}

/** The bytes that the values take in a request. Unless `exact`, a quick bound from above. */
function sizeOf(parameters: readonly Parameter[], exact: boolean): number {
  let size = 16;
  for (const value of parameters) {
    if (typeof value === 'string') size += 12 + (exact ? Buffer.byteLength(value) : value.length * 3);
    else if (typeof value === 'object' && value !== null) size += 12 + value.byteLength;
    else if (typeof value !== 'number' || Number.isFinite(value)) size += 12;
    else throw new ValidationError(`MySQL cannot hold ${value}. Pass a finite number, or null.`);
  }
  return size;
}

/** A connection to MySQL or MariaDB. */
export class MysqlWire implements Wire {
  readonly isNew: boolean;
  undone = false;
  lost = false;
  refusedWrite: Error | undefined;
  readonly #client: MysqlClient;
  readonly #context: WireContext;
  readonly #state: ClientState;
  /** Hands a borrowed client back to its owner. */
  readonly #giveBack: ((broken: boolean) => void) | undefined;
  readonly #reading: object;
  readonly #encode: (value: Parameter) => unknown;
  #status = 0;
  #settingsSaved = false;
  /** A KILL that came too late may be waiting for the next statement. */
  #killed = false;
  /** The server's commits wait for a replica, and answer as a success when that wait is stopped. */
  #isSemiSync = false;
  /** The SQL that was sent last. */
  #running = '';
  #cursor: MysqlCursor | undefined;
  #isReadOnly = false;
  #changedLogin = false;
  #fail: ((error: unknown) => void) | undefined;
  #lostBy: unknown;
  #closed: Promise<void> | undefined;

  constructor(client: MysqlClient, context: WireContext, giveBack?: (broken: boolean) => void) {
    this.#client = client;
    this.#context = context;
    this.#giveBack = giveBack;
    const state = context.clients.get(client);
    this.isNew = state === undefined;
    this.#state = state ?? { facts: undefined, prepared: new Lru(PREPARED_STATEMENTS, (old) => old.close()) };
    context.clients.set(client, this.#state);
    const isOwnCopy = client instanceof (mysql2 as unknown as { Connection: typeof Object }).Connection;
    this.#reading = readingFor(client, isOwnCopy);
    this.#encode = isOwnCopy ? toTyped : toPlain;
    client.on('error', this.#onError).on('end', this.#onEnd);
  }

  /** Learns about the server and makes the session's settings. */
  async setUp(): Promise<void> {
    const borrowed = this.#giveBack !== undefined;
    this.#state.facts ??= readFacts((await this.command(FACTS_SQL)).rows[0]);
    const { facts } = this.#state;
    if (borrowed) {
      if (!facts.utf8 || !(this.#client.config.clientFlags & FOUND_ROWS)) {
        throw invalidSetting(
          'mysql',
          'the connection must use utf8mb4 and FOUND_ROWS. Remove its charset and flags options.',
        );
      }
      // Before the settings, since turning autocommit on would commit the owner's work.
      await this.command('DO 0');
      if (this.transaction === 'open') throw driverErrors.foreignTransaction();
    }
    await this.command(settingsSql(facts, borrowed));
    this.#settingsSaved = borrowed;
    this.#context.onFacts(facts);
  }

  async reset(): Promise<void> {
    const facts = this.#state.facts as SessionFacts;
    if (this.#changedLogin || facts.hasInitSql) throw new Error('only a new connection would be as new');
    await new Promise<void>((resolve, reject) => this.#client.reset((error) => (error ? reject(error) : resolve())));
    this.#state.prepared.clear();
    await this.command(settingsSql(facts, false));
  }

  async role(): Promise<ServerRole> {
    const readOnly = Boolean((await this.command(ROLE_SQL)).rows[0][0]);
    return { readOnly, standby: readOnly };
  }

  get failure(): Error | undefined {
    return this.lost ? driverErrors.lost(this.#context.target, this.#lostBy) : undefined;
  }

  get transaction(): Connection['transaction'] {
    return !this.lost && this.#status & IN_TRANSACTION ? 'open' : 'none';
  }

  get busy(): boolean {
    return this.#fail !== undefined;
  }

  execute(statement: Statement, parameters: readonly Parameter[], cursor?: MysqlCursor): Promise<DriverResult> {
    const prepares = this.#context.prepare && parameters.length <= MAX_PARAMETERS;
    // Preparing what has no values and runs once would only add a round trip.
    const asText = !prepares || (parameters.length === 0 && !statement.reusable);
    if (statement.mode === 'raw') this.#changedLogin ||= CHANGES_LOGIN.test(statement.sql);
    return this.#send(statement, parameters, asText ? 'text' : 'prepared', cursor);
  }

  command(sql: string): Promise<DriverResult> {
    return this.#send(plain(sql), NONE, 'text');
  }

  async begin({ isolation, readOnly }: BeginOptions): Promise<void> {
    this.undone = false;
    this.#isReadOnly = readOnly ?? false;
    if (isolation) await this.command(`SET TRANSACTION ISOLATION LEVEL ${ISOLATION_SQL[isolation]}`);
    await this.command(readOnly ? 'START TRANSACTION READ ONLY' : 'START TRANSACTION');
  }

  end(command: 'COMMIT' | 'ROLLBACK'): Promise<unknown> {
    this.#isReadOnly = false;
    return this.command(command);
  }

  cursor(statement: Statement, parameters: readonly Parameter[]): Promise<WireCursor> {
    const cursor = new MysqlCursor(this.#client, statement);
    return cursor.open(this.execute(statement, parameters, cursor));
  }

  cancel(): Promise<void> {
    this.#killed = true;
    const onSemiSync = (): void => {
      this.#isSemiSync = true;
    };
    const mayCommit = this.transaction === 'none' ? !/^\s*select\b/i.test(this.#running) : this.#running === 'COMMIT';
    const killing = this.#context.killQuery(this.#state.facts as SessionFacts, mayCommit ? onSemiSync : undefined);
    return this.#cursor ? this.#cursor.holdDuring(killing) : killing;
  }

  hold(held: boolean): void {
    if (this.#giveBack) return;
    if (held) this.#client.stream.ref();
    else this.#client.stream.unref();
  }

  close(): Promise<void> {
    this.#closed ??= this.#close();
    return this.#closed;
  }

  async #close(): Promise<void> {
    const client = this.#client;
    if (!this.#giveBack) {
      if (this.lost) return;
      await new Promise<void>((resolve) => {
        client.stream.once('close', resolve);
        client.end(() => {});
      });
      return;
    }
    if (this.#settingsSaved && !this.lost) {
      await this.command(restoreSql(this.#state.facts as SessionFacts)).catch(this.#onError);
    }
    // A lost client may still emit errors, which need a listener.
    if (!this.lost) client.off('error', this.#onError);
    client.off('end', this.#onEnd);
    this.#giveBack(this.lost);
  }

  destroy(reason: unknown): void {
    if (this.lost) return;
    this.lost = true;
    this.undone = true;
    this.#lostBy = reason;
    this.#client.destroy();
    this.#client.stream.destroy();
    this.#fail?.(driverErrors.lost(this.#context.target, reason));
    this.#fail = undefined;
  }

  get #isMariadb(): boolean {
    return this.#state.facts?.mariadb ?? false;
  }

  readonly #onError = (error: unknown): void => this.destroy(error);
  readonly #onEnd = (): void => this.destroy(new Error('the server closed the connection'));

  #send(
    statement: Statement,
    parameters: readonly Parameter[],
    form: Form,
    cursor?: MysqlCursor,
  ): Promise<DriverResult> {
    if (this.#killed && !this.busy) {
      this.#killed = this.#isSemiSync = false;
      const send = () => this.#send(statement, parameters, form, cursor);
      return this.command('DO SLEEP(0)').then(send, send);
    }
    return new Promise((resolve, reject) => {
      if (this.lost) throw this.failure;
      if (this.#fail) throw driverErrors.overlapping();
      const { sql } = statement;
      const asText = form !== 'prepared';
      const text =
        asText && parameters.length > 0
          ? inlineParameters(
              sql,
              parameters,
              !(this.#status & NO_BACKSLASH_ESCAPES),
              form === 'text' ? undefined : form,
            )
          : sql;
      this.#checkSize(text, asText ? NONE : parameters);

      const done: Callback = (error, rows, fields) => {
        if (this.#fail !== reject) return;
        if (error) error.sql &&= sql;
        if (error && endsConnection(error, this.#isMariadb)) return this.destroy(error);
        this.#fail = undefined;
        if (error) resolve(this.#recover(error, statement, parameters, form, cursor));
        else if (this.#killed && SLEEPS.test(sql)) reject(driverErrors.stoppedByServer(new Error('interrupted')));
        else {
          const result = this.#result(statement, rows, fields);
          if (this.#isSemiSync && this.transaction === 'none')
            reject(driverErrors.unconfirmed(new Error('interrupted')));
          else resolve(result);
        }
      };
      this.#fail = reject;
      this.#running = sql;
      this.#cursor = cursor;
      try {
        if (asText)
          this.#start((callback) => this.#client.query({ ...this.#reading, sql: text }, callback), done, cursor);
        else this.#sendPrepared(statement, parameters.map(this.#encode), done, cursor);
      } catch (error) {
        done(error as ClientError);
      }
    });
  }

  #start(run: (callback?: Callback) => EventEmitter, done: Callback, cursor: MysqlCursor | undefined): void {
    if (cursor) cursor.follow(run(), done);
    else run(done);
  }

  #sendPrepared(
    { sql, reusable }: Statement,
    values: unknown[],
    done: Callback,
    cursor: MysqlCursor | undefined,
  ): void {
    const kept = this.#state.prepared.get(sql);
    if (kept) {
      this.#start((callback) => kept.execute(values, callback), done, cursor);
      return;
    }
    this.#prepare(sql, (error, prepared) => {
      if (error || this.lost) return done(error);
      const finish: Callback = (failure, rows, fields) => {
        if (!this.lost && !failure?.fatal) {
          if (reusable) this.#state.prepared.set(sql, prepared);
          else prepared.close();
        }
        done(failure, rows, fields);
      };
      this.#start((callback) => prepared.execute(values, callback), finish, cursor);
    });
  }

  #prepare(sql: string, callback: (error: ClientError | null, prepared: Prepared) => void): void {
    const client = this.#client;
    if (!this.#giveBack) {
      client.prepare(sql, callback);
      return;
    }
    // A statement of `prepare` reads rows as its connection is configured, which here is the owner's choice.
    const options = { ...this.#reading, sql };
    callback(null, {
      execute: (values, onResult) => client.execute(options, values, onResult),
      close: () => client.unprepare(options),
    });
  }

  // The server closes the connection on a request that is too large.
  #checkSize(sql: string, parameters: readonly Parameter[]): void {
    const limit = this.#state.facts?.maxPacket ?? Infinity;
    if (sql.length * 3 + 16 < limit && sizeOf(parameters, false) < limit) return;
    const size = Math.max(Buffer.byteLength(sql) + 16, sizeOf(parameters, true));
    if (size < limit) return;
    throw new LimitError(
      `The statement takes about ${size} bytes and the server's max_allowed_packet is ${limit}. Send less at once, or raise that setting.`,
    );
  }

  #result(statement: Statement, rows: unknown, fields: unknown): DriverResult {
    if (fields === undefined) {
      const wasOpen = this.#status & IN_TRANSACTION;
      this.#status = (rows as Header).serverStatus;
      if (wasOpen && !(this.#status & IN_TRANSACTION) && /^\s*rollback/i.test(statement.sql)) this.undone = true;
      const result = headerResult(statement, rows as Header);
      const { info } = rows as Header;
      return info?.startsWith('Records: ') ? { ...result, rowsGiven: Number.parseInt(info.slice(9), 10) } : result;
    }
    const list = fields as (Field | Field[] | undefined)[];
    if (list.length === 0 || (list[0] && !Array.isArray(list[0]))) {
      return rowsResult(statement, rows as unknown[][], list as Field[]);
    }
    // CALL gives several results, and last a header. The first one is the answer.
    const results = rows as unknown[];
    this.#status = (results.at(-1) as Header).serverStatus ?? this.#status;
    return this.#result(statement, results[0], list[0]);
  }

  async #recover(
    error: ClientError,
    statement: Statement,
    parameters: readonly Parameter[],
    form: Form,
    cursor: MysqlCursor | undefined,
  ): Promise<DriverResult> {
    const collations = typeof form === 'string' && statement.mode === 'typed' && collationsFor(error, parameters);
    if (collations) return this.#send(statement, parameters, collations, cursor);
    if (form === 'prepared' && cannotPrepare(error, statement.sql, parameters.length)) {
      return this.#send(statement, parameters, 'text', cursor).catch((failure: Error) => {
        // Only the first syntax error can quote the SQL, since the second had values in it.
        const bothSyntax = error.errno === 1064 && (failure.cause as ClientError | undefined)?.errno === 1064;
        throw bothSyntax ? translateError(error, this.#isMariadb, false) : failure;
      });
    }
    // An error does not say whether the transaction survived it, as the answer to any other statement does.
    if (this.transaction === 'open') {
      this.#status &= ~IN_TRANSACTION;
      await this.command('DO 0').catch(this.#onError);
      if (this.transaction !== 'open') this.undone = true;
    }
    const translated = translateError(error, this.#isMariadb, form !== 'prepared' && parameters.length > 0);
    if (isReadOnly(error) && !this.#isReadOnly) this.refusedWrite = translated;
    throw translated;
  }
}
