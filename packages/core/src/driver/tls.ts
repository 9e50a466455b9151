import { readFile } from 'node:fs/promises';
import { isPlainObject } from '../util/values.js';
import { checkDriverOptions, invalidSetting, type OptionRule, optionRules } from './options.js';

type Pem = string | Uint8Array;

/** How to secure a connection. Certificates and keys are PEM contents, not paths. */
export interface TlsOptions {
  readonly ca?: Pem | readonly Pem[] | undefined;
  readonly cert?: Pem | undefined;
  readonly key?: Pem | undefined;
  readonly passphrase?: string | undefined;
  readonly minVersion?: 'TLSv1.2' | 'TLSv1.3' | undefined;
  /** `false` encrypts without checking who answers. */
  readonly rejectUnauthorized?: boolean | undefined;
}

/** TLS as the URL and the options settle it. */
export interface TlsPlan {
  /** What is checked: nothing, the certificate's issuer, or also its host name. */
  readonly verify: 'none' | 'ca' | 'full';
  /** Reads the files that the URL names, afresh for each connection, so renewed certificates are picked up. */
  load(): Promise<TlsOptions>;
}

/** The URL parameters that `planTls` reads. */
export const TLS_PARAMETERS = [
  'sslmode',
  'ssl',
  'sslrootcert',
  'ssl-ca',
  'sslcert',
  'sslkey',
  'sslpassword',
  'sslaccept',
] as const;

type Mode = TlsPlan['verify'] | 'off' | 'require';

// The modes that would fall back to plaintext insist on TLS instead.
const MODES = new Map<string, Mode>([
  ...['disable', 'disabled', 'false', '0'].map((name) => [name, 'off'] as const),
  ...['allow', 'prefer', 'preferred', 'require', 'required'].map((name) => [name, 'require'] as const),
  ...['no-verify', 'accept-invalid-certs'].map((name) => [name, 'none'] as const),
  ['verify-ca', 'ca'],
  ...['verify-full', 'verify-identity', 'strict', 'true', '1'].map((name) => [name, 'full'] as const),
]);

const isPem = (value: unknown): boolean => typeof value === 'string' || value instanceof Uint8Array;
const pem: OptionRule = { expected: 'PEM text or a Buffer', accepts: isPem };
const RULES: Record<string, OptionRule> = {
  ca: { expected: 'PEM text, a Buffer, or a list of them', accepts: (value) => [value].flat().every(isPem) },
  cert: pem,
  key: pem,
  passphrase: optionRules.text,
  minVersion: { expected: '"TLSv1.2" or "TLSv1.3"', accepts: (value) => value === 'TLSv1.2' || value === 'TLSv1.3' },
  rejectUnauthorized: optionRules.flag,
};

/**
 * Joins the URL's TLS parameters with the `ssl` option, and refuses a contradiction. No plan means plaintext.
 * `defaultFiles` has what the environment gives for `sslrootcert`, `sslcert` and `sslkey`, which do not turn TLS on.
 */
export function planTls(
  driver: string,
  parameters: ReadonlyMap<string, string>,
  option: boolean | TlsOptions | undefined,
  defaultMode?: string,
  defaultFiles: Readonly<Record<string, string | undefined>> = {},
): TlsPlan | undefined {
  const inUrl = parameters.get('ssl');
  const inline = inUrl?.startsWith('{') ? parseInline(driver, inUrl) : undefined;
  const options: TlsOptions = {
    ...checkDriverOptions(driver, inline, RULES, 'ssl.'),
    ...checkDriverOptions(driver, typeof option === 'object' ? option : undefined, RULES, 'ssl.'),
  };
  const file = (name: string): string | undefined => parameters.get(name) ?? (defaultFiles[name] || undefined);
  const namedRoot = parameters.get('sslrootcert') ?? parameters.get('sslca');
  const key = file('sslkey');
  // Prisma names the server's certificate with `sslcert`. One of the client's would come with a key.
  const serverCert = namedRoot || key || options.key ? undefined : parameters.get('sslcert');
  const root = namedRoot ?? serverCert ?? file('sslrootcert');
  const files = { ca: root === 'system' ? undefined : root, cert: serverCert ? undefined : file('sslcert'), key };

  const accept = parameters.get('sslaccept');
  // Prisma's `sslaccept` says what to verify where `sslmode` leaves that open.
  const isOpen = (name: string | undefined): boolean => name === undefined || modeNamed(driver, name) === 'require';
  const names = [
    isOpen(parameters.get('sslmode')) ? accept : undefined,
    parameters.get('sslmode'),
    inline ? undefined : inUrl,
  ];
  const stated = names.flatMap((name) => (name === undefined ? [] : [modeNamed(driver, name)]));
  const namesFile = Boolean(namedRoot || parameters.get('sslcert') || parameters.get('sslkey'));
  const wantsTls = Boolean(option || inline) || namesFile || stated.some((m) => m !== 'off');
  if (wantsTls && (option === false || stated.includes('off'))) {
    throw invalidSetting(driver, 'one TLS setting turns TLS off and another turns it on. Remove one of them.');
  }
  let mode: Mode = stated[0] ?? (wantsTls ? 'full' : 'off');
  if (stated.length === 0 && !wantsTls && option === undefined && defaultMode) mode = modeNamed(driver, defaultMode);
  if (mode === 'off') return undefined;

  if (options.rejectUnauthorized === false) {
    if (stated[0] === 'ca' || stated[0] === 'full') {
      throw invalidSetting(
        driver,
        'the URL asks to verify the server and ssl.rejectUnauthorized is false. Remove one.',
      );
    }
    mode = 'none';
  } else if (mode === 'require' || mode === 'none') {
    if (options.rejectUnauthorized || (mode === 'require' && (root === 'system' || option === true))) mode = 'full';
    else mode = mode === 'require' && (files.ca || options.ca) ? 'ca' : 'none';
  }
  const verify = mode;
  return {
    verify,
    async load() {
      const loaded: Record<string, unknown> = { passphrase: parameters.get('sslpassword') };
      for (const [name, path] of Object.entries(files)) if (path) loaded[name] = await readFile(path);
      return { ...loaded, ...options, rejectUnauthorized: verify !== 'none' };
    },
  };
}

function modeNamed(driver: string, name: string): Mode {
  const mode = MODES.get(name.toLowerCase().replaceAll('_', '-'));
  if (mode) return mode;
  throw invalidSetting(driver, 'the TLS mode is unknown. Use sslmode=disable, require, verify-ca or verify-full.');
}

function parseInline(driver: string, json: string): TlsOptions {
  try {
    const value: unknown = JSON.parse(json);
    if (isPlainObject(value)) return value;
  } catch {
    // Reported below, without the text, which may hold a key.
  }
  throw invalidSetting(driver, 'the "ssl" parameter of the URL is not valid JSON. Use sslmode=verify-full instead.');
}
