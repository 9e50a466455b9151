import { describeValue, isPlainObject } from '../util/values.js';
import type { SessionAttributes } from './hosts.js';
import { checkDriverOptions, invalidSetting, type OptionRule, optionRules, startTimer } from './options.js';
import { planTls, TLS_PARAMETERS, type TlsOptions, type TlsPlan } from './tls.js';
import { type Address, pairUp, parseAddress, parsePort, parseServerUrl, type ServerUrl, splitList } from './url.js';
import { limitsInUrl, PRISMA_PARAMETERS } from './url-limits.js';

/** The size of a pool and the lives of its connections. A time may be `Infinity`. */
export interface PoolOptions {
  /** The most connections open at once. Default 10. */
  readonly max?: number | undefined;
  /** How long a caller waits for a free connection. Default 30,000. */
  readonly acquireTimeoutMs?: number | undefined;
  /** How long an unused connection is kept. Default 60,000. */
  readonly idleTimeoutMs?: number | undefined;
  /** The age past which a connection is not lent again. Default 1,800,000. */
  readonly maxLifetimeMs?: number | undefined;
}

/** The options that apply to a pool or connection of your own. */
export interface HandleOptions {
  readonly pool?: Pick<PoolOptions, 'max' | 'acquireTimeoutMs'> | undefined;
  /** Stops any statement that runs for longer. No limit by default. */
  readonly statementTimeoutMs?: number | undefined;
  /** Whether statements that repeat stay prepared on the server. */
  readonly prepare?: boolean | undefined;
}

/** How to reach a database server. What is given here overrides the URL. */
export interface ServerOptions extends HandleOptions {
  readonly url?: string | undefined;
  /** A host name, an address, or the path of a Unix socket. */
  readonly host?: string | undefined;
  /**
   * Several servers, each as `host` or `host:port`. Connections go to the first that accepts writes, and follow when
   * that changes.
   */
  readonly hosts?: readonly string[] | undefined;
  readonly port?: number | undefined;
  readonly user?: string | undefined;
  /** A function is called for each new connection, which suits tokens that expire. */
  readonly password?: string | (() => string | Promise<string>) | undefined;
  readonly database?: string | undefined;
  /** `true` or an object turns TLS on and verifies the server's certificate and name. */
  readonly ssl?: boolean | TlsOptions | undefined;
  /** How long connecting to a host may take, and a `password` function. Default 5,000. */
  readonly connectTimeoutMs?: number | undefined;
  readonly pool?: PoolOptions | undefined;
}

/** Every limit that a pool keeps to. */
export interface PoolLimits {
  readonly max: number;
  readonly acquireTimeoutMs: number;
  readonly idleTimeoutMs: number;
  readonly maxLifetimeMs: number;
  readonly connectTimeoutMs: number;
  readonly statementTimeoutMs: number;
}

/** What differs between the drivers of database servers. */
export interface ServerKind {
  readonly driver: string;
  readonly schemes: readonly string[];
  /** The URL parameters and options of this driver alone. */
  readonly parameters: readonly string[];
  readonly rules: Readonly<Record<string, OptionRule>>;
  readonly defaultTlsMode?: string | undefined;
  /** What the environment gives for parameters that the URL leaves out, by their names in `ServerUrl`. */
  readonly defaults?: Readonly<Record<string, string | undefined>>;
}

/** A server's URL and options, checked and joined. */
export interface ServerSettings<O> extends Omit<ServerUrl, 'password'> {
  readonly options: Omit<O, 'url' | 'password' | 'ssl'>;
  readonly limits: PoolLimits;
  readonly tls: TlsPlan | undefined;
  /** If nothing was said of TLS, the plan for a server that refuses to do without it. */
  readonly tlsOnDemand: TlsPlan | undefined;
  readonly attributes: SessionAttributes;
  password(): Promise<string | undefined>;
}

const { text, flag, object, integer, milliseconds } = optionRules;
const HANDLE_POOL_RULES = { max: integer(1, 10_000), acquireTimeoutMs: milliseconds(1) };
const POOL_RULES = { ...HANDLE_POOL_RULES, idleTimeoutMs: milliseconds(1), maxLifetimeMs: milliseconds(1) };
const HANDLE_RULES = { pool: object, statementTimeoutMs: milliseconds(1), prepare: flag };
const SERVER_RULES: Record<string, OptionRule> = {
  url: text,
  host: text,
  hosts: {
    expected: 'a list of "host" or "host:port" strings',
    accepts: (value) => Array.isArray(value) && value.length > 0 && value.every((each) => text.accepts(each) && each),
  },
  port: integer(1, 65_535),
  user: text,
  password: { expected: 'a string or a function', accepts: (value) => ['string', 'function'].includes(typeof value) },
  database: text,
  ssl: { expected: 'true, false or an object', accepts: (value) => flag.accepts(value) || isPlainObject(value) },
  connectTimeoutMs: milliseconds(1),
  ...HANDLE_RULES,
};

const DEFAULT_LIMITS: PoolLimits = {
  max: 10,
  acquireTimeoutMs: 30_000,
  idleTimeoutMs: 60_000,
  maxLifetimeMs: 1_800_000,
  connectTimeoutMs: 5000,
  statementTimeoutMs: Infinity,
};

/** Checks the arguments of a driver that opens its own connections. */
export function resolveServer<O extends ServerOptions>(
  kind: ServerKind,
  first: unknown,
  second?: O,
): ServerSettings<O> {
  const { driver } = kind;
  if (typeof first !== 'string' && !isPlainObject(first)) {
    throw invalidSetting(driver, `pass a URL, an options object, a pool or a connection, not ${describeValue(first)}.`);
  }
  const rules = { ...SERVER_RULES, ...kind.rules };
  const { url, password, ssl, ...options } = {
    ...checkDriverOptions(driver, (typeof first === 'string' ? { url: first } : first) as O, rules),
    ...checkDriverOptions(driver, second, rules),
  };
  const known = [
    ...TLS_PARAMETERS,
    'connect_timeout',
    'target_session_attrs',
    ...PRISMA_PARAMETERS,
    ...kind.parameters,
  ];
  const parsed = parseServerUrl(driver, url ?? `${kind.schemes[0]}://`, kind.schemes, known);
  const { parameters } = parsed;
  const { defaults = {} } = kind;
  const setting = (name: string): string | undefined => parameters.get(name) ?? (defaults[name] || undefined);
  const addresses = addressesOf(kind, options, parsed);
  const { prepare, ...limits } = limitsInUrl(driver, setting);
  const connectTimeoutMs = options.connectTimeoutMs ?? limits.connectTimeoutMs ?? DEFAULT_LIMITS.connectTimeoutMs;
  const tls = planTls(driver, parameters, ssl, kind.defaultTlsMode, defaults);
  const isTlsUnstated =
    !tls && ssl === undefined && !kind.defaultTlsMode && !parameters.has('sslmode') && !parameters.has('ssl');
  return {
    options: { prepare, ...options },
    parameters,
    ...addresses[0],
    addresses,
    attributes: attributesOf(driver, setting('targetsessionattrs'), addresses.length),
    user: options.user ?? parsed.user,
    database: options.database ?? parsed.database,
    password: async () =>
      typeof password === 'function' ? askWithin(connectTimeoutMs, password) : (password ?? parsed.password),
    tls,
    tlsOnDemand: isTlsUnstated ? planTls(driver, parameters, undefined, 'require', defaults) : undefined,
    limits: {
      ...DEFAULT_LIMITS,
      ...limits,
      ...checkDriverOptions(driver, options.pool, POOL_RULES, 'pool.'),
      connectTimeoutMs,
      statementTimeoutMs: options.statementTimeoutMs ?? limits.statementTimeoutMs ?? Infinity,
    },
  };
}

function addressesOf(
  { driver, defaults }: ServerKind,
  { host, hosts, port }: ServerOptions,
  url: ServerUrl,
): Address[] {
  if (hosts) {
    if (host !== undefined) throw invalidSetting(driver, 'give "host" or "hosts", not both.');
    return hosts.map((text) => {
      const address = parseAddress(driver, text);
      if (address?.host) return { host: address.host, port: address.port ?? port ?? url.port };
      throw invalidSetting(driver, 'each of "hosts" must be host or host:port, with an IPv6 address in brackets.');
    });
  }
  if (host !== undefined) return [{ host, port: port ?? url.port }];
  if (url.host !== undefined || !defaults?.host?.includes(',')) {
    return url.addresses.map((address) => ({ host: address.host, port: port ?? address.port }));
  }
  const given = port ?? url.port;
  const ports = given ? [given] : splitList(defaults.port).map((each) => parsePort(driver, each));
  return pairUp(driver, splitList(defaults.host), ports);
}

const ATTRIBUTES: readonly string[] = ['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby'];

function attributesOf(driver: string, given: string | undefined, hosts: number): SessionAttributes {
  if (given === undefined) return hosts > 1 ? 'read-write' : 'any';
  if (ATTRIBUTES.includes(given)) return given as SessionAttributes;
  throw invalidSetting(driver, `target_session_attrs must be one of: ${ATTRIBUTES.join(', ')}.`);
}

function askWithin(ms: number, password: () => string | Promise<string>): Promise<string> {
  return new Promise((resolve, reject) => {
    const asking = Promise.resolve(password());
    const timer = startTimer(ms, () => reject(new Error(`the password function gave no answer within ${ms} ms`)));
    asking.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Checks the options of a driver that borrows up to `max` connections from the user. */
export function resolveHandle<O extends HandleOptions>(
  kind: Pick<ServerKind, 'driver' | 'rules'>,
  max: number,
  given: O | undefined,
): { options: O; limits: PoolLimits } {
  const options = checkDriverOptions(kind.driver, given, { ...HANDLE_RULES, ...kind.rules });
  const pool = checkDriverOptions(kind.driver, options.pool, HANDLE_POOL_RULES, 'pool.');
  const statementTimeoutMs = options.statementTimeoutMs ?? Infinity;
  return { options, limits: { ...DEFAULT_LIMITS, ...pool, max: Math.min(max, pool.max ?? max), statementTimeoutMs } };
}
