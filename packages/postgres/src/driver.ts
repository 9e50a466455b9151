import { type Dialect, type Driver, postgresDialect, type Target } from '@athanor/core';
import {
  type HandleOptions,
  PooledDriver,
  resolveHandle,
  resolveServer,
  type ServerKind,
  type ServerOptions,
} from '@athanor/core/driver';
import type { PgClient, PgPool } from './client.js';
import { clientConnection, ownConnections, poolConnections, targetOf } from './sources.js';
import type { WireContext } from './wire.js';

/** How to reach PostgreSQL. What is left out comes from the `PG` environment variables. */
export type PostgresOptions = ServerOptions;

/** A pg `Pool` or `Client`. */
export interface PostgresHandle {
  query(...values: never[]): unknown;
  connect(...values: never[]): unknown;
}

const KIND: ServerKind = {
  driver: 'postgres',
  schemes: ['postgres', 'postgresql'],
  parameters: [
    ...['application_name', 'fallback_application_name', 'options', 'channel_binding', 'schema', 'pgbouncer'],
    // Hosts and other clients add these, and they ask for nothing that the driver must do otherwise.
    ...['supa', 'workaround', 'uselibpqcompat', 'sslnegotiation', 'keepalives', 'keepalives_idle'],
    ...['keepalives_interval', 'keepalives_count'],
  ],
  rules: {},
};

/** What libpq's environment variables give, beside those that pg reads itself. */
function environment(): Pick<ServerKind, 'defaultTlsMode' | 'defaults'> {
  const { env } = process;
  return {
    defaultTlsMode: env.PGSSLMODE,
    defaults: {
      host: env.PGHOST,
      port: env.PGPORT,
      sslrootcert: env.PGSSLROOTCERT,
      sslcert: env.PGSSLCERT,
      sslkey: env.PGSSLKEY,
      connecttimeout: env.PGCONNECT_TIMEOUT,
      targetsessionattrs: env.PGTARGETSESSIONATTRS,
    },
  };
}

class PostgresDriver extends PooledDriver {
  readonly dialect: Dialect = postgresDialect;

  ready(): undefined {
    return undefined;
  }
}

function contextFor(target: Target, { prepare }: HandleOptions, schema?: string): WireContext {
  return { target, prepare, schema, generation: { current: 0 }, clients: new WeakMap() };
}

function isHandle(value: unknown): value is PgPool | PgClient {
  return typeof (value as PostgresHandle | null | undefined)?.connect === 'function';
}

function isPool(handle: object): handle is PgPool {
  return 'totalCount' in handle;
}

/**
 * The driver for PostgreSQL. It takes a URL, options, or a pg `Pool` or `Client` of your own, and connects on first use.
 *
 * @example
 * const db = new Database(postgres('postgres://app@localhost/shop', { pool: { max: 20 } }), { models });
 */
export function postgres(source: string | PostgresOptions, options?: PostgresOptions): Driver;
export function postgres(handle: PostgresHandle, options?: HandleOptions): Driver;
export function postgres(source: string | PostgresOptions | PostgresHandle, given?: PostgresOptions): Driver {
  if (!isHandle(source)) {
    const settings = resolveServer({ ...KIND, ...environment() }, source, given);
    const { addresses, user, database, options, parameters } = settings;
    const targets = addresses.map((address) => Object.freeze(targetOf({ ...address, user, database })));
    const context = contextFor(targets[0], options, parameters.get('schema') || undefined);
    return new PostgresDriver(context.target, ownConnections(settings, targets, context), settings.limits);
  }
  if (isPool(source)) {
    const { options, limits } = resolveHandle(KIND, source.options.max ?? 10, given);
    const context = contextFor(targetOf(source.options), options);
    return new PostgresDriver(context.target, poolConnections(source, context), limits);
  }
  const client = source as PgClient;
  const { host, port, database } = client;
  const { options, limits } = resolveHandle(KIND, 1, given);
  const context = contextFor({ host, port, database }, options);
  return new PostgresDriver(context.target, clientConnection(client, context), limits);
}
