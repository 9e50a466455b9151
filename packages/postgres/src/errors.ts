import { type AthanorError, DatabaseError, IntegrityError, LimitError, SerializationError } from '@athanor/core';
import { concealValues, driverErrors } from '@athanor/core/driver';

/** An error that the server reported. */
export interface ServerError extends Error {
  readonly code: string;
  readonly severity: string;
  readonly detail?: string;
  readonly table?: string;
  readonly column?: string;
  readonly constraint?: string;
  readonly routine?: string;
  readonly where?: string;
}

/** Whether the server reported this, rather than the client or the network. */
export function isServerError(error: unknown): error is ServerError {
  return typeof (error as ServerError | undefined)?.severity === 'string';
}

/** Whether this error, from a statement that was prepared earlier and ran then, means that it is out of date. */
export function isStaleStatement({ code, routine, message, where }: ServerError): boolean {
  if (code === '26000') return routine === 'exec_bind_message' || routine === 'FetchPreparedStatement';
  if (code === '0A000') return routine === 'RevalidateCachedQuery';
  // A parameter's type was dropped, as an enum is when a migration replaces it. Internal errors are never translated.
  if (code === 'XX000') return message.startsWith('cache lookup failed for type');
  // The parameters kept the types of columns that have changed. `where` is set if the fault is in a function.
  return ['42704', '42804', '42846', '42883'].includes(code) && where === undefined;
}

/** The error for a stale statement that cannot be run again, since its transaction has failed. */
export function staleError(cause: ServerError): SerializationError {
  conceal(cause);
  return new SerializationError(
    'A prepared statement went out of date during the transaction, as happens when a table is altered. Run it again, as the `retries` option of db.transaction does; behind a pooler, set `prepare: false`.',
    { cause },
  );
}

const NAME = /"(?:[^"]|"")*"|[^\s",()]+/g;
const KEY = new RegExp(`^[^(]*\\(((?:${NAME.source})(?:, (?:${NAME.source}))*)\\)=\\(`);

/** Reads the columns from `Key (a, "B")=(...)`. A key on expressions has none. */
function keyColumns(detail = ''): string[] | undefined {
  const names = KEY.exec(detail)?.[1].match(NAME);
  return names?.map((name) => (name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name));
}

/** The server's message without the value that it quotes. */
function withoutValues({ code, message }: ServerError): string {
  if (code.startsWith('22')) return message.replace(/["«»„“”].*["«»„“”]/s, '"…"').replace(/: .*/s, '');
  return code.startsWith('P0') ? message : message.replace(/\s?: ["«»„“].*["«»“”]$/s, '');
}

function conceal(cause: ServerError): void {
  concealValues(cause, withoutValues(cause), ['detail', 'where', 'internalQuery']);
}

/** When a parent is removed, `table` is still the child's while the key is the parent's. The detail then ends on `table`. */
function isAboutChild({ message, detail = '', table }: ServerError): boolean {
  return message.startsWith('insert or update') || !detail.slice(detail.lastIndexOf(')')).includes(table ?? '');
}

/** Turns an error of the server into Athanor's. */
export function translateError(cause: ServerError): AthanorError {
  conceal(cause);
  const { code, table, constraint, column, message } = cause;
  const details = { cause, table, constraint };
  switch (code) {
    case '23505':
      return driverErrors.unique({ ...details, columns: keyColumns(cause.detail) });
    case '23001':
    case '23503':
      return driverErrors.foreignKey({
        ...details,
        columns: isAboutChild(cause) ? keyColumns(cause.detail) : undefined,
      });
    case '23502':
      return driverErrors.notNull({ ...details, columns: column === undefined ? undefined : [column] });
    case '23514':
      return driverErrors.check(details);
    case '40P01':
      return driverErrors.deadlock(cause);
    case '40001':
      return driverErrors.serialization(cause);
    case '55P03':
      return driverErrors.lockTimeout(cause);
    case '57014':
      if (!message.includes('COPY')) return driverErrors.stoppedByServer(cause);
      break;
    // A pooler or a distributed server does not know the outcome itself.
    case '08007':
    case '40003':
      return driverErrors.commitUnknown(cause);
    case '25006':
      return driverErrors.readOnly(cause);
    // The guard of an upsert fails in this way, and is known by these words, which the server may have translated.
    case '21000':
      if (cause.routine !== 'ExecScanSubPlan' && cause.routine !== 'ExecSetParamPlan') break;
      return new DatabaseError(
        'PostgreSQL refused the statement: more than one row returned by a subquery used as an expression (21000)',
        { cause },
      );
    case '25001':
    case '2D000':
      return new DatabaseError(
        `PostgreSQL refused the statement: ${message} (${code}). Run it outside db.transaction, with db.execute(statement, { transaction: false }).`,
        { cause },
      );
    case '25P02':
      return new DatabaseError(
        'An earlier statement failed, and PostgreSQL runs nothing more in this transaction. Roll it back, whole or to a savepoint.',
        { cause },
      );
  }
  if (code.startsWith('23')) return new IntegrityError(`PostgreSQL refused the write: ${message}`, details);
  if (code.startsWith('54')) {
    return new LimitError(`The statement is past a limit of PostgreSQL: ${message}. Make it smaller.`, {
      cause,
    });
  }
  return new DatabaseError(`PostgreSQL refused the statement: ${message} (${code})`, { cause });
}
