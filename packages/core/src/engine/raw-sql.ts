import type { Bound } from '../compiler/compiled.js';
import type { Dialect } from '../compiler/dialect.js';
import type { SqlTraits } from '../dialects/sql-traits.js';
import { CommitUnknownError, QueryError, UnsupportedError } from '../errors/index.js';

/** The traits of a statement that is SQL text. One that Athanor built has none, as it only ever joins a transaction. */
export function traitsOf({ compiled: { statement } }: Bound, dialect: Dialect): SqlTraits | undefined {
  return statement.mode === 'raw' ? dialect.traitsOf(statement.sql) : undefined;
}

/** The errors that keep raw SQL from storing half of a transaction in silence. */
export const rawSqlErrors = {
  wouldCommit: () =>
    new UnsupportedError(
      'On this database the statement commits the open transaction, which has already written or locked rows. Commit first, or run the statement before them.',
    ),
  refused: () =>
    new UnsupportedError(
      'The statement has no effect in a transaction, and would commit it. Run it, and the work that depends on it, in db.withConnection.',
    ),
  ended: (cause: unknown) =>
    new CommitUnknownError(
      'The statement ended the transaction around it, as a procedure with COMMIT, ROLLBACK or a schema statement does, so the work before it may be stored. Check the data, and call it outside a transaction.',
      { cause },
    ),
  inTransaction: () =>
    new QueryError(
      'A statement with { transaction: false } cannot run while the session has a transaction open. Run it before or after that, or in db.withConnection.',
    ),
  leftOpen: () =>
    new QueryError(
      'Raw SQL began a transaction and did not end it, so it was rolled back. Use db.transaction, or send BEGIN and COMMIT inside one db.withConnection.',
    ),
};
