import { invalidSetting } from './options.js';

/** A host and its port, either of which may be left to a default. */
export interface Address {
  host?: string | undefined;
  port?: number | undefined;
}

/** The parts of a connection URL, decoded. `host` and `port` are those of its first address. */
export interface ServerUrl extends Address {
  user?: string | undefined;
  password?: string | undefined;
  readonly addresses: readonly Address[];
  database?: string | undefined;
  /** By name in lower case without `-` and `_`, so that `ssl-mode`, `sslMode` and `sslmode` are one. */
  readonly parameters: Map<string, string>;
}

const ADDRESS = /(\[[\da-f:.]+\]|[^:/?#@[\],\s]*)(?::(\d*))?/.source;
const URL_PARTS = new RegExp(
  `^(?<scheme>[a-z][a-z\\d+]*)://(?:(?<login>[^/?#]*)@)?(?<hosts>${ADDRESS}(?:,${ADDRESS})*)(?:/(?<database>[^/?#@]*))?(?:\\?(?<query>[^#]*))?$`,
  'i',
);
const ADDRESS_PARAMETERS = ['user', 'password', 'host', 'port', 'dbname'];
const ENCODE = 'Percent-encode any of @ : / ? # % in the user, password and database, as encodeURIComponent does.';

/** A parameter's name as `ServerUrl.parameters` has it. */
export function foldParameter(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '');
}

/**
 * Reads `scheme://user:password@host:port/database?name=value`, in which every part is optional and `host:port` may
 * be a list with commas.
 * Errors quote nothing that could be part of a password. `new URL` would, and it refuses a user without a host.
 */
export function parseServerUrl(
  driver: string,
  url: string,
  schemes: readonly string[],
  knownParameters: readonly string[],
): ServerUrl {
  const parts = URL_PARTS.exec(url.trim())?.groups;
  if (!parts || !schemes.includes(parts.scheme.toLowerCase())) {
    throw invalidSetting(driver, `the URL must look like ${schemes[0]}://user:password@host:port/database. ${ENCODE}`);
  }
  const decode = (text: string): string => {
    try {
      const decoded = decodeURIComponent(text);
      if (!decoded.includes('\0')) return decoded;
    } catch {
      // Reported below, without the text.
    }
    throw invalidSetting(driver, `the URL holds a % that does not start a valid escape. ${ENCODE}`);
  };
  const { login = '', hosts, database = '', query = '' } = parts;

  const known = [...ADDRESS_PARAMETERS, ...knownParameters];
  const parameters = new Map<string, string>();
  for (const pair of query.split('&').filter(Boolean)) {
    const [name, value] = splitAt(pair, '=');
    const key = foldParameter(name);
    if (!known.some((candidate) => foldParameter(candidate) === key)) {
      const mayBePassword = query.includes('@') || parameters.has('password') || parameters.has('sslpassword');
      const which = mayBePassword || !/^[\w-]{1,40}$/.test(name) ? 'a parameter' : `the parameter "${name}"`;
      throw invalidSetting(driver, `the URL has ${which}, which is unknown. Use one of: ${known.join(', ')}.`);
    }
    if (parameters.has(key)) throw invalidSetting(driver, `the URL gives "${name}" twice. Remove one.`);
    parameters.set(key, decode(isFormEncoded(key, value) ? value.replaceAll('+', ' ') : value));
  }

  const [user, password] = splitAt(login, ':');
  const written = hosts.split(',').map((text) => parseAddress(driver, text) as Address);
  const names = parameters.get('host')
    ? splitList(parameters.get('host'))
    : written.map(({ host = '' }) => decode(host));
  const ports = parameters.has('port')
    ? splitList(parameters.get('port')).map((text) => parsePort(driver, text))
    : written.map(({ port }) => port);
  const addresses = pairUp(driver, names, ports);
  return {
    user: parameters.get('user') || decode(user) || undefined,
    password: parameters.get('password') || decode(password) || undefined,
    ...addresses[0],
    addresses,
    database: parameters.get('dbname') || decode(database) || undefined,
    parameters,
  };
}

/** Reads `host`, `host:port` or `[address]:port`. It gives nothing for text of another form. */
export function parseAddress(driver: string, text: string): Address | undefined {
  if (text.startsWith('/')) return { host: text };
  const [, host, port] = new RegExp(`^${ADDRESS}$`, 'i').exec(text) ?? [];
  if (host === undefined) return undefined;
  return { host: host.replace(/^\[|\]$/g, '') || undefined, port: parsePort(driver, port) };
}

/** Gives each host its port, as libpq does: one port serves all. */
export function pairUp(driver: string, hosts: readonly string[], ports: readonly (number | undefined)[]): Address[] {
  if (ports.length > 1 && ports.length !== hosts.length) {
    throw invalidSetting(
      driver,
      `${ports.length} ports are given for ${hosts.length} hosts. Give one, or one for each.`,
    );
  }
  return hosts.map((host, at) => ({ host: host || undefined, port: ports[ports.length > 1 ? at : 0] }));
}

export function parsePort(driver: string, text: string | undefined): number | undefined {
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 65_535) return Number(text);
  throw invalidSetting(driver, `the port in the URL must be from 1 to 65535. ${ENCODE}`);
}

export function splitList(text = ''): string[] {
  return text.split(',');
}

/** `URLSearchParams` writes `-c a=b` as `-c+a%3Db`. Anywhere else, as in a password, a plus sign is itself. */
function isFormEncoded(name: string, value: string): boolean {
  return name === 'options' && !/%20| /.test(value) && (value.startsWith('-c+') || !value.includes('='));
}

function splitAt(text: string, separator: string): [string, string] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, ''] : [text.slice(0, at), text.slice(at + 1)];
}
