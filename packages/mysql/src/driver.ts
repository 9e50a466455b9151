import { type Dialect, type Driver, mysqlDialect, type Target } from '@athanor/core';
import {
  type HandleOptions,
  invalidSetting,
  PooledDriver,
  type PoolLimits,
  resolveHandle,
  resolveServer,
  type ServerKind,
  type ServerOptions,
  type WireSource,
} from '@athanor/core/driver';
import { retraced } from '@athanor/core/internal';
import type { MysqlClient, MysqlPool } from './client.js';
import { clientConnection, killQuery, loginLike, ownConnections, poolConnections } from './sources.js';
import type { WireContext } from './wire.js';

/** The options that apply to a mysql2 pool or connection of your own. */
export interface MysqlHandleOptions extends HandleOptions {
  /** `'mysql'` keeps to the features of MySQL 8 on a MariaDB server too. By default the server is asked what it is. */
  readonly flavor?: 'mysql' | 'mariadb' | undefined;
}

/** How to reach MySQL or MariaDB. */
export interface MysqlOptions extends ServerOptions, Pick<MysqlHandleOptions, 'flavor'> {}

/** A mysql2 pool or connection, of the callback or the promise API. */
export interface MysqlHandle {
  query(...values: never[]): unknown;
  execute(...values: never[]): unknown;
}

const KIND: ServerKind = {
  driver: 'mysql',
  schemes: ['mysql', 'mariadb'],
  parameters: ['socket', 'socketPath', 'charset', 'allowPublicKeyRetrieval', 'reconnect'],
  rules: { flavor: { expected: '"mysql" or "mariadb"', accepts: (value) => value === 'mysql' || value === 'mariadb' } },
};

const MYSQL_8 = '8.0.0';

interface Setup {
  readonly target: Target;
  readonly limits: PoolLimits;
  readonly options: MysqlHandleOptions;
  source(context: Omit<WireContext, 'killQuery'>): WireSource;
}

class MysqlDriver extends PooledDriver {
  readonly #server: { dialect: Dialect; known: boolean };
  #asking: Promise<void> | undefined;

  constructor({ target, limits, options, source }: Setup) {
    const server = { dialect: mysqlDialect({ flavor: 'mysql', version: MYSQL_8 }), known: false };
    const context: Omit<WireContext, 'killQuery'> = {
      target,
      prepare: options.prepare ?? true,
      clients: new WeakMap(),
      onFacts({ mariadb, version, maxPacket, foldsTableNames }) {
        if (server.known) return;
        const actual = mariadb ? 'mariadb' : 'mysql';
        server.dialect = mysqlDialect({
          flavor: options.flavor ?? actual,
          version,
          actual,
          maxPacket,
          foldsTableNames,
        });
        server.known = true;
      },
    };
    super(target, source(context), limits);
    this.#server = server;
  }

  get dialect(): Dialect {
    return this.#server.dialect;
  }

  ready(): Promise<void> | undefined {
    if (this.#server.known) return undefined;
    this.#asking ??= this.#ask().finally(() => {
      this.#asking = undefined;
    });
    return this.#asking.catch((error) => {
      throw retraced(error);
    });
  }

  async #ask(): Promise<void> {
    (await this.acquire({ purpose: 'read' })).release();
  }
}

function ownSetup(source: unknown, given: MysqlOptions | undefined): Setup {
  const settings = resolveServer(KIND, source, given);
  const { parameters, limits, options, database } = settings;
  if (!/^utf8mb4$/i.test(parameters.get('charset') ?? 'utf8mb4')) {
    throw invalidSetting('mysql', 'connections always use utf8mb4. Remove "charset" from the URL.');
  }
  const socket = options.host || options.hosts ? undefined : (parameters.get('socket') ?? parameters.get('socketpath'));
  const targets = settings.addresses.map(({ host = 'localhost', port = 3306 }) =>
    Object.freeze({ host: socket ?? host, port, database }),
  );
  return { target: targets[0], limits, options, source: (context) => ownConnections(settings, targets, context) };
}

function borrowedSetup(handle: MysqlHandle, given: MysqlHandleOptions | undefined): Setup {
  // The objects of the promise API wrap those of the callback API.
  const { pool, connection } = handle as { pool?: MysqlPool; connection?: MysqlClient };
  const inner = pool ?? connection ?? (handle as unknown as MysqlPool | MysqlClient);
  if (!inner.config) throw invalidSetting('mysql', 'pass a pool or a connection of mysql2. A pool cluster is neither.');
  const isPool = 'getConnection' in inner;
  const config = isPool ? inner.config.connectionConfig : inner.config;
  const target = { host: config.socketPath ?? config.host, port: config.port, database: config.database };
  return {
    ...resolveHandle(KIND, isPool ? inner.config.connectionLimit || Infinity : 1, given),
    target,
    source(shared) {
      const context: WireContext = { ...shared, killQuery: (...rest) => killQuery(loginLike(config), target, ...rest) };
      return isPool ? poolConnections(inner, context) : clientConnection(inner, context);
    },
  };
}

function isHandle(value: unknown): value is MysqlHandle {
  return typeof (value as MysqlHandle | null | undefined)?.execute === 'function';
}

/**
 * The driver for MySQL and MariaDB. It takes a URL, options, or a mysql2 pool or connection of your own, and
 * connects on first use.
 *
 * @example
 * const db = new Database(mysql('mysql://app@localhost/shop', { pool: { max: 20 } }), { models });
 */
export function mysql(source: string | MysqlOptions, options?: MysqlOptions): Driver;
export function mysql(handle: MysqlHandle, options?: MysqlHandleOptions): Driver;
export function mysql(source: string | MysqlOptions | MysqlHandle, options?: MysqlOptions): Driver {
  return new MysqlDriver(isHandle(source) ? borrowedSetup(source, options) : ownSetup(source, options));
}
