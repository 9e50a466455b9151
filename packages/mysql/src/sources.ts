import { AthanorError, ConnectionError, DatabaseError, type Target } from '@athanor/core';
import {
  driverErrors,
  Hosts,
  type ServerOptions,
  type ServerSettings,
  startTimer,
  type TlsPlan,
  type WireSource,
} from '@athanor/core/driver';
import mysql2 from 'mysql2';
import type { ClientConfig, ClientError, MysqlClient, MysqlPool } from './client.js';
import { NODE_SQL, SEMI_SYNC_SQL, type SessionFacts } from './session.js';
import { READING } from './values.js';
import { MysqlWire, type WireContext } from './wire.js';

const KEEP_ALIVE_MS = 10_000;
const KILL_TIMEOUT_MS = 2000;
const PLUGIN_NOT_LOADED = 1524;
const SECURE_TRANSPORT_REQUIRED = 3159;
/** The server, or the account, has all the connections that it may have. */
const TOO_MANY_CONNECTIONS = [1040, 1203, 1226];
/** What it takes to log in again as a connection of the user's did. */
const LOGIN = [
  ...['host', 'port', 'socketPath', 'localAddress', 'user', 'password', 'password2', 'password3', 'passwordSha1'],
  ...['ssl', 'authPlugins', 'enableCleartextPlugin', 'allowPublicKeyRetrieval', 'serverPublicKey'],
];

const NEEDS_TLS =
  'this login cannot send its password safely without TLS. Add sslmode=verify-full to the URL, or on a network that you trust, allowPublicKeyRetrieval=true';

/** Gives the options of mysql2 for one new connection. */
export type Login = (target: Target) => Promise<Record<string, unknown>>;

const ignore = (): void => {};
const errnoOf = (error: unknown): number => ((error as Error).cause as ClientError | undefined)?.errno ?? 0;

/** Whether this runtime lets mysql2 generate its row parsers. */
function canGenerateCode(): boolean {
  try {
    return new Function('return true')();
  } catch {
    return false;
  }
}

function loginOf(settings: ServerSettings<ServerOptions>, tls: TlsPlan | undefined): Login {
  const { parameters } = settings;
  return async ({ host, port, database }) => ({
    ...(host?.startsWith('/') ? { socketPath: host } : { host, port }),
    user: settings.user,
    password: await settings.password(),
    database,
    ssl: tls && { ...(await tls.load()), verifyIdentity: tls.verify === 'full' },
    allowPublicKeyRetrieval: parameters.get('allowpublickeyretrieval') === 'true',
  });
}

/** The login of the user's pool or connection. */
export function loginLike(config: ClientConfig): Login {
  const entries = () => Object.entries(config).filter(([name, value]) => value && LOGIN.includes(name));
  return async () => Object.fromEntries(entries());
}

/** Rewords the refusals of a login that would point a user the wrong way. */
function explainLogin(error: Error & { code?: string; errno?: number }, user: unknown): Error {
  // The advice of mysql2 names options of its own.
  if (error.code === 'PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED') return new Error(NEEDS_TLS, { cause: error });
  // MySQL hides that an account is unknown by asking for a plugin at random, which may be one that it lacks.
  if (error.errno !== PLUGIN_NOT_LOADED) return error;
  return new Error(`the user '${user}' is unknown, or needs a login plugin that the server lacks (${error.message})`, {
    cause: error,
  });
}

/** Connects, and gives `work` the client, all within a time limit. */
async function connect<T>(
  options: Record<string, unknown>,
  timeoutMs: number,
  work: (client: MysqlClient) => Promise<T>,
): Promise<T> {
  const client = mysql2.createConnection({
    ...options,
    ...READING,
    disableEval: !canGenerateCode(),
    connectTimeout: 0,
    keepAliveInitialDelay: KEEP_ALIVE_MS,
    flags: ['-LOCAL_FILES'],
  }) as unknown as MysqlClient;
  // mysql2 gives TLS no name for an IP address, and Node would then check the certificate against "localhost".
  Object.assign(client.stream, { _host: options.host });
  let timer: ReturnType<typeof startTimer>;
  try {
    return await new Promise<T>((resolve, reject) => {
      timer = startTimer(timeoutMs, () => reject(new Error(`no answer within ${timeoutMs} ms`)));
      client.on('error', ignore).connect((error) => (error ? reject(error) : work(client).then(resolve, reject)));
    });
  } catch (error) {
    client.destroy();
    client.stream.destroy();
    throw explainLogin(error as Error, options.user);
  } finally {
    clearTimeout(timer);
  }
}

/** Stops the statement of a session, over a connection outside the pool, since the pool may have none free. */
export async function killQuery(
  login: Login,
  target: Target,
  { connectionId, node }: SessionFacts,
  onSemiSync: (() => void) | undefined,
): Promise<void> {
  await connect(await login(target), KILL_TIMEOUT_MS, async (client) => {
    const query = (sql: string) =>
      new Promise<unknown>((resolve, reject) => {
        client.query({ sql }, (error, rows) => (error ? reject(error) : resolve(rows)));
      });
    const [[reached]] = (await query(`SELECT ${NODE_SQL}`)) as string[][];
    // On another node behind the same address, that id is someone else's.
    if (reached === node) {
      if (onSemiSync && ((await query(SEMI_SYNC_SQL).catch(() => [])) as unknown[]).length > 0) onSemiSync();
      await query(`KILL QUERY ${BigInt(connectionId)}`);
    }
    client.end(ignore);
  });
}

/** Connections that the driver opens itself, to any of `targets`. */
export function ownConnections(
  settings: ServerSettings<ServerOptions>,
  targets: readonly Target[],
  shared: Omit<WireContext, 'killQuery'>,
): WireSource {
  const { tlsOnDemand, attributes, limits, user } = settings;
  let { tls } = settings;
  async function open(target: Target, plan: TlsPlan | undefined): Promise<MysqlWire> {
    const login = loginOf(settings, plan);
    const context: WireContext = { ...shared, killQuery: (...rest) => killQuery(login, target, ...rest), target };
    let password: unknown;
    try {
      const options = await login(target);
      password = options.password;
      return await connect(options, limits.connectTimeoutMs, async (client) => {
        const wire = new MysqlWire(client, context);
        await wire.setUp();
        return wire;
      });
    } catch (error) {
      throw driverErrors.unreachable(target, error instanceof AthanorError ? error.cause : error, password, user);
    }
  }
  return new Hosts(targets, attributes, limits.connectTimeoutMs, {
    isFull: (error) => TOO_MANY_CONNECTIONS.includes(errnoOf(error)),
    open(target) {
      const plan = tls;
      return open(target, plan).catch((error) => {
        if (plan || !tlsOnDemand || errnoOf(error) !== SECURE_TRANSPORT_REQUIRED) throw error;
        tls = tlsOnDemand;
        return open(target, tls);
      });
    },
  });
}

async function borrow(
  client: MysqlClient,
  context: WireContext,
  giveBack: (broken: boolean) => void,
): Promise<MysqlWire> {
  const wire = new MysqlWire(client, context, giveBack);
  try {
    await wire.setUp();
    return wire;
  } catch (error) {
    await wire.close();
    throw error instanceof DatabaseError ? driverErrors.unreachable(context.target, error.cause) : error;
  }
}

/** Connections from the user's pool, each given back after one use. */
export function poolConnections(pool: MysqlPool, context: WireContext): WireSource {
  const take = () =>
    new Promise<MysqlClient & { release(): void }>((resolve, reject) => {
      pool.getConnection((error, client) => {
        const { password, user } = pool.config.connectionConfig;
        if (error) reject(driverErrors.unreachable(context.target, error, password, user));
        else resolve(client);
      });
    });
  return {
    borrowed: true,
    async open() {
      // Each idle connection may have died unnoticed. A broken one has left the pool by the time it is given back.
      for (let attempts = pool.config.connectionLimit || 10; ; attempts--) {
        const client = await take();
        let dead = false;
        try {
          return await borrow(client, context, (broken) => {
            dead = broken;
            if (!broken) client.release();
          });
        } catch (error) {
          if (!(dead && error instanceof ConnectionError) || attempts === 0) throw error;
        }
      }
    },
  };
}

/** The user's one connection. */
export function clientConnection(client: MysqlClient, context: WireContext): WireSource {
  // Without a listener, losing it while idle would end the process.
  client.on('error', ignore);
  return {
    borrowed: true,
    isSingle: true,
    open: () => borrow(client, context, ignore),
    close: () => void client.off('error', ignore),
  };
}
