import {
  CheckViolationError,
  CommitUnknownError,
  ConnectionError,
  DatabaseError,
  DeadlockError,
  ForeignKeyViolationError,
  type IntegrityDetails,
  LockTimeoutError,
  NotNullViolationError,
  PendingRollbackError,
  QueryError,
  SerializationError,
  StatementTimeoutError,
  UniqueViolationError,
} from '../errors/index.js';
import type { Target } from './driver.js';

function subject({ table, constraint, columns }: IntegrityDetails): string {
  const parts = [
    constraint && `constraint "${constraint}"`,
    table && `table "${table}"`,
    columns?.length && `${columns.length === 1 ? 'column' : 'columns'} ${columns.map((c) => `"${c}"`).join(', ')}`,
  ].filter(Boolean);
  return parts.length === 0 ? '' : ` (${parts.join(', ')})`;
}

function address({ host, port }: Target): string {
  if (host === undefined) return 'the database';
  return host.startsWith('/') ? `the database at ${host}` : `the database at ${host}:${port}`;
}

function reasonOf(cause: unknown): string {
  if (cause instanceof AggregateError && cause.errors.length > 0) return reasonOf(cause.errors[0]);
  return (cause instanceof Error ? cause.message : String(cause)).replace(/\.$/, '');
}

/**
 * Finds a password that a server or a proxy echoed. Masking the same letters anywhere else would garble the text and
 * give the password away, so it must stand alone, and a plain word such as `password` must also follow a quote or sign.
 */
function echoOf(password: string): RegExp {
  const before = /^(?:[a-z]*|.{0,5})$/i.test(password) ? `(?<=["'=]|: )` : String.raw`(?<![\w])`;
  return new RegExp(`${before}${password.replace(/[^\w\s]/g, '\\$&')}(?!\\w)`, 'g');
}

function redact(error: unknown, echo: RegExp, depth = 0): void {
  if (typeof error !== 'object' || error === null || depth > 4) return;
  for (const name of Object.getOwnPropertyNames(error)) {
    const value: unknown = Reflect.get(error, name);
    if (typeof value !== 'string') redact(value, echo, depth + 1);
    else if (name !== 'code' && value.search(echo) >= 0) Reflect.set(error, name, value.replace(echo, '***'));
  }
}

/**
 * Keeps the values that a client's error quotes out of logs, which print an error's cause too. `message` replaces its
 * message. The original stays readable as `fullMessage`, as do `fields`, but they are no longer enumerable.
 */
export function concealValues(error: Error, message: string, fields: readonly string[] = []): void {
  const fullMessage = error.message;
  for (const name of fields) if (Object.hasOwn(error, name)) Object.defineProperty(error, name, { enumerable: false });
  if (message === fullMessage) return;
  Object.defineProperty(error, 'fullMessage', { value: fullMessage, configurable: true });
  error.stack &&= error.stack.replace(fullMessage, () => message);
  error.message = message;
}

function connectAdvice(reason: string): string {
  if (/not support (SSL|secure)/i.test(reason)) return 'Turn on TLS on the server, or set sslmode=disable.';
  if (/too many (clients|connections)|connection slots|max_user_connections/i.test(reason)) {
    return "Lower pool.max in the processes that use this server, or raise the server's limit on connections.";
  }
  if (/certificate|altnames/i.test(reason)) {
    return 'Name the issuer with sslrootcert or ssl.ca, and use the host name that the certificate is for.';
  }
  return 'Check that the server is running, and that the address, user, password, database and TLS settings are right.';
}

/** The errors that every driver reports, worded once. None of them quotes a row's values. */
export const driverErrors = {
  unique: (details: IntegrityDetails) =>
    new UniqueViolationError(
      `Another row already has this unique value${subject(details)}. Use another value, or update that row.`,
      details,
    ),
  foreignKey: (details: IntegrityDetails) =>
    new ForeignKeyViolationError(
      `A foreign key would point at no row${subject(details)}. Store the parent first, and remove or move its children before it.`,
      details,
    ),
  notNull: (details: IntegrityDetails) =>
    new NotNullViolationError(
      `A required value is missing${subject(details)}. Give a value, or make the column nullable.`,
      details,
    ),
  check: (details: IntegrityDetails) =>
    new CheckViolationError(`A row fails a check${subject(details)}. Change its values to satisfy the check.`, details),
  deadlock: (cause: unknown) =>
    new DeadlockError(
      'The database ended this transaction because it conflicted with another over locks. Run it again, as the `retries` option of db.transaction does.',
      { cause },
    ),
  serialization: (cause: unknown) =>
    new SerializationError(
      'This transaction conflicted with a concurrent one. Run it again, as the `retries` option of db.transaction does.',
      { cause },
    ),
  lockTimeout: (cause: unknown) =>
    new LockTimeoutError('Another transaction holds a lock that this one needs. Try again once it has ended.', {
      cause,
    }),
  stoppedByServer: (cause: unknown) =>
    new StatementTimeoutError(
      'The server stopped the statement, by a time limit of its own or at the request of another session. Make it faster, or raise that limit.',
      { cause },
    ),
  aborted: (signal: AbortSignal) =>
    new StatementTimeoutError('The work was stopped because its AbortSignal was aborted.', { cause: signal.reason }),
  readOnly: (cause?: unknown) =>
    new DatabaseError(
      'Cannot write: the transaction or the database is read-only. Write in a transaction without `readOnly`, on a database that accepts writes.',
      cause === undefined ? undefined : { cause },
    ),
  undone: () =>
    new PendingRollbackError(
      'This transaction failed or was rolled back earlier, so none of its work is stored. Roll it back and run it again.',
    ),
  commitUnknown: (cause: unknown) =>
    new CommitUnknownError(
      'COMMIT was sent and no clear answer came, so the transaction may or may not be stored. Check the data before running it again.',
      { cause },
    ),
  unconfirmed: (cause: unknown) =>
    new CommitUnknownError(
      'The commit was stopped while it waited for a synchronous standby. The primary has the work, but a failover may lose it. Check the data before running it again.',
      { cause },
    ),
  foreignTransaction: () =>
    new ConnectionError(
      'The connection that was passed to the driver is inside a transaction that Athanor did not begin. Commit or roll back that transaction first.',
    ),
  overlapping: () => new QueryError('This connection is still running a statement. Await it before the next.'),
  released: () => new ConnectionError('This connection was given back, or its database was closed. Acquire another.'),
  cursorCutShort: () =>
    new ConnectionError(
      'The rows were not read to their end when their transaction or connection ended. Finish reading them first.',
    ),
  closed: () => new ConnectionError('The database is closed. Make a new driver and Database to connect again.'),
  lost: (target: Target, cause: unknown) =>
    new ConnectionError(
      `The connection to ${address(target)} was lost: ${reasonOf(cause)}. An open transaction is rolled back; a write outside one may or may not be stored. The next call takes a new connection.`,
      { cause },
    ),
  lostInTransaction: (cause: unknown) =>
    new ConnectionError(
      `The connection was lost during the transaction, so nothing is stored: ${reasonOf(cause)}. Run the transaction again.`,
      { cause },
    ),
  wrongRole: (target: Target, wanted: string) =>
    new ConnectionError(
      `Cannot use ${address(target)}: it is not ${wanted.startsWith('read') ? wanted : `a ${wanted}`}. Wait for a failover to end, or change target_session_attrs.`,
    ),
  demoted: (target: Target, cause: unknown) =>
    new ConnectionError(
      `Cannot write: ${address(target)} has become read-only. Run the transaction again, which looks for the host that accepts writes.`,
      { cause },
    ),
  /** Also takes `password` out of `cause`, unless it is one of the names that the message shows anyway. */
  unreachable(target: Target, cause: unknown, password?: unknown, user?: unknown): ConnectionError {
    const shown: unknown[] = ['', user, target.host, target.database];
    if (typeof password === 'string' && !shown.includes(password)) redact(cause, echoOf(password));
    const reason = reasonOf(cause);
    return new ConnectionError(`Cannot connect to ${address(target)}: ${reason}. ${connectAdvice(reason)}`, { cause });
  },
};
