import { fileURLToPath } from 'node:url';
import { checkDriverOptions, invalidSetting, optionRules } from '@athanor/core/driver';

/** How to open a SQLite database. */
export interface SqliteOptions {
  /** A file's path, a `sqlite:` or `file:` URL, or `:memory:`, which is the default. */
  readonly path?: string | undefined;
  /** How long to wait for a lock, in this process or another. Default 5,000. */
  readonly lockTimeoutMs?: number | undefined;
  /** Refuses every write. The file must exist. */
  readonly readonly?: boolean | undefined;
  /** Whether statements that repeat stay prepared. Default `true`. */
  readonly prepare?: boolean | undefined;
}

/** A better-sqlite3 `Database`, of version 12 or 13. */
export interface SqliteHandle {
  readonly name: string;
  readonly memory: boolean;
  readonly inTransaction: boolean;
  prepare(sql: string): unknown;
  pragma(sql: string): unknown;
}

/** The arguments of `sqlite()`, checked. */
export interface Settings {
  readonly path: string;
  readonly memory: boolean;
  readonly borrowed: SqliteHandle | undefined;
  readonly lockTimeoutMs: number;
  readonly readonly: boolean;
  readonly prepare: boolean;
}

const MEMORY = ':memory:';
const { text, flag, milliseconds } = optionRules;
const HANDLE_RULES = { lockTimeoutMs: milliseconds(0), readonly: flag, prepare: flag };
const RULES = { path: text, ...HANDLE_RULES };

function isHandle(value: unknown): value is SqliteHandle {
  const handle = value as SqliteHandle | null;
  return typeof handle?.prepare === 'function' && typeof handle.pragma === 'function';
}

/** Checks the arguments of `sqlite()`. */
export function resolveSettings(source: unknown, second: SqliteOptions | undefined): Settings {
  const borrowed = isHandle(source) ? source : undefined;
  const first = typeof source === 'string' || source instanceof URL ? { path: String(source) } : source;
  const options = borrowed
    ? checkDriverOptions('sqlite', second, HANDLE_RULES)
    : {
        ...checkDriverOptions('sqlite', first as SqliteOptions, RULES),
        ...checkDriverOptions('sqlite', second, RULES),
      };
  const { path, readonly } = borrowed ? { path: borrowed.name, readonly: false } : locate(options.path ?? MEMORY);
  return {
    path,
    memory: borrowed ? borrowed.memory : path === MEMORY,
    borrowed,
    lockTimeoutMs: options.lockTimeoutMs ?? 5000,
    readonly: readonly || (options.readonly ?? false),
    prepare: options.prepare ?? true,
  };
}

function locate(location: string): { path: string; readonly: boolean } {
  // SQLite would take an empty path as a temporary database, and lose what is written to it.
  if (location.trim() === '') throw invalidSetting('sqlite', `the path is empty. Name a file, or ${MEMORY}.`);
  const url = /^(sqlite3?|file):(\/\/)?([^?]*)(?:\?(.*))?$/is.exec(location.trim());
  if (!url) {
    if (!/^[a-z][a-z\d+]+:\/\//i.test(location)) return { path: location, readonly: false };
    throw invalidSetting('sqlite', 'this URL is for another database. Pass a path, or a URL such as sqlite:app.db.');
  }
  const [, scheme, slashes, rest, query = ''] = url;
  if (query !== '' && query !== 'mode=ro') {
    throw invalidSetting('sqlite', 'the only parameter that a URL takes is mode=ro. Pass the rest as options.');
  }
  let path: string;
  try {
    path = slashes && scheme === 'file' ? fileURLToPath(`file://${rest}`) : decodeURIComponent(rest);
  } catch {
    throw invalidSetting('sqlite', 'the URL does not name a file. Write % as %25, or pass a plain path.');
  }
  if (path.trim() === '')
    throw invalidSetting('sqlite', `the URL names no file. Use sqlite:app.db or sqlite:${MEMORY}.`);
  return { path: path === `/${MEMORY}` ? MEMORY : path, readonly: query !== '' };
}
