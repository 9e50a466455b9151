import {
  AthanorError,
  ConnectionError,
  DatabaseError,
  IntegrityError,
  LimitError,
  LockTimeoutError,
} from '@athanor/core';
import { concealValues, driverErrors } from '@athanor/core/driver';

function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | null)?.code);
}

/** Whether another connection holds a lock, so that the same call may succeed later. */
export function isBusy(error: unknown): boolean {
  const code = codeOf(error);
  return code.startsWith('SQLITE_BUSY') && code !== 'SQLITE_BUSY_SNAPSHOT';
}

/** Reads `table.a, table.b`, or `index 'name'` for an index on expressions. */
function describeColumns(list: string): { table?: string; constraint?: string; columns?: string[] } {
  const index = /^index '(.*)'$/s.exec(list);
  if (index) return { constraint: index[1].replaceAll("''", "'") };
  // A table in a schema has a dot in its name, as in `billing.payers.email`.
  const table = list.slice(0, list.split(', ')[0].lastIndexOf('.'));
  return { table, columns: list.slice(table.length + 1).split(`, ${table}.`) };
}

/** Turns an error of better-sqlite3 into Athanor's. */
export function translateError(cause: unknown, path: string): AthanorError {
  if (cause instanceof AthanorError) return cause;
  const code = codeOf(cause);
  const message = cause instanceof Error ? cause.message : String(cause);
  const detail = message.slice(message.indexOf(': ') + 2);
  switch (code) {
    case 'SQLITE_CONSTRAINT_UNIQUE':
    case 'SQLITE_CONSTRAINT_PRIMARYKEY':
    case 'SQLITE_CONSTRAINT_ROWID':
      return driverErrors.unique({ cause, ...describeColumns(detail) });
    case 'SQLITE_CONSTRAINT_NOTNULL':
      return driverErrors.notNull({ cause, ...describeColumns(detail) });
    case 'SQLITE_CONSTRAINT_CHECK':
      return driverErrors.check({ cause, constraint: detail });
    case 'SQLITE_BUSY_SNAPSHOT':
      return driverErrors.serialization(cause);
    case 'SQLITE_FULL':
      return new DatabaseError(`Cannot write to ${path}: the disk or the database is full. Free some space.`, {
        cause,
      });
    case 'SQLITE_NOTADB':
      return new ConnectionError(`Cannot open ${path}: it is not a SQLite database. Check the path.`, { cause });
  }
  // ON DELETE RESTRICT is reported with the code of a trigger.
  if (message === 'FOREIGN KEY constraint failed') return driverErrors.foreignKey({ cause });
  if (code.startsWith('SQLITE_CONSTRAINT'))
    return new IntegrityError(`SQLite refused the write: ${message}`, { cause });
  if (isBusy(cause)) {
    return new LockTimeoutError(
      `Another process or connection kept ${path} locked for too long. Shorten its transactions, or raise lockTimeoutMs.`,
      { cause },
    );
  }
  if (code.startsWith('SQLITE_READONLY')) {
    return new DatabaseError(
      `Cannot write to ${path}: it is read-only. Check the permissions of the file and its directory, and the readonly option.`,
      { cause },
    );
  }
  if (code.startsWith('SQLITE_IOERR')) {
    return new DatabaseError(`Cannot use ${path}: ${message}. Check the disk, its free space and any quota.`, {
      cause,
    });
  }
  if (code.startsWith('SQLITE_CANTOPEN') || /directory does not exist/.test(message)) {
    return new ConnectionError(`Cannot open ${path}: ${message}. Check the path and its permissions.`, { cause });
  }
  if (/connection is not open/.test(message)) return driverErrors.closed();
  if (
    code === 'SQLITE_TOOBIG' ||
    /^too many (SQL variables|terms|columns)|^Expression tree is too|is too big$|^at most \d+ tables|pattern too complex$|^parser stack overflow|^too many (FROM|arguments|attached|levels)/.test(
      message,
    )
  ) {
    return new LimitError(`The statement is too large for SQLite: ${message}. Split it, or use smaller values.`, {
      cause,
    });
  }
  const withoutValue = message.replace(/: '.*'$/s, '');
  if (cause instanceof Error) concealValues(cause, withoutValue);
  return new DatabaseError(`SQLite refused the statement: ${withoutValue}`, { cause });
}
