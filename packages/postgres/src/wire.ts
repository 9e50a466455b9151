import {
  type BeginOptions,
  type Connection,
  type DriverResult,
  LimitError,
  type Parameter,
  type Statement,
  type Target,
} from '@athanor/core';
import { driverErrors, ISOLATION_SQL, type ServerRole, type Wire, type WireCursor } from '@athanor/core/driver';
import { NONE } from '@athanor/core/internal';
import { cancelStatement } from './cancel.js';
import type { PgClient, Protocol } from './client.js';
import { isServerError, isStaleStatement, type ServerError, staleError, translateError } from './errors.js';
import { guardLongValues } from './long-values.js';
import { type Plan, Request, type RequestHost } from './request.js';
import { REPORTED, RESET_SQL, ROLE_SQL, SessionSettings, surveySql } from './session.js';
import { type Generation, StatementNames } from './statements.js';

const MAX_PARAMETERS = 65_535;
const PORTAL = 'athanor_cursor';
const STATUS: Readonly<Record<string, Connection['transaction']>> = { I: 'none', T: 'open', E: 'failed' };

/** What the connections of one driver share. */
export interface WireContext {
  readonly target: Target;
  readonly generation: Generation;
  readonly prepare: boolean | undefined;
  /** The one schema of the search path, if the URL names it. */
  readonly schema: string | undefined;
  /** By client, since a borrowed client gets a new wire for each use. */
  readonly clients: WeakMap<PgClient, ClientState>;
}

/** What is kept about a client. */
export interface ClientState {
  readonly names: StatementNames;
  settings: SessionSettings | undefined;
}

function plain(sql: string): Statement {
  return { sql, mode: 'typed', named: false, smallIntegers: true, reusable: false };
}

const ENDINGS = { COMMIT: plain('COMMIT'), ROLLBACK: plain('ROLLBACK') };

/** A connection to PostgreSQL. */
export class PostgresWire implements Wire, RequestHost {
  readonly isNew: boolean;
  undone = false;
  lost = false;
  isPooled = false;
  refusedWrite: Error | undefined;
  readonly #client: PgClient;
  readonly #context: WireContext;
  readonly #state: ClientState;
  readonly #names: StatementNames;
  /** Hands a borrowed client back to its owner. */
  readonly #giveBack: ((broken: boolean) => void) | undefined;
  #status: Connection['transaction'] = 'none';
  /** The BEGIN that waits for the first statement. */
  #beginning: readonly string[] | undefined;
  /** A cursor outside a transaction runs in one of its own. */
  #cursorTransaction = false;
  #portalToClose = false;
  /** The session's settings are not ours, so each transaction makes its own. */
  #localSettings = false;
  #isReadOnly = false;
  /** Raw SQL has prepared a statement of its own. */
  #hasPrepared = false;
  #prepare: boolean;
  #request: Request | undefined;
  #settle: ((request: Request) => void) | undefined;
  #lostBy: unknown;
  #closed: Promise<void> | undefined;

  constructor(client: PgClient, context: WireContext, giveBack?: (broken: boolean) => void) {
    this.#client = client;
    this.#context = context;
    this.#giveBack = giveBack;
    this.#prepare = context.prepare ?? true;
    const state = context.clients.get(client);
    this.isNew = state === undefined;
    this.#state = state ?? { names: new StatementNames(), settings: undefined };
    this.#names = this.#state.names;
    context.clients.set(client, this.#state);
    client.on('error', this.#onError).on('end', this.#onEnd);
    // Ahead of pg's own listener, which may submit the next request.
    client.connection.prependListener('readyForQuery', this.#onReady);
    for (const [event, listener] of this.#listeners) client.connection.on(event, listener);
  }

  /** Learns what the session needs, and sets up one that is the driver's own. */
  async setUp(): Promise<void> {
    const client = this.#client;
    const isOwn = this.#giveBack === undefined;
    if (!isOwn) {
      // An older pg does not keep the status, and one that is still connecting has none. An empty statement brings it.
      const status = client.getTransactionStatus?.();
      if (!status) await this.command('');
      if ((status ? STATUS[status] : this.#status) !== 'none') throw driverErrors.foreignTransaction();
    }
    if (!this.#state.settings) {
      const [[processId, ...found]] = (await this.command(surveySql(isOwn))).rows;
      guardLongValues(client.connection.stream);
      this.#state.settings = new SessionSettings(found, this.#context.schema);
      // A pooler makes up the process id that it reports. The next transaction may run in another session.
      this.isPooled = isOwn && processId !== client.processID;
    }
    const { isUnusual, forSession } = this.#state.settings;
    if (this.isPooled) this.#prepare = this.#context.prepare ?? false;
    else if (isOwn && isUnusual) await this.command(forSession);
    this.#localSettings = !isOwn || (this.isPooled && isUnusual);
  }

  async reset(): Promise<void> {
    const { forSession, isUnusual } = this.#state.settings as SessionSettings;
    if (this.#hasPrepared) this.#names.discardAll();
    const before = this.#hasPrepared ? [...RESET_SQL, 'DEALLOCATE ALL'] : RESET_SQL;
    this.#hasPrepared = false;
    await this.#run(plain(this.isPooled ? surveySql(true) : forSession), NONE, '', 0, before);
    this.#localSettings = this.isPooled && isUnusual;
  }

  async role(): Promise<ServerRole> {
    const [[readOnly, standby]] = (await this.command(ROLE_SQL)).rows as boolean[][];
    return { readOnly: readOnly || standby, standby };
  }

  get failure(): Error | undefined {
    if (!this.lost) return undefined;
    return this.#lostBy instanceof LimitError ? this.#lostBy : driverErrors.lost(this.#context.target, this.#lostBy);
  }

  get transaction(): Connection['transaction'] {
    if (this.lost || this.#cursorTransaction) return 'none';
    return this.#beginning ? 'open' : this.#status;
  }

  get busy(): boolean {
    return this.#request !== undefined;
  }

  execute(statement: Statement, parameters: readonly Parameter[]): Promise<DriverResult> {
    return this.#run(statement, parameters, '', 0);
  }

  command(sql: string): Promise<DriverResult> {
    return this.#run(plain(sql), NONE, '', 0);
  }

  begin({ isolation, readOnly }: BeginOptions): undefined {
    const level = isolation ? ` ISOLATION LEVEL ${ISOLATION_SQL[isolation]}` : '';
    const sql = `BEGIN${level}${readOnly ? ' READ ONLY' : ''}`;
    this.#beginning = this.#localSettings ? [sql, ...(this.#state.settings as SessionSettings).forTransaction] : [sql];
    this.#isReadOnly = readOnly ?? false;
    this.undone = false;
    return undefined;
  }

  async end(command: 'COMMIT' | 'ROLLBACK'): Promise<void> {
    if (this.#beginning) {
      this.#beginning = undefined;
      return;
    }
    await this.#run(ENDINGS[command], NONE, '', 0);
    // PostgreSQL answers the COMMIT of a failed transaction with a rollback and no error.
    if (command === 'COMMIT' && this.undone) throw driverErrors.undone();
  }

  async cursor(statement: Statement, parameters: readonly Parameter[]): Promise<WireCursor> {
    // A portal outlives a round trip only inside a transaction.
    if (this.transaction === 'none') {
      this.begin({});
      this.#cursorTransaction = true;
    }
    let open = true;
    const close = async () => {
      if (!open) return;
      open = false;
      this.#portalToClose = true;
      if (!this.#cursorTransaction) return;
      try {
        await this.end(this.#status === 'open' ? 'COMMIT' : 'ROLLBACK');
      } finally {
        this.#cursorTransaction = false;
      }
    };
    try {
      await this.#run({ ...statement, reusable: false }, parameters, PORTAL, undefined);
    } catch (error) {
      await close().catch(() => {});
      throw error;
    }
    const read = async (size: number): Promise<DriverResult> => {
      if (!open) return { rows: [], rowCount: 0 };
      const limit = Math.min(size, 2 ** 31 - 1);
      const result = await this.#run({ ...statement, reusable: false }, undefined, PORTAL, limit);
      if (result.rows.length < limit) await close();
      return result;
    };
    return { read, close };
  }

  cancel(): Promise<void> {
    return cancelStatement(this.#client);
  }

  hold(held: boolean): void {
    if (this.#giveBack) return;
    if (held) this.#client.connection.stream.ref();
    else this.#client.connection.stream.unref();
  }

  close(): Promise<void> {
    this.#closed ??= this.#close();
    return this.#closed;
  }

  async #close(): Promise<void> {
    const client = this.#client;
    if (!this.#giveBack) return this.lost ? undefined : client.end();
    // A lost client may still emit errors, which need a listener.
    if (!this.lost) client.off('error', this.#onError);
    client.off('end', this.#onEnd);
    client.connection.off('readyForQuery', this.#onReady);
    for (const [event, listener] of this.#listeners) client.connection.off(event, listener);
    this.#giveBack(this.lost);
  }

  destroy(reason: Error): void {
    this.broken(reason);
  }

  submitting(protocol: Protocol): void {
    this.#names.closeDiscarded(protocol);
    if (this.#portalToClose) protocol.close({ type: 'P', name: PORTAL });
    this.#portalToClose = false;
  }

  broken(error: unknown): void {
    if (this.lost) return;
    this.lost = true;
    this.undone = true;
    // The server's last words say more than the closing of the socket does.
    this.#lostBy = this.#request?.error ?? error;
    this.#client.connection.stream.destroy();
    this.#finish();
  }

  readonly #onError = (error: unknown): void => this.broken(error);
  readonly #onEnd = (): void => this.broken(new Error('the connection was closed'));

  readonly #onReady = ({ status }: { status: string }): void => {
    if (!this.#request?.submitted) return;
    const { error, tag, plan } = this.#request;
    const wasOpen = this.#status !== 'none' || plan.before[0]?.startsWith('BEGIN');
    this.#status = STATUS[status];
    if (tag.startsWith('ALTER') || tag.startsWith('DROP')) this.#context.generation.current++;
    else if (tag === 'PREPARE') this.#hasPrepared = true;
    if (status === 'I' && !error) this.#isReadOnly = false;
    if (wasOpen && status === 'I' && (error || tag === 'ROLLBACK')) this.undone = true;
    this.#finish();
  };

  readonly #listeners = Object.entries({
    parameterStatus: ({ parameterName, parameterValue }: Record<string, string>): void => {
      const isChanged = REPORTED.some(([name, value]) => name === parameterName && value !== parameterValue);
      if (isChanged && this.#state.settings) this.#localSettings = true;
    },
    parameterDescription: ({ dataTypeIDs }: { dataTypeIDs: number[] }): void => {
      if (this.#request?.submitted) this.#request.parameterTypes = dataTypeIDs;
    },
    notice: (notice: ServerError): void => {
      if (notice.routine === 'SyncRepWaitForLSN' && this.#request?.submitted) this.#request.unconfirmed = notice;
    },
  });

  #finish(): void {
    const request = this.#request;
    if (!request) return;
    this.#request = undefined;
    this.#settle?.(request);
    request.callback(this.lost ? this.#lostBy : request.error);
  }

  #run(
    statement: Statement,
    parameters: readonly Parameter[] | undefined,
    portal: string,
    limit: number | undefined,
    ahead?: readonly string[],
  ): Promise<DriverResult> {
    return new Promise((resolve, reject) => {
      if (this.lost) throw this.failure;
      if (this.#request) throw driverErrors.overlapping();
      if (parameters && parameters.length > MAX_PARAMETERS) {
        throw new LimitError(
          `The statement has ${parameters.length} parameters and PostgreSQL takes ${MAX_PARAMETERS}. Split it, or pass an array.`,
        );
      }
      const keeps = statement.reusable && this.#prepare;
      const kept = keeps ? this.#names.find(statement.sql, this.#context.generation) : undefined;
      const reuses = kept?.carries(parameters ?? NONE) ? kept : undefined;
      const name = reuses?.name ?? (keeps && !kept ? this.#names.newName() : '');
      const parse = !reuses && parameters !== undefined;
      const first = this.#status === 'none';
      const before =
        ahead ?? this.#beginning ?? ((this.#localSettings && first && this.#state.settings?.forStatement) || NONE);
      this.#beginning = undefined;

      this.#request = new Request({ before, statement, name, parse, parameters, portal, limit }, this);
      this.#settle = (request) => {
        this.#settle = undefined;
        if (this.lost) {
          reject(this.failure);
        } else if (isServerError(request.error)) {
          resolve(this.#recover(request.plan, request.error, first));
        } else {
          if (name !== '' && parse) this.#names.keep(statement.sql, name, request.parameterTypes);
          if (request.unconfirmed) reject(driverErrors.unconfirmed(request.unconfirmed));
          else resolve(request.result());
        }
      };
      this.#client.query(this.#request);
    });
  }

  /** Runs a failed statement again if that can help and nothing else was lost with it. */
  async #recover(plan: Plan, error: ServerError, first: boolean): Promise<DriverResult> {
    const { before, statement, name, parse, parameters, portal, limit } = plan;
    const wasKept = name !== '' && !parse;
    const stale = wasKept && isStaleStatement(error);
    // A value that the kept type of its parameter refuses may suit the column as it is now.
    const mayBeStale = wasKept && /^22(?:P02|003|007|008)$/.test(error.code);
    if (name !== '' && parse) this.#names.discard(name);
    if (mayBeStale) this.#names.forget(statement.sql, name);
    else if (stale) this.#context.generation.current++;

    if ((stale || mayBeStale) && first) {
      if (this.#status !== 'none') await this.end('ROLLBACK');
      if (before[0]?.startsWith('BEGIN')) this.#beginning = before;
      this.undone = false;
      return this.#run(statement, parameters, portal, limit);
    }
    // VACUUM and its like refuse to share a round trip.
    if (before === this.#state.settings?.forStatement && error.code === '25001') {
      return this.#run(statement, parameters, portal, limit, NONE);
    }
    const translated = stale ? staleError(error) : translateError(error);
    if (error.code === '25006' && !this.#isReadOnly) this.refusedWrite = translated;
    throw translated;
  }
}
