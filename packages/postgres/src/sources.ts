import { AthanorError, type Target } from '@athanor/core';
import {
  driverErrors,
  Hosts,
  invalidSetting,
  type ServerOptions,
  type ServerSettings,
  startTimer,
  type TlsPlan,
  type WireSource,
} from '@athanor/core/driver';
import pg from 'pg';
import { type ChannelBinding, channelBindingMode, requireChannelBinding } from './channel-binding.js';
import type { PgClient, PgPool } from './client.js';
import { isServerError } from './errors.js';
import { PostgresWire, type WireContext } from './wire.js';

const KEEP_ALIVE_MS = 10_000;
const LOGIN_REFUSED = '28000';
const TOO_MANY_CONNECTIONS = '53300';

const ignore = (): void => {};

/** Where pg would connect with this configuration, once its defaults and the PG variables apply. */
export function targetOf(config: object): Target {
  const { host, port, database } = new pg.Client({ ...config, stream: undefined });
  return { host, port, database };
}

function codeOf(error: unknown): string | undefined {
  const { cause } = error as Error;
  return isServerError(cause) ? cause.code : undefined;
}

async function connect(
  settings: ServerSettings<ServerOptions>,
  context: WireContext,
  tls: TlsPlan | undefined,
  binding: ChannelBinding,
): Promise<PostgresWire> {
  const { parameters, limits } = settings;
  let password: string | undefined;
  let client: PgClient | undefined;
  let timer: ReturnType<typeof startTimer>;
  let firstError: unknown;
  try {
    password = await settings.password();
    const skipName = tls?.verify === 'full' ? undefined : { checkServerIdentity: () => undefined };
    const config = {
      ...context.target,
      user: settings.user,
      password,
      ssl: tls ? { ...(await tls.load()), ...skipName } : false,
      application_name: parameters.get('applicationname'),
      fallback_application_name: parameters.get('fallbackapplicationname'),
      options: parameters.get('options'),
      enableChannelBinding: binding !== 'disable',
      keepAlive: true,
      keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
    };
    client = new pg.Client(config as pg.ClientConfig) as unknown as PgClient;
    const { connection } = client.on('error', (error: unknown) => {
      firstError ??= error;
    });
    if (binding === 'require') requireChannelBinding(client);
    timer = startTimer(limits.connectTimeoutMs, () => {
      connection.stream.destroy(new Error(`no answer within ${limits.connectTimeoutMs} ms`));
    });
    await client.connect();
    password ??= client.password as string | undefined;
    const wire = new PostgresWire(client, context);
    await wire.setUp();
    return wire;
  } catch (error) {
    client?.connection.stream.destroy();
    const cause = firstError ?? (error instanceof AthanorError ? error.cause : error);
    throw driverErrors.unreachable(context.target, cause, password, client?.user);
  } finally {
    clearTimeout(timer);
  }
}

/** Connections that the driver opens itself, to any of `targets`. */
export function ownConnections(
  settings: ServerSettings<ServerOptions>,
  targets: readonly Target[],
  context: WireContext,
): WireSource {
  const { tlsOnDemand, parameters, attributes, limits } = settings;
  let { tls } = settings;
  const binding = channelBindingMode(parameters.get('channelbinding'), tls !== undefined);
  return new Hosts(targets, attributes, limits.connectTimeoutMs, {
    isFull: (error) => codeOf(error) === TOO_MANY_CONNECTIONS,
    async open(target) {
      const plan = tls;
      try {
        return await connect(settings, { ...context, target }, plan, binding);
      } catch (error) {
        // Heroku and others turn plaintext away, and hand out URLs that do not say so.
        if (plan || !tlsOnDemand || codeOf(error) !== LOGIN_REFUSED) throw error;
        const wire = await connect(settings, { ...context, target }, tlsOnDemand, binding).catch((second) => {
          throw codeOf(second) ? second : error;
        });
        tls = tlsOnDemand;
        return wire;
      }
    },
  });
}

async function borrow(
  client: PgClient,
  context: WireContext,
  giveBack: (broken: boolean) => void,
): Promise<PostgresWire> {
  if (!client.connection || client.pipeline) {
    giveBack(false);
    throw invalidSetting(
      'postgres',
      'pg-native and the pipeline mode of pg are not supported. Pass a plain pool or a URL.',
    );
  }
  const wire = new PostgresWire(client, context, giveBack);
  try {
    await wire.setUp();
    return wire;
  } catch (error) {
    await wire.close();
    throw error;
  }
}

/** Connections from the user's pool, each given back after one use. */
export function poolConnections(pool: PgPool, context: WireContext): WireSource {
  // Without a listener, an idle connection that is lost would end the process.
  pool.on('error', ignore);
  return {
    borrowed: true,
    async open() {
      // Each idle connection may have died unnoticed. A broken one has left the pool by the time it is given back.
      for (let attempts = pool.options.max ?? 10; ; attempts--) {
        const client = await pool.connect().catch((error: unknown) => {
          throw driverErrors.unreachable(context.target, error, pool.options.password, pool.options.user);
        });
        let isDead = false;
        try {
          return await borrow(client, context, (broken) => {
            isDead = broken;
            client.release(broken);
          });
        } catch (error) {
          if (!isDead || attempts === 0) throw error;
        }
      }
    },
    close: () => void pool.off('error', ignore),
  };
}

/** The user's one client, which is connected on first use if it has not been. */
export function clientConnection(client: PgClient, context: WireContext): WireSource {
  let failure: unknown;
  const onError = (error: unknown) => {
    failure ??= error;
  };
  client.on('error', onError);
  return {
    borrowed: true,
    isSingle: true,
    async open() {
      if (client.processID === null && !failure) {
        await client.connect().catch((error: Error) => {
          // The user's own call is under way, and statements queue behind it.
          if (!/already been connected/.test(error.message)) onError(error);
        });
      }
      if (failure) throw driverErrors.unreachable(context.target, failure, client.password, client.user);
      return borrow(
        client,
        context,
        (broken) => broken && onError(new Error('the client that was passed in is closed')),
      );
    },
    close: () => void client.off('error', onError),
  };
}
