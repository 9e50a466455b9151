import { AthanorError, DatabaseError, LimitError } from '@athanor/core';
import { concealValues, driverErrors } from '@athanor/core/driver';
import type { ClientError } from './client.js';

// Shutdown, and an aborted or oversized exchange.
const ENDS_CONNECTION = new Set([1053, 1152, 1153, 1154, 1156, 1158, 1159, 1160, 1161]);

/** Whether the connection is of no more use after this error. */
export function endsConnection({ fatal, errno = 0, message }: ClientError, mariadb: boolean): boolean {
  // KILL, and MySQL's idle timeout. The two servers give these numbers different meanings.
  if (mariadb ? errno === 1927 : errno === 3169 || errno === 4031) return true;
  return fatal === true || ENDS_CONNECTION.has(errno) || (errno === 1047 && message.includes('WSREP'));
}

/** Whether a write was refused because the server or the transaction is read-only. */
export function isReadOnly({ errno, message }: ClientError): boolean {
  return errno === 1792 || errno === 1836 || (errno === 1290 && /read[-_]only/.test(message));
}

/** Whether a statement failed only because the server cannot prepare it, so that it may be sent as text. */
export function cannotPrepare({ errno, message }: ClientError, sql: string, parameterCount: number): boolean {
  // An older mysql2 binds the count of a LIMIT as a double, which MySQL refuses.
  if (errno === 1210) return message.endsWith('mysqld_stmt_execute');
  // A procedure may raise the same errors after it has done some work.
  if (/^\s*(call|begin\s+not|execute)\b/i.test(sql) && errno !== 1390) return false;
  return errno === 1295 || errno === 1390 || errno === 1461 || (errno === 1064 && parameterCount > 0);
}

// Under ANSI_QUOTES, InnoDB writes names in double quotes.
const QUOTED = '(?:`(?:[^`]|``)*`|"(?:[^"]|"")*")';
const FOREIGN_KEY = new RegExp(
  `\\((?:${QUOTED}\\.)?(${QUOTED}), CONSTRAINT (${QUOTED}) FOREIGN KEY \\(((?:${QUOTED}(?:, )?)+)\\)`,
);
const CHECK = new RegExp(`(${QUOTED}) .*${QUOTED}\\.(${QUOTED})$`);

const unquote = (name: string): string => name.slice(1, -1).replaceAll(name[0] + name[0], name[0]);

/** The server's message without the value that it quotes. `inlined` says that values were part of the SQL. */
function withoutValues({ message, errno }: ClientError, inlined: boolean): string {
  if (errno === 1761 || errno === 1762) return message.replace(/record '.*' would/s, "record '…' would");
  if (errno === 1064 && inlined) return message.replace(/ near '.*/s, '');
  return message.replace(
    /\b(value|string|entry|text|argument):? ['"](?:.*['"](?= for (?:column|function|key) )|.*)/s,
    "$1 '…'",
  );
}

/** Turns an error of mysql2 into Athanor's. Numbers are matched, since mysql2 misnames those of MariaDB. */
export function translateError(cause: ClientError, mariadb: boolean, inlined: boolean): AthanorError {
  if (cause instanceof AthanorError) return cause;
  concealValues(cause, withoutValues(cause, inlined), ['sqlMessage']);
  const { errno, message } = cause;
  if (isReadOnly(cause)) return driverErrors.readOnly(cause);
  switch (errno) {
    case 1062:
    case 1586: {
      const key = /^.* '(.*)'$/s.exec(message)?.[1];
      // MySQL writes `table.key`.
      const dot = mariadb ? -1 : (key?.indexOf('.') ?? -1);
      return driverErrors.unique({
        cause,
        table: dot < 0 ? undefined : key?.slice(0, dot),
        constraint: key?.slice(dot + 1),
      });
    }
    // A cascade would make the duplicate.
    case 1761:
    case 1762: {
      const [, table, constraint] = /in table '(.*)', key '(.*)'$/s.exec(message) ?? [];
      return driverErrors.unique({ cause, table, constraint });
    }
    case 1216:
    case 1217:
    case 1451:
    case 1452: {
      const [, table, constraint, columns] = FOREIGN_KEY.exec(message) ?? [];
      return driverErrors.foreignKey({
        cause,
        table: table && unquote(table),
        constraint: constraint && unquote(constraint),
        columns: columns?.match(new RegExp(QUOTED, 'g'))?.map(unquote),
      });
    }
    case 1048:
    case 1263:
    case 1364:
      return driverErrors.notNull({ cause, columns: /'(.*)'(?= |$)/s.exec(message)?.slice(1) });
    case 3819:
      return driverErrors.check({ cause, constraint: /'(.*)'/s.exec(message)?.[1] });
    case 4025: {
      if (!mariadb) break;
      const [, constraint, table] = CHECK.exec(message) ?? [];
      return driverErrors.check({
        cause,
        constraint: constraint && unquote(constraint),
        table: table && unquote(table),
      });
    }
    // Galera reports a conflict between nodes as a deadlock.
    case 1213:
      return driverErrors.deadlock(cause);
    case 1180:
      if (/\b(149|1213)\b|deadlock/i.test(message)) return driverErrors.deadlock(cause);
      // A node that loses its cluster during a commit cannot tell whether the others stored it.
      return driverErrors.commitUnknown(cause);
    // A row changed since the snapshot, or group replication refused the commit.
    case 1020:
    case 3101:
      return driverErrors.serialization(cause);
    case 1205:
    case 3572:
      return driverErrors.lockTimeout(cause);
    case 1317:
    case 1969:
    case 3024:
      return driverErrors.stoppedByServer(cause);
    case 1665:
      return new DatabaseError(
        "The server has binlog_format = STATEMENT, which allows no write at this isolation level. Use isolation: 'repeatableRead', or set binlog_format to ROW or MIXED.",
        { cause },
      );
    case 1038:
      return new LimitError(
        'The rows are too wide to sort. Sort by fewer or shorter texts, or raise sort_buffer_size.',
        {
          cause,
        },
      );
    case 1116:
    case 1117:
    case 1436:
    case 1473:
      return new LimitError(`The statement is past a limit of the server: ${message}. Make it smaller.`, { cause });
  }
  const server = mariadb ? 'MariaDB' : 'MySQL';
  const number = errno === undefined ? '' : ` (${errno})`;
  return new DatabaseError(`${server} refused the statement: ${message}${number}`, { cause });
}
